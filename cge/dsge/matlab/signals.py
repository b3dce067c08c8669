"""How a MATLAB statement can end other than normally, and the mark that a skipped one leaves."""

from dataclasses import dataclass

from cge.dsge.matlab.parse import CannotRun


class Jump(Exception):
    """MATLAB's `break`, `continue` or `return`, on its way to the loop or function that it ends."""


class Raised(CannotRun):
    """The code itself calls `error`."""


@dataclass(frozen=True)
class Unknown:
    """The value of a variable that a skipped statement would have set."""

    reason: str


class UnknownRead(CannotRun):
    """An Unknown was read. The message is its reason."""
