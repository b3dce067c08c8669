"""Iran's annual series, from the World Bank, and a model's moments beside those of their cycles."""

import warnings
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from cge.common import bundled
from cge.dsge import Solution, read_series
from cge.replications.dsge import table
from cge.reports.kit import Table

SMOOTHING = 100
CREDIT = "Data: World Bank, World Development Indicators (CC BY 4.0), in real terms."
# Each series in real terms, from the columns of iran_annual.csv.
LEVELS = {
    "output": "gdp",
    "consumption": "consumption",
    "investment": "investment",
    "government": "government",
    "public_investment": "investment*public_investment_now/investment_now",
    "public_share": "public_investment_now/investment_now",
    "oil": "gdp*oil_rents_share",
    "money": "money_now/deflator",
}
_LAGS = 60  # years; the filter's weights are below 1e-5 beyond them


def cycles(names: Mapping[str, str], first: int, last: int) -> pd.DataFrame:
    """Gives the HP cycles of logs over these years. `names` maps each new name to a key of `LEVELS`."""
    levels = pd.read_csv(bundled("scenarios", "dsge", "iran_annual.csv"), index_col=0).loc[first:last]
    with warnings.catch_warnings(action="ignore"):  # of the years that a series lacks
        formulas = {name: f"hp(log({LEVELS[series]}), {SMOOTHING})" for name, series in names.items()}
        return read_series(levels.reset_index(), formulas=formulas)


def annual_std(quarterly: Solution) -> pd.Series:
    """Gives the standard deviations of the HP cycles of a quarterly model's annual averages."""
    variances, later = quarterly.moments()["variance"], quarterly.autocorrelations(4 * _LAGS + 3)
    by_lag = np.column_stack((np.ones(len(later)), later))
    years = np.arange(-_LAGS, _LAGS + 1)
    annual = sum((4 - abs(gap)) / 16 * by_lag[:, np.abs(4 * years + gap)] for gap in range(-3, 4))
    frequencies = np.linspace(0, 2 * np.pi, 1024, endpoint=False)
    gain = (1 - 1 / (1 + 4 * SMOOTHING * (1 - np.cos(frequencies)) ** 2)) ** 2
    return (variances * (annual @ np.fft.ifft(gain).real[years])) ** 0.5


def beside_data(
    solution: Solution,
    names: Mapping[str, str],
    years: tuple[int, int],
    theirs: Mapping[Any, float],
    note: str,
    *,
    quarterly: bool = False,
) -> Table:
    """Sets a model's HP-filtered moments beside Iran's, and beside the paper's figures for its own data.

    `names` maps the model's variables, output first, to keys of `LEVELS`.
    """
    data, shown = cycles(names, *years), list(names)
    ours = (annual_std(solution) if quarterly else solution.moments(hp_filter=SMOOTHING)["std"])[shown]
    columns = {
        "S.d., the paper's data": pd.Series(theirs)[shown],
        "S.d., Iran": data.std(),
        "S.d., our model": ours,
        "Over output's, Iran": data.std() / data.std().iloc[0],
        "Over output's, our model": ours / ours.iloc[0],
    }
    if not quarterly:
        columns["Correlation with output, Iran"] = data.corr()[shown[0]]
        columns["Correlation with output, our model"] = solution.correlations(hp_filter=SMOOTHING)[shown[0]][
            shown
        ]
    return table(
        "Beside Iran's data",
        "Variable",
        pd.DataFrame(columns).rename(solution.labels),
        3,
        unit=f"annual HP cycles of logs, with smoothing {SMOOTHING}, {years[0]} to {years[1]}",
        note=f"{note} {CREDIT}",
        key="iran_data",
    )
