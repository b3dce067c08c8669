"""Loads the bundled DSGE models, and turns their results into tables and charts for the replications."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cge.common import NoSolution, bundled
from cge.dsge import Model, load
from cge.reports.kit import Column, Lines, Panel, Series, Table


def model(name: str, **switches: Any) -> Model:
    """Loads a bundled model by its full path, so that a user's file of the same name cannot replace it."""
    return load(bundled("scenarios", "dsge", f"{name}.mod"), defines=switches)


def solvability(printed: Model) -> str:
    """Says whether a model has a unique stable solution, or why not, as the end of a sentence."""
    try:
        printed.solve()
    except NoSolution as error:
        return str(error).splitlines()[0].rpartition(": ")[2]
    return "it has a unique stable solution."


def table(title: str, row_heading: str, frame: pd.DataFrame, decimals: int | None, **more: Any) -> Table:
    """Turns a DataFrame into a report's table, with its index as the first column."""
    rows = [[str(name), *values] for name, values in zip(frame.index, frame.to_numpy().tolist(), strict=True)]
    return Table(title, [row_heading, *(Column(str(name), decimals) for name in frame.columns)], rows, **more)


def responses(title: str, paths: Mapping[str, pd.DataFrame], labels: Mapping[str, str], **more: Any) -> Lines:
    """Charts impulse responses, with a panel for each of `labels` and a line for each of `paths`."""
    panels = [
        Panel(label, [Series(name, path[variable].tolist()) for name, path in paths.items()])
        for variable, label in labels.items()
    ]
    return Lines(title, next(iter(paths.values())).index.tolist(), panels, **more)
