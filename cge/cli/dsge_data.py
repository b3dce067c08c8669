"""`cge dsge data`: time series made ready for a model, and their moments beside the model's."""

import sys
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cge.common import InputError, staged


def data(
    file: Annotated[Path, Argument(help="The series: xlsx, xls, ods, CSV, .mat or .m.", metavar="FILE")],
    formulas: Annotated[
        list[str] | None,
        Argument(
            help='New series, such as "y=hp(log(gdp))". Also diff, lag, demean, detrend and exp.',
            metavar="NAME=FORMULA...",
        ),
    ] = None,
    out: Annotated[Path | None, Option(help="Write the series to this CSV file.", metavar="FILE")] = None,
    model: Annotated[
        str | None, Option(help="Set this model's moments beside the data's.", metavar="FILE")
    ] = None,
    hp_filter: Annotated[float, Option(help="HP-filter the model's moments with this smoothing.", min=0)] = 0,
    sheet: Annotated[str | None, Option(help="The sheet that holds the series.")] = None,
    cells: Annotated[str | None, Option(help="Their range, with the names, such as B1:D200.")] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark: point, comma or slash.")] = None,
    encoding: Annotated[str | None, Option(help="A text file's encoding, such as cp1256.")] = None,
) -> None:
    """Read and transform time series, and compare their moments with a model's."""
    from cge.dsge import compared, data_moments, load, moments_grid, prepared
    from cge.reports.terminal import grid_lines

    if hp_filter and not model:
        raise InputError(
            '--hp-filter is for the moments of a --model. To filter a series, write "y=hp(y, 1600)".'
        )
    if out and (out.suffix.lower() != ".csv" or out.resolve() == file.resolve()):
        raise InputError(f"--out {out}: name a .csv file other than the one that is read.")
    series = prepared(
        file, _named(formulas or []), sheet=sheet, cells=cells, decimal=decimal, encoding=encoding
    )
    for note in series.notes:
        print(f"Warning: {note}", file=sys.stderr)
    grid = (
        compared(load(model).solve(), series, hp_filter)
        if model
        else moments_grid(series.names, data_moments(series.values))
    )
    print(series.description, "", *grid_lines(grid, 110), sep="\n")
    if model:
        print(f"\nThe model's moments are {f'HP-filtered ({hp_filter:g})' if hp_filter else 'not filtered'}.")
    if out:
        from cge.reports.kit import Table

        rows = [
            [date, *row]
            for date, row in zip(
                series.calendar.dates(len(series.values)), series.values.tolist(), strict=True
            )
        ]
        with staged(out.parent) as scratch:
            (scratch / out.name).write_text(
                Table("", ["date", *series.names], rows).csv(), encoding="utf-8-sig"
            )
        print(f"\nWrote {out}")


def _named(formulas: list[str]) -> dict[str, str]:
    named: dict[str, str] = {}
    for text in formulas:
        name, equals, formula = (part.strip() for part in text.partition("="))
        if not name or name in named:
            raise InputError(f'{text}: each new series needs a name of its own, as in "y=log(gdp)".')
        named[name] = formula if equals else name
    return named
