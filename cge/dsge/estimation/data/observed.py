"""What a file has said of its observables."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from cge.dsge.language.syntax import Row

if TYPE_CHECKING:
    from cge.dsge.estimation.data.series import Series


@dataclass
class Observed:
    """What `varobs` and `observation_trends` leave for the commands that read data."""

    names: list[str] | None = None
    trends: dict[str, Row] = field(default_factory=dict)
    supplied: "Callable[[Sequence[str]], Series] | None" = None  # the caller's data, in place of the datafile
    implied_length: int | None = None  # the `nobs` that an earlier command left without being given it
