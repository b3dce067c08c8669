"""A file's runs as a reader meets them: in the reader's language, and each under a name."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from cge.common import Message, language, verbatim
from cge.dsge import Grid, Results, Run
from cge.reports.kit import Block, Details, Lines, Panel

MOST_LINES, MOST_PANELS = 8, 12
_STOCHASTIC = ("stoch_simul", "osr", "ramsey_policy", "discretionary_policy")
_MOST_FOLDED, _LONGEST_NAME = 24, 36  # panels, and letters


def array(grid: Grid) -> Any:
    return np.reshape(grid.values, (len(grid.rows), len(grid.columns)))


def settings(run: Run) -> dict[str, float]:
    """Gives all that can set one run apart from another."""
    data = run.data
    sizes = {f"sd({shock})": size for shock, size in data.get("shock_std", {}).items()}
    options = {name: data[name] for name in ("order", "hp_filter", "loglinear", "periods") if name in data}
    every = data.get("all_parameters", data.get("parameters", {})) | sizes | options
    return {name: float(value) for name, value in every.items() if np.isfinite(value)}


def differing(runs: Sequence[Run]) -> dict[str, list[float | None]]:
    each = [settings(run) for run in runs]
    names = dict.fromkeys(name for one in each for name in one)
    values = {name: [one.get(name) for one in each] for name in names}
    return {name: row for name, row in values.items() if len({f"{v:.10g}" for v in row if v is not None}) > 1}


class View:
    def __init__(self, results: Results, lang: str = "en", names: Sequence[str] = ()) -> None:
        """Names the runs, and chooses the language. `names` are the caller's for the runs, in their order."""
        self.results, self.say = results, language(lang)
        english = language().texts
        own = self._bundled_texts = {
            text: self.say(key) for key, text in english.items() if key.startswith("dsge.label.")
        }
        self.labels = {name: own.get(label, label) for name, label in results.labels.items()}
        self.stochastic = [run for run in results.runs if run.command in _STOCHASTIC]
        self.foreseen = [run for run in results.runs if "paths" in run.grids]
        self._names = {id(run): name for run, name in zip(results.runs, names, strict=False) if name}
        for family in (self.stochastic, self.foreseen):
            self._names = self._named(family) | self._names

    def __call__(self, key: str, /, **values: str | float) -> str:
        return self.say(f"dsge.{key}", **values)

    def _named(self, runs: list[Run]) -> dict[int, str]:
        """Names runs by the few settings that tell them apart. The number keeps every name unique."""
        parts: list[tuple[str, ...]] = [() for _ in runs]
        for name, values in differing(runs).items():
            longer = [
                (*part, f"{name}={value:g}") if value is not None and name != "periods" else part
                for part, value in zip(parts, values, strict=True)
            ]
            parts = longer if len(set(longer)) > len(set(parts)) else parts
        names = [", ".join(part) for part in parts]
        short = all(0 < len(name) <= _LONGEST_NAME for name in names)
        return {
            id(run): f"{at}: {name}" if short else self("run", number=at)
            for at, (run, name) in enumerate(zip(runs, names, strict=True), 1)
            if len(runs) > 1
        }

    def number(self, run: Run) -> int:
        return next(at for at, one in enumerate(self.stochastic, 1) if one is run)

    def name(self, run: Run) -> str:
        line = self.say.digits(str(run.place.line))
        return self._names.get(id(run)) or self("at_line", command=run.command, line=line)

    def label(self, name: Any) -> str:
        """Gives the long name, with the file's own where another name shares it."""
        label = self.labels.get(name, str(name))
        return f"{label} ({name})" if list(self.labels.values()).count(label) > 1 else label

    def message(self, text: str) -> str:
        """Gives a note or a warning in the reader's language.

        So is a text that a bundled model file echoes.
        """
        if isinstance(text, Message) and not text.key and text.values.get("text") in self._bundled_texts:
            text = verbatim(self._bundled_texts[text.values["text"]]).at(*text.place)
        return self.say.worded(text)

    def sentences(self, *texts: str) -> str:
        return " ".join(filter(None, texts))

    def first(self, runs: Sequence[Run], most: int = MOST_LINES) -> tuple[Sequence[Run], str]:
        return runs[:most], self("first_runs", shown=most, total=len(runs)) if len(runs) > most else ""

    def join(self, names: Iterable[str], most: int = 12) -> str:
        every = [self.say.embed(name) for name in names]
        rest = [self.say("run.more", count=len(every) - most)] if len(every) > most else []
        return self.say.join([*every[:most], *rest])

    def charts(self, title: str, x: Sequence[float], panels: list[Panel], **more: Any) -> list[Block]:
        """Lays out charts.

        The first panels are in view, the next folded away, and any others only in the tables.
        """
        if not panels:
            return []
        blocks: list[Block] = [Lines(title, x, panels[:MOST_PANELS], **more)]
        starts = range(MOST_PANELS, min(len(panels), MOST_PANELS + _MOST_FOLDED), MOST_PANELS)
        folded: list[Block] = [Lines(title, x, panels[at : at + MOST_PANELS], **more) for at in starts]
        if len(panels) > MOST_PANELS + _MOST_FOLDED:
            folded.append(self("first_variables", shown=MOST_PANELS + _MOST_FOLDED, total=len(panels)))
        return blocks + ([Details(self("more_variables"), folded)] if folded else [])
