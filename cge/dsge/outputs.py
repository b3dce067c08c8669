"""What the last commands found, kept for later commands and for MATLAB lines to read."""

from dataclasses import dataclass, field
from typing import Any

from cge.common import Array
from cge.dsge.solution import Solution


@dataclass
class Outputs:
    """The part of Dynare's `oo_` that holds results."""

    solution: Solution | None = None
    fields: dict[str, Any] = field(default_factory=dict)  # by Dynare's names, such as "var" and "irfs"
    simulation: Array | None = None  # a row for each period, if a simulation is the latest path
    foreseen: bool = False  # whether a perfect-foresight path is the latest result
    # What the file has saved, by its name in lower case. Nothing is written to disk.
    saved: dict[str, dict[str, Any]] = field(default_factory=dict)

    def saved_as(self, name: str, endings: tuple[str, ...]) -> dict[str, Any] | None:
        """Gives what the file has saved under this name, which may lack its ending."""
        return next(
            (self.saved[key] for end in ("", *endings) if (key := (name + end).lower()) in self.saved), None
        )

    def forget(self) -> None:
        """Drops the results, once something else has taken their place in Dynare."""
        self.solution, self.fields = None, {}
