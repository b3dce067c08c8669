"""The observations that a command uses: found, cut to its dates, logged and demeaned as its options say."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from cge.common import Array, InputError, Message
from cge.dsge.estimation.data.observed import Observed
from cge.dsge.estimation.data.reading import ENDINGS, find_data, load_series
from cge.dsge.estimation.data.series import Series
from cge.dsge.outputs import Outputs
from cge.dsge.state import State

FEWEST_PERIODS = 5
_SHORT = 20


@dataclass(frozen=True)
class Sample:
    series: Series  # in logs under loglinear
    first_obs: int
    presample: int
    means: Array | None  # those that prefilter takes out


def read_sample(state: State, settings: dict[str, Any]) -> Sample:
    whole, count = _load(state, settings), settings.get("nobs")
    available = len(whole.values) - settings["first_obs"] + 1
    if count and count == state.memory(Observed).implied_length and count != available:
        state.warn(
            Message(
                "dsge.nobs_stays",
                "as in Dynare, an earlier command's sample leaves nobs={count} set, though {available} "
                "periods are at hand. Give nobs to use another number.",
                count=count,
                available=available,
            ).at(whole.source)
        )
    series = _cut(whole, settings["first_obs"], count)
    for note in series.notes:
        state.warn(note)
    if settings.get("loglinear") and not settings.get("logdata"):
        if (series.values <= 0).any():
            raise InputError(
                f"{series.first_where(series.values <= 0)}, but loglinear takes the logs of the data. Add "
                "the option logdata if they are in logs already."
            )
        series = replace(series, values=np.log(series.values))
    seen = ~np.isnan(series.values)
    if not seen.any():
        raise InputError(f"{series.source}: every value in the sample is missing. Check first_obs and nobs.")
    for name in np.compress(~seen.any(axis=0), series.names):
        state.warn(
            Message(
                "dsge.never_observed",
                "{name} has no value in the sample, so it tells the model nothing.",
                name=name,
            ).at(series.source)
        )
    means = np.nansum(series.values, axis=0) / np.maximum(seen.sum(axis=0), 1)
    return Sample(
        series, settings["first_obs"], settings["presample"], means if settings.get("prefilter") else None
    )


def _load(state: State, settings: dict[str, Any]) -> Series:
    if not (names := state.memory(Observed).names):
        raise InputError(
            "no variable is observed. List the observables before this command: `varobs y pie;`."
        )
    if supplied := state.memory(Observed).supplied:
        return supplied(names)
    if "datafile" not in settings:
        raise InputError("there are no data. Add the option datafile='FILE'.")
    if (saved := state.memory(Outputs).saved_as(settings["datafile"], ENDINGS)) is not None:
        from cge.dsge.estimation.data.matlab_data import saved_series

        return saved_series(settings["datafile"], saved, names)
    path = find_data(settings["datafile"], state.system.path.parent)
    return load_series(path, names, sheet=settings.get("xls_sheet"), cells=settings.get("xls_range"))


def _cut(series: Series, first: int, count: int | None) -> Series:
    available = len(series.values)
    if first - 1 + (count or 1) > available:
        asked = f"first_obs={first}" + (
            f" and nobs={count} need {first - 1 + count}" if count else " is later"
        )
        raise InputError(
            f"the sample is too short: {series.source} has {available} periods, but {asked}. Lower the "
            "option, or add observations."
        )
    return replace(
        series, values=series.values[first - 1 :][:count], calendar=series.calendar.later(first - 1)
    )


def check_enough(state: State, sample: Sample, unknowns: int) -> None:
    seen = ~np.isnan(sample.series.values[sample.presample :])
    periods, after = (
        int(seen.any(axis=1).sum()),
        f" after presample={sample.presample}" * bool(sample.presample),
    )
    if periods < FEWEST_PERIODS or seen.sum() <= unknowns:
        raise InputError(
            f"the sample is too short: {sample.series.source} gives {periods} period(s){after}, with "
            f"{seen.sum()} value(s), to estimate {unknowns} parameter(s). It needs at least {FEWEST_PERIODS} "
            "periods, and more values than parameters. Add observations."
        )
    if periods < _SHORT:
        state.warn(
            Message(
                "dsge.short_sample",
                "the sample is short, with {periods} periods. Expect weak estimates.",
                periods=periods,
            ).at(sample.series.source)
        )
