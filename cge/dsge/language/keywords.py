"""The record of a word that starts a Dynare statement. Any other line is MATLAB, or sets a parameter."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto


class Role(Enum):
    """What a statement does, which decides when it runs."""

    DEFINES = auto()  # is compiled into the model, before anything runs
    SETS = auto()  # only sets values for later commands
    CHECKS = auto()  # gives results on the calibration, such as its steady state
    PREPARES = auto()  # computes for a later command, and gives no results of its own
    COMPUTES = auto()  # gives the results that the file is for
    PRESENTS = auto()  # only prints, draws or writes files, so skipping it changes no result
    UNSUPPORTED = auto()  # stops the file

    @property
    def calculates(self) -> bool:
        """Whether it solves or evaluates the model, and so cannot run on values that are unreliable."""
        return self in (Role.CHECKS, Role.PREPARES, Role.COMPUTES)


class Form(Enum):
    """How a statement is written."""

    DECLARATION = auto()  # var y (long_name='Output');
    OPTIONS = auto()  # steady(nocheck);
    NAMES = auto()  # stoch_simul(order=1) y c;
    FORMULA = auto()  # planner_objective log(c) - h^2;
    TEXT = auto()  # anything up to a semicolon, kept unparsed
    TEXT_BLOCK = auto()  # the same, and then anything up to `end;`
    LINE = auto()  # as TEXT, but the end of the line may stand for the semicolon


@dataclass(frozen=True, kw_only=True)
class Keyword:
    """What the parser and the MATLAB interpreter need to know of a statement."""

    name: str
    role: Role
    form: Form = Form.OPTIONS
    rows: str = ""  # for a block, the rule of the grammar that reads its rows
    matlab_function: bool = False  # whether MATLAB code may call it by its bare name
    formula: str = ""  # an option whose value is an expression


Keywords = Mapping[str, Keyword]


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = words(
    "var varexo varexo_det parameters predetermined_variables trend_var log_trend_var model_local_variable"
)
