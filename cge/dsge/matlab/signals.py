"""How a MATLAB statement can end other than normally, and the mark that a skipped one leaves."""

from dataclasses import dataclass

from cge.dsge.matlab.parse import CannotRun


class Jump(Exception):
    """`break`, `continue` or `return`."""


class Raised(CannotRun):
    """The code itself calls `error`."""


@dataclass(frozen=True)
class Unknown:
    """The value of a variable that a skipped statement would have set."""

    reason: str


class UnknownRead(CannotRun):
    """An Unknown was read. The message is its reason."""
