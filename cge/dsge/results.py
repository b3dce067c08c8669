"""What commands return. pandas is imported only when a table is asked for as a DataFrame."""

import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cge.common import __version__, suggest
from cge.dsge.grid import Grid
from cge.dsge.language.source import Place

if TYPE_CHECKING:
    import pandas as pd

    from cge.dsge.solution import Solution

FORMAT = 1


@dataclass(repr=False)
class Run:
    """The result of one command. `run["moments"]` is one of its `tables`."""

    command: str
    place: Place
    data: dict[str, Any] = field(default_factory=dict)  # its entry in results.json
    grids: dict[str, Grid] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    solution: "Solution | None" = None

    @property
    def tables(self) -> "dict[str, pd.DataFrame]":
        return {name: grid.frame() for name, grid in self.grids.items()}

    def __getitem__(self, name: str) -> "pd.DataFrame":
        if name not in self.grids:
            raise KeyError(f'{self.command} has no table "{name}". {suggest(name, self.grids)}')
        return self.grids[name].frame()

    def __repr__(self) -> str:
        return f"<{self.command} at {self.place}: {', '.join(self.grids)}>"

    def _repr_html_(self) -> str:
        """Shows in a notebook what the terminal prints. `cge.dsge_report` adds the charts."""
        parts = [f"<h4>{escape(self.command)} ({escape(str(self.place))})</h4>"]
        for grid in (grid for grid in self.grids.values() if grid.printed and len(grid.rows)):
            table = grid.frame().to_html(max_rows=60, max_cols=20, na_rep="-")
            parts.append(f"<p><b>{escape(grid.title)}</b></p>{table}")
        return "".join([*parts, *(f"<p>{escape(note)}</p>" for note in self.notes)])


@dataclass
class Results:
    """The runs of a file, in order. If it could not be run to its end, `stopped` says why."""

    file: str
    runs: list[Run] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    stopped: str | None = None
    labels: dict[str, str] = field(default_factory=dict, repr=False)
    defines: dict[str, Any] = field(default_factory=dict, repr=False)
    bundled: bool = field(default=False, repr=False)  # one of our studies, with its repairs and assumptions

    def of(self, command: str) -> list[Run]:
        return [run for run in self.runs if run.command == command]

    def _repr_html_(self) -> str:
        """Shows the runs in a notebook, with the last open and the rest folded away."""
        parts = [f"<p><b>{escape(text)}</b></p>" for text in (self.stopped, *self.warnings) if text]
        for run in self.runs[:-1][:20]:
            title = escape(f"{run.command} ({run.place})")
            parts.append(f"<details><summary>{title}</summary>{run._repr_html_()}</details>")
        count = f"<p>{escape(self.file)}: {len(self.runs)} run(s). For charts: cge.dsge_report(results).</p>"
        return "".join([count, *parts, *(run._repr_html_() for run in self.runs[-1:])])

    def to_json(self) -> str:
        runs = [
            {"command": run.command, "line": run.place.line, **run.data, "notes": run.notes}
            for run in self.runs
        ]
        about = {"format": FORMAT, "version": __version__, "file": self.file, "defines": self.defines}
        whole = about | {
            "stopped": self.stopped,
            "warnings": self.warnings,
            "labels": self.labels,
            "runs": runs,
        }
        return json.dumps(_plain(whole), ensure_ascii=False, allow_nan=False) + "\n"

    def write_json(self, path: Path) -> None:
        path.write_text(self.to_json(), encoding="utf-8")


def _plain(value: Any) -> Any:
    """Turns a value into lists and floats for JSON, with null for what is not finite."""
    if isinstance(value, np.ndarray | np.generic):
        return (
            value.tolist() if value.dtype.kind != "f" or np.isfinite(value).all() else _plain(value.tolist())
        )
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


def by_name(names: Sequence[str] | dict[str, int], values: Any) -> dict[str, Any]:
    return dict(zip(names, values, strict=True))
