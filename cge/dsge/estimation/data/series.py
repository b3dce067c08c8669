"""Named time series on one calendar, and the errors that every reader of them shares."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from cge.common import Array, InputError, Message, suggest
from cge.files import Calendar

MOST_PERIODS = 100_000


@dataclass(frozen=True)
class Series:
    """Time series with a row for each period, none skipped, and a column for each name.

    NaN is a missing value.
    """

    source: str
    names: list[str]
    values: Array
    calendar: Calendar = field(default_factory=Calendar)
    notes: tuple[str, ...] = ()

    @property
    def labels(self) -> list[int | str]:
        return self.calendar.labels(len(self.values))

    @property
    def description(self) -> str:
        labels, missing = self.labels, int(np.isnan(self.values).sum())
        span = Message(
            "dsge.data_span",
            "{count} periods, {first} to {last}",
            count=len(labels),
            first=labels[0],
            last=labels[-1],
        )
        if missing:
            span = Message("dsge.data_missing", "{span}; {count} missing value(s)", span=span, count=missing)
        return Message("dsge.data", "Data: {source} ({span}).", source=self.source, span=span)

    def first_where(self, faulty: Array) -> str:
        """Describes, for a message, the first value that is marked."""
        period, column = np.argwhere(faulty)[0]
        value, label = self.values[period, column], self.calendar.label(int(period))
        return f"{self.source}: {self.names[column]} is {value:g} in period {label}"


def no_such_series(source: str, name: str, known: Sequence[str]) -> InputError:
    return InputError(
        f'{source}: there is no series named "{name}". Each observable needs one, under its own name. '
        f"{suggest(name, known)}"
    )


def check_length(source: str, periods: int) -> None:
    if periods > MOST_PERIODS:
        raise InputError(f"{source}: {periods:,} periods is over the limit of {MOST_PERIODS:,}. Keep fewer.")
