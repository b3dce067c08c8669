"""What each statement does. A handler takes the State and the Statement, and may return a Run."""

from collections.abc import Callable
from importlib import import_module

from cge.dsge.language.syntax import Statement
from cge.dsge.results import Run
from cge.dsge.state import State

Handler = Callable[[State, Statement], Run | None]

# Statements that only set values. Each is "module:function", imported when a file first uses it.
SETTERS = {
    "=": "commands.blocks:assign",
    "initval": "commands.blocks:initval",
    "endval": "commands.blocks:initval",
    "histval": "commands.blocks:histval",
    "shocks": "commands.blocks:shocks",
    "mshocks": "commands.blocks:shocks",
    "homotopy_setup": "commands.checks:homotopy_setup",
    "periods": "commands.foresight:periods",
    "osr_params": "policy.problem:osr_params",
    "optim_weights": "policy.problem:optim_weights",
    "osr_params_bounds": "policy.problem:osr_params_bounds",
    "varobs": "estimation.unknowns:varobs",
    "observation_trends": "estimation.unknowns:observation_trends",
    "estimated_params": "estimation.unknowns:estimated_params",
    "estimated_params_init": "estimation.unknowns:estimated_params_init",
    "estimated_params_bounds": "estimation.unknowns:estimated_params_bounds",
}

# Commands that compute. None runs once a skipped statement may have changed what it would give.
COMPUTERS = {
    "resid": "commands.checks:resid",
    "steady": "commands.checks:steady",
    "check": "commands.checks:check",
    "stoch_simul": "commands.stoch_simul:stoch_simul",
    "perfect_foresight_setup": "commands.foresight:setup",
    "perfect_foresight_solver": "commands.foresight:solver",
    "simul": "commands.foresight:simul",
    "osr": "policy.osr:osr",
    "estimation": "estimation.commands:estimation",
    "calib_smoother": "estimation.commands:calib_smoother",
    "shock_decomposition": "estimation.commands:shock_decomposition",
    "forecast": "estimation.commands:forecast",
}


def handler(name: str) -> Handler | None:
    if not (home := SETTERS.get(name) or COMPUTERS.get(name)):
        return None
    module, _, function = home.partition(":")
    return getattr(import_module(f"cge.dsge.{module}"), function)
