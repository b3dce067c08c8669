"""A tree of nests over one account's inputs, and the prices and shares that it implies."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from cge.model import ces
from cge.model.algebra import Term
from cge.model.calibration.payments import Amounts


@dataclass(frozen=True, eq=False)
class Tree:
    """A nest, with the base values of the inputs that it holds itself, and the nests inside it."""

    name: str
    elasticity: Term
    inputs: Amounts
    nests: list["Tree"]

    @cached_property
    def values(self) -> Amounts:
        """The base value of each of its parts, whether an input or a nest."""
        return self.inputs | {nest.name: nest.value for nest in self.nests}

    @cached_property
    def value(self) -> float:
        return sum(self.values.values())

    def walk(self) -> Iterator["Tree"]:
        """Yields this nest, and then every nest below it."""
        yield self
        for nest in self.nests:
            yield from nest.walk()

    def mean_return(self, returns: Mapping[str, Term]) -> Term:
        """Gives a portfolio's return, relative to the base year, from the returns of its inputs."""
        return ces.mean(self.values, self._returns(returns), self.elasticity)

    def allocate(self, funds: Term, returns: Mapping[str, Term]) -> dict[str, Term]:
        """Divides funds among all the inputs below.

        In each nest, a part gets its base share times (its return / the nest's return)^elasticity.
        """
        parts = dict.fromkeys(self.values, funds)
        if len(parts) > 1:
            own = self._returns(returns)
            mean = ces.mean(self.values, own, self.elasticity)
            parts = {
                i: value / self.value * ces.supply(funds, mean, own[i], self.elasticity)
                for i, value in self.values.items()
            }
        for nest in self.nests:
            parts |= nest.allocate(parts.pop(nest.name), returns)
        return parts

    def _returns(self, returns: Mapping[str, Term]) -> dict[str, Term]:
        return {i: returns[i] for i in self.inputs} | {n.name: n.mean_return(returns) for n in self.nests}
