"""Declares the commands that use data. Their work is in `running`, which is slow to import."""

from cge.dsge.commands.record import command
from cge.dsge.estimation import settings
from cge.dsge.language.keywords import Form, Role
from cge.dsge.language.syntax import Statement
from cge.dsge.results import Run
from cge.dsge.state import State


@command("estimation", Role.COMPUTES, settings.ESTIMATION, form=Form.NAMES)
def estimation(state: State, statement: Statement) -> Run:
    """Estimates the unknowns from the data, and leaves the estimates in place for later commands."""
    from cge.dsge.estimation import running

    return running.estimation(state, statement)


@command("calib_smoother", Role.COMPUTES, settings.CALIB_SMOOTHER, form=Form.NAMES)
def calib_smoother(state: State, statement: Statement) -> Run:
    """Infers the history of the variables and shocks from the data, at given parameters."""
    from cge.dsge.estimation import running

    return running.calib_smoother(state, statement)


@command("shock_decomposition", Role.COMPUTES, settings.SHOCK_DECOMPOSITION, form=Form.NAMES)
def shock_decomposition(state: State, statement: Statement) -> Run:
    """Splits each variable's history into the contributions of the shocks."""
    from cge.dsge.estimation import running

    return running.shock_decomposition(state, statement)


@command("forecast", Role.COMPUTES, settings.FORECAST, form=Form.NAMES)
def forecast(state: State, statement: Statement) -> Run:
    """Forecasts from histval, or else from the steady state."""
    from cge.dsge.estimation import running

    return running.forecast(state, statement)
