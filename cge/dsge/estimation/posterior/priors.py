"""Prior distributions, given as Dynare gives them: a shape, a mean, a standard deviation and a support."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from math import inf, lgamma, log

from scipy import special

from cge.common import InputError
from cge.dsge.language.errors import placed


@dataclass(frozen=True)
class Prior(ABC):
    """A prior that lies between `low` and `high`. Each shape describes the distance `x` above `low`."""

    shape: str
    mean: float
    std: float
    low: float
    high: float

    def log_density(self, value: float) -> float:
        return self._log_density(value - self.low) if self.low < value < self.high else -inf

    def quantile(self, share: float) -> float:
        return self.low + float(self._quantile(share))

    @property
    def mode(self) -> float:
        return self.low + self._mode()

    @cached_property
    def spread(self) -> float:
        """The standard deviation of a normal with the same quartiles, which is finite for every prior."""
        return (self.quantile(0.75) - self.quantile(0.25)) / 1.349

    @abstractmethod
    def _log_density(self, x: float) -> float: ...

    @abstractmethod
    def _quantile(self, share: float) -> float: ...

    def _mode(self) -> float:
        return self.mean - self.low

    @property
    def _relative_variance(self) -> float:
        return (self.std / (self.mean - self.low)) ** 2


class Normal(Prior):
    """A normal prior, whose ends cut the tails off without rescaling what is left."""

    def log_density(self, value: float) -> float:
        return self._log_density(value - self.mean) if self.low <= value <= self.high else -inf

    def quantile(self, share: float) -> float:
        return min(max(self.mean + float(self._quantile(share)), self.low), self.high)

    @property
    def mode(self) -> float:
        return self.mean

    def _log_density(self, x: float) -> float:
        return -((x / self.std) ** 2 + log(2 * math.pi)) / 2 - log(self.std)

    def _quantile(self, share: float) -> float:
        return self.std * special.ndtri(share)


class Uniform(Prior):
    def log_density(self, value: float) -> float:
        return self._log_density(value) if self.low <= value <= self.high else -inf

    def _log_density(self, x: float) -> float:
        return -log(self.high - self.low)

    def _quantile(self, share: float) -> float:
        return share * (self.high - self.low)


class Beta(Prior):
    @cached_property
    def _terms(self) -> tuple[float, float, float]:
        width = self.high - self.low
        centre = (self.mean - self.low) / width
        total = centre * (1 - centre) * (width / self.std) ** 2 - 1
        return centre * total, (1 - centre) * total, width

    def _log_density(self, x: float) -> float:
        a, b, width = self._terms
        if x >= width:  # by rounding
            return -inf
        constant = lgamma(a + b) - lgamma(a) - lgamma(b) - (a + b - 1) * log(width)
        return (a - 1) * log(x) + (b - 1) * log(width - x) + constant

    def _quantile(self, share: float) -> float:
        a, b, width = self._terms
        return width * special.betaincinv(a, b, share)

    def _mode(self) -> float:
        a, b, width = self._terms
        return width * ((a - 1) / (a + b - 2) if min(a, b) > 1 else 0.5 if a == b else float(a > b))


class Gamma(Prior):
    @cached_property
    def _terms(self) -> tuple[float, float]:
        return 1 / self._relative_variance, (self.mean - self.low) * self._relative_variance

    def _log_density(self, x: float) -> float:
        shape, scale = self._terms
        return (shape - 1) * log(x) - x / scale - lgamma(shape) - shape * log(scale)

    def _quantile(self, share: float) -> float:
        shape, scale = self._terms
        return scale * special.gammaincinv(shape, share)

    def _mode(self) -> float:
        shape, scale = self._terms
        return max(shape - 1, 0) * scale


class InverseGamma(Prior):
    """An inverse gamma prior of type 2, for a variance: 1/x is gamma."""

    @cached_property
    def _terms(self) -> tuple[float, float]:
        shape = 2 + 1 / self._relative_variance
        return shape, (self.mean - self.low) * (shape - 1)

    def _log_density(self, x: float) -> float:
        shape, scale = self._terms
        return shape * log(scale) - lgamma(shape) - (shape + 1) * log(x) - scale / x

    def _quantile(self, share: float) -> float:
        shape, scale = self._terms
        return scale / special.gammainccinv(shape, share) if share < 1 else inf

    def _mode(self) -> float:
        shape, scale = self._terms
        return scale / (shape + 1)


class RootInverseGamma(InverseGamma):
    """An inverse gamma prior of type 1, for a standard deviation: 1/x^2 is gamma."""

    @cached_property
    def _terms(self) -> tuple[float, float]:
        def scale(shape: float) -> float:
            return ((self.mean - self.low) * special.poch(shape - 0.5, 0.5)) ** 2

        second_moment = (self.mean - self.low) ** 2 + self.std**2
        excess = 0.0 if self.std == inf else _root(lambda excess: scale(1 + excess) / excess - second_moment)
        return 1 + excess, scale(1 + excess)

    def _log_density(self, x: float) -> float:
        return super()._log_density(x * x) + log(2 * x) if x * x else -inf

    def _quantile(self, share: float) -> float:
        return math.sqrt(super()._quantile(share))

    def _mode(self) -> float:
        shape, scale = self._terms
        return math.sqrt(scale / (shape + 0.5))


class Weibull(Prior):
    @cached_property
    def _terms(self) -> tuple[float, float]:
        shape = _root(
            lambda k: lgamma(1 + 2 / k) - 2 * lgamma(1 + 1 / k) - math.log1p(self._relative_variance)
        )
        return shape, (self.mean - self.low) / math.gamma(1 + 1 / shape)

    def _log_density(self, x: float) -> float:
        shape, scale = self._terms
        power = shape * log(x / scale)
        return log(shape / x) + power - math.exp(min(power, 700))

    def _quantile(self, share: float) -> float:
        shape, scale = self._terms
        return scale * (-math.log1p(-share)) ** (1 / shape) if share < 1 else inf

    def _mode(self) -> float:
        shape, scale = self._terms
        return scale * max(1 - 1 / shape, 0) ** (1 / shape)


SHAPES: dict[str, type[Prior]] = {
    "beta_pdf": Beta,
    "gamma_pdf": Gamma,
    "normal_pdf": Normal,
    "uniform_pdf": Uniform,
    "inv_gamma_pdf": RootInverseGamma,
    "inv_gamma1_pdf": RootInverseGamma,
    "inv_gamma2_pdf": InverseGamma,
    "weibull_pdf": Weibull,
}


def make_prior(
    shape: str, mean: float | None, std: float | None, low: float | None, high: float | None, where: str
) -> Prior:
    """Makes a prior from a row of `estimated_params`.

    `low` and `high` are Dynare's third and fourth parameters. `where` opens any message.
    """
    kind, name = SHAPES[shape], shape.removesuffix("_pdf")
    if kind is Uniform:
        return _uniform(mean, std, low, high, where)
    if mean is None or std is None:
        raise InputError(placed(where, f"a {name} prior needs a mean and a standard deviation."))
    if not std > 0 or (std == inf and not issubclass(kind, InverseGamma)):
        raise InputError(
            placed(
                where,
                f"the prior's standard deviation is {std:g}. It must be above 0, and only an inverse "
                "gamma's may be inf. To fix the value, take it out of estimated_params.",
            )
        )
    if kind not in (Beta, Normal) and high not in (None, inf):
        raise InputError(placed(where, f"a {name} prior has no upper end. Leave its fourth parameter empty."))
    low = low if low is not None else -inf if kind is Normal else 0.0
    high = high if high is not None else 1.0 if kind is Beta else inf
    if (kind is not Normal and low == -inf) or (kind is Beta and high == inf):
        raise InputError(placed(where, f"the ends of a {name} prior must be finite."))
    if not low < mean < high:
        raise InputError(
            placed(
                where,
                f"this {name} prior lies between {low:g} and {high:g}, so its mean cannot be {mean:g}. "
                "Change the mean or the shape.",
            )
        )
    if kind is Beta and std >= (widest := math.sqrt((mean - low) * (high - mean))):
        raise InputError(
            placed(
                where,
                f"a beta prior with mean {mean:g} needs a standard deviation below {widest:.4g}, not "
                f"{std:g}.",
            )
        )
    return kind(name, mean, std, low, high)


def _uniform(
    mean: float | None, std: float | None, low: float | None, high: float | None, where: str
) -> Prior:
    if mean is not None and std is not None and low is None and high is None:
        low, high = mean - math.sqrt(3) * std, mean + math.sqrt(3) * std
    elif mean is not None or std is not None or low is None or high is None:
        raise InputError(
            placed(
                where,
                "give a uniform prior either a mean and a standard deviation, or its two ends, "
                "as in `uniform_pdf, , , 0, 1`.",
            )
        )
    if not -inf < low < high < inf:
        raise InputError(
            placed(where, f"a uniform prior cannot run from {low:g} to {high:g}. Correct its ends.")
        )
    return Uniform("uniform", (low + high) / 2, (high - low) / math.sqrt(12), low, high)


def _root(falling: Callable[[float], float]) -> float:
    """Finds where a falling function of a positive number crosses 0."""
    from scipy.optimize import brentq

    low, high = -35.0, 35.0
    if falling(math.exp(low)) <= 0 or falling(math.exp(high)) >= 0:
        return math.exp(low if falling(math.exp(low)) <= 0 else high)
    return math.exp(brentq(lambda power: falling(math.exp(power)), low, high, xtol=1e-14))
