"""What each statement does. A handler takes the State and the Statement, and may return a Run."""

from collections.abc import Callable
from importlib import import_module

from cge.dsge._results import Run
from cge.dsge._state import State
from cge.dsge._syntax import Statement

Handler = Callable[[State, Statement], Run | None]

# Statements that only set values. Each is "module:function", imported when a file first uses it.
SETTERS = {
    "=": "_blocks:assign",
    "initval": "_blocks:initval",
    "endval": "_blocks:initval",
    "histval": "_blocks:histval",
    "shocks": "_blocks:shocks",
    "mshocks": "_blocks:shocks",
    "homotopy_setup": "_checks:homotopy_setup",
    "periods": "_foresight:periods",
    "osr_params": "_osr_problem:osr_params",
    "optim_weights": "_osr_problem:optim_weights",
    "osr_params_bounds": "_osr_problem:osr_params_bounds",
    "varobs": "_estimation._unknowns:varobs",
    "observation_trends": "_estimation._unknowns:observation_trends",
    "estimated_params": "_estimation._unknowns:estimated_params",
    "estimated_params_init": "_estimation._unknowns:estimated_params_init",
    "estimated_params_bounds": "_estimation._unknowns:estimated_params_bounds",
}

# Commands that compute. None runs once a skipped statement may have changed what it would give.
COMPUTERS = {
    "resid": "_checks:resid",
    "steady": "_checks:steady",
    "check": "_checks:check",
    "stoch_simul": "_stoch_simul:stoch_simul",
    "perfect_foresight_setup": "_foresight:setup",
    "perfect_foresight_solver": "_foresight:solver",
    "simul": "_foresight:simul",
    "osr": "_osr:osr",
    "estimation": "_estimation._commands:estimation",
    "calib_smoother": "_estimation._commands:calib_smoother",
    "shock_decomposition": "_estimation._commands:shock_decomposition",
    "forecast": "_estimation._commands:forecast",
}


def handler(name: str) -> Handler | None:
    if not (home := SETTERS.get(name) or COMPUTERS.get(name)):
        return None
    module, _, function = home.partition(":")
    return getattr(import_module(f"cge.dsge.{module}"), function)
