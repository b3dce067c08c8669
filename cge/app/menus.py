"""What a study can choose on a SAM. Each answer takes a model to work out, and so is remembered."""

from collections.abc import Callable
from contextlib import suppress
from functools import cached_property
from typing import Any

import cge
from cge.app.study import Study
from cge.sam import Sam

MOST_REMEMBERED = 100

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
        """Gives the choices under the study's assumptions and a scenario's, or as many as the model takes."""
        attempts = [] if self.obstacle else [(general or {}, own or {}), (general or {}, {}), ({}, {})]
        for study, scenario in attempts:
            # Which parameters and results a model has never depends on the size of a number.
            alike, exact = (
                repr(("menu", *pair)) for pair in (map(_shape, (study, scenario)), (study, scenario))
            )
            if menu := self._known.get(alike) or self._recalled(exact, self._menu, study, scenario):
                return self._known.setdefault(alike, menu)
        return {}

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


def _shape(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _shape(item) for key, item in value.items()}
    return (value != 0, value == float("inf")) if isinstance(value, float) else value
