"""Lets a steady state use .m files, importing the interpreter only for a model that has one."""

from pathlib import Path

from cge.dsge.language.syntax import Call
from cge.dsge.numerics.system import ClosedForm, Matlab, System


def _steady_state_file(system: System, path: Path) -> ClosedForm:
    from cge.dsge.matlab.steady_file import SteadyStateFile

    return SteadyStateFile(system, path)


def _call_function(system: System, call: Call, arguments: list, count: int) -> list:
    from cge.dsge.matlab.steady_file import call_function

    return call_function(system, call, arguments, count)


MATLAB = Matlab(_steady_state_file, _call_function)
