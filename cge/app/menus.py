"""What a study can choose on a SAM. Each answer takes a model to work out, and so is remembered."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cached_property
from itertools import combinations
from typing import Any

import cge
from cge.app.study import Study
from cge.sam import Sam

MOST_REMEMBERED = 300
MOST_LEFT_OUT = 2  # of a study's sections, in the search for those that the model refuses

Menu = dict[str, dict[str, Any]]  # the rows of `cge.choices`, under keys such as "shock.tariff"
Levels = dict[tuple[str, str, str], float]  # by variable, account and second index


class Menus:
    def __init__(self, sam: Sam, data: dict[str, Any]) -> None:
        self._sam, self._data = sam, {"data": data}
        self._known: dict[str, Any] = {}

    @cached_property
    def obstacle(self) -> str:
        """Why no study can run on this SAM, if none can."""
        try:
            self._known[repr(("menu", {}, {}))] = self._menu({}, {})
        except cge.InputError as error:
            return error.message
        return ""

    def under(self, general: Study | None = None, own: Study | None = None) -> Menu:
        """Gives the choices under the study's assumptions and a scenario's, or as many as the model takes.

        The base levels in it may be those of other numbers. `exactly` has the true ones.
        """
        attempts = ((some, scenario) for some in _fewer(general or {}) for scenario in (own or {}, {}))
        return next(filter(None, (self.alike(*attempt) for attempt in attempts)), {})

    def alike(self, general: Study, own: Study) -> Menu:
        """Gives the choices under all these assumptions, if the model has taken them with any numbers."""
        # Which parameters and results a model has never depends on the size of a number.
        key = repr(("alike", _shape(general), _shape(own)))
        self._known[key] = self._known.get(key) or self.exactly(general, own)
        return dict(self._known[key])

    def exactly(self, general: Study, own: Study) -> Menu:
        """Gives the choices and their base levels, or none if the model refuses these assumptions."""
        if self.obstacle:
            return {}
        return self._recalled(repr(("menu", general, own)), self._menu, general, own) or {}

    def base_year(self, general: Study, own: Study) -> Levels:
        """Gives each result's level in the base year, or none if the study cannot run yet."""
        return self._recalled(repr(("levels", general, own)), self._levels, general, own) or {}

    def _recalled(self, key: str, find: Callable[[Study, Study], Any], general: Study, own: Study) -> Any:
        if key not in self._known:
            while len(self._known) >= MOST_REMEMBERED:
                del self._known[next(iter(self._known))]
            found = None
            with suppress(cge.InputError, cge.NoSolution):  # A run will say what is wrong.
                found = find(general, own)
            self._known[key] = found
        return self._known[key]

    def _menu(self, general: Study, own: Study) -> Menu:
        study = self._data | general | {"scenario": [own | {"name": "one"}]}
        table = cge.choices(study, scenario="one", sam=self._sam)
        rows = zip(table.index, table.to_dict("records"), strict=True)
        return {".".join(index): row for index, row in rows}  # type: ignore[misc]

    def _levels(self, general: Study, own: Study) -> Levels:
        table = cge.run(self._data | general | {"scenario": [own | {"name": "one"}]}, sam=self._sam).table
        keys = zip(table["variable"], table["account"], table["by"], strict=True)
        return dict(zip(keys, table["base"], strict=True))


def _fewer(study: Study) -> Iterator[Study]:
    """Gives a study whole, and then with more and more of its sections left out."""
    for count in range(MOST_LEFT_OUT + 1):
        for left_out in combinations(study, count):
            yield {name: section for name, section in study.items() if name not in left_out}
    yield {}


def _shape(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _shape(item) for key, item in value.items()}
    return (value != 0, value == float("inf")) if isinstance(value, float) else value
