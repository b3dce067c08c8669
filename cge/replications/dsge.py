"""What the replications of DSGE models share."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from cge.common.errors import NoSolution
from cge.common.writing import bundled
from cge.dsge.model import Model, load
from cge.reports.kit import Column, Lines, Panel, Series, Table


def model(name: str, **switches: Any) -> Model:
    """By its full path, since a file of the same name in the working folder would come first."""
    return load(bundled("scenarios", "dsge", f"{name}.mod"), defines=switches)


def fate(printed: Model) -> str:
    """What becomes of a model with one repair undone, to end a sentence."""
    try:
        printed.solve()
    except NoSolution as error:
        return str(error).splitlines()[0].rpartition(": ")[2]
    return "it has a unique stable solution."


def table(title: str, stub: str, frame: pd.DataFrame, decimals: int | None, **more: Any) -> Table:
    rows = [[str(name), *values] for name, values in zip(frame.index, frame.to_numpy().tolist(), strict=True)]
    return Table(title, [stub, *(Column(str(name), decimals) for name in frame.columns)], rows, **more)


def responses(title: str, paths: Mapping[str, pd.DataFrame], labels: Mapping[str, str], **more: Any) -> Lines:
    """A panel for each variable in `labels`, and in it a line for each of `paths`."""
    panels = [
        Panel(label, [Series(name, path[variable].tolist()) for name, path in paths.items()])
        for variable, label in labels.items()
    ]
    return Lines(title, next(iter(paths.values())).index.tolist(), panels, **more)
