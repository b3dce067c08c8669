"""A solved model."""

from dataclasses import dataclass, replace

import numpy as np

from cge.common import Array, InputError, listing

STABLE_BELOW = 1 + 1e-6  # as in Dynare, a unit root counts as stable


@dataclass(slots=True)
class Rule:
    """A decision rule: y = steady + transition x + impact u + (z' curvature z + risk)/2, where z = (x, u).

    x is last period's y[states] less its steady state, and u the shocks. The first `declared` rows are the
    file's variables, and the rest hold longer leads and lags. At first order there is no curvature or risk.
    Third order adds cubic[z, z, z]/6 + risk_slopes z/2.
    """

    variables: list[str]
    declared: int
    states: Array
    steady: Array
    transition: Array
    impact: Array
    roots: Array  # moduli, in no order
    parameters: Array  # after the steady state has set its own
    exogenous: Array
    curvature: Array | None = None
    risk: Array | None = None
    loglinear: bool = False
    cubic: Array | None = None
    risk_slopes: Array | None = None

    @property
    def order(self) -> int:
        return 1 if self.curvature is None else 2 if self.cubic is None else 3

    def in_logs(self) -> "Rule":
        """Gives the first-order rule for the logs of the variables."""
        positive = self.steady > 1e-12
        if not positive[: self.declared].all():
            names = [self.variables[row] for row in np.flatnonzero(~positive[: self.declared])]
            raise InputError(
                f"loglinear needs a positive steady state, and that of {listing(names)} is not. "
                "Remove the option, or write those variables as gross rates or levels."
            )
        levels = np.where(positive, self.steady, 1.0)
        return replace(
            self,
            steady=np.where(positive, np.log(levels), self.steady),
            transition=self.transition * levels[self.states] / levels[:, None],
            impact=self.impact / levels[:, None],
            loglinear=True,
        )
