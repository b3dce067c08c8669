"""A number that may differ by year."""

from collections.abc import Callable, Mapping
from typing import Any

from pydantic import PlainSerializer, WrapValidator


class Yearly(float):
    """A path. As a number it is its most telling value, so that labels and checks can treat it as one."""

    by_year: dict[int, float]

    @classmethod
    def of(cls, by_year: Mapping[int, float], typical: float) -> "Yearly":
        path = cls(typical)
        path.by_year = dict(by_year)
        return path


def in_year(number: float, year: int) -> float:
    return number.by_year.get(year, float(number)) if isinstance(number, Yearly) else number


def _keep(value: Any, validate: Callable[[Any], Any]) -> Any:
    return value if isinstance(value, Yearly) else validate(value)


def _dump(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _dump(item) for key, item in value.items()}
    return {str(year): x for year, x in value.by_year.items()} if isinstance(value, Yearly) else value


# With these, a field that takes a number also takes a path, and is saved as a table by year.
KEEPS_A_PATH, SAVES_A_PATH = WrapValidator(_keep), PlainSerializer(_dump)
