"""The names that a file declares."""

from dataclasses import dataclass, field

from cge.common import InputError, suggest
from cge.dsge.language.errors import placed
from cge.dsge.language.evaluate import NUMERIC
from cge.dsge.language.keywords import DECLARATIONS
from cge.dsge.language.source import Place
from cge.dsge.language.syntax import Expression, Statement

_KINDS = {"var": "variable", "varexo": "shock", "varexo_det": "shock", "parameters": "parameter",
          "trend_var": "trend", "log_trend_var": "trend"}  # fmt: skip
_OPTIONS = {"var": ("deflator", "log_deflator"), "trend_var": ("growth_factor",),
            "log_trend_var": ("log_growth_factor",)}  # fmt: skip


@dataclass
class Declarations:
    """The names that a file declares.

    `variables`, `shocks` and `parameters` give each name's position, in the order declared.
    """

    variables: dict[str, int] = field(default_factory=dict)
    shocks: dict[str, int] = field(default_factory=dict)
    parameters: dict[str, int] = field(default_factory=dict)
    kinds: dict[str, str] = field(default_factory=dict)
    places: dict[str, Place] = field(default_factory=dict)
    labels: dict[str, str] = field(default_factory=dict)
    tex: dict[str, str] = field(default_factory=dict)
    predetermined: set[str] = field(default_factory=set)
    deterministic: set[str] = field(default_factory=set)
    multipliers: list[str] = field(default_factory=list)  # the last variables, which a Ramsey planner adds
    presets: dict[str, float] = field(default_factory=dict)  # the first values of parameters that we add
    # A variable's deflator, or a trend's growth factor; and whether it is in logs.
    growth: dict[str, tuple[Expression, bool]] = field(default_factory=dict)

    def add(self, name: str, kind: str, place: Place) -> None:
        """Declares a "variable" or a "parameter" that a command brings in."""
        if self.kinds.setdefault(name, kind) != kind or (kind == "variable" and name in self.variables):
            raise InputError(placed(place, f'this needs the name "{name}" for itself. Rename yours.'))
        known: dict[str, int] = getattr(self, f"{kind}s")
        known.setdefault(name, len(known))
        self.places.setdefault(name, place)

    @property
    def own_variables(self) -> list[str]:
        """The variables that the file itself declares."""
        return list(self.variables)[: len(self.variables) - len(self.multipliers)]

    def position(self, name: str, kind: str, place: Place | str) -> int:
        """Gives the position of a "variable", "shock" or "parameter", or refuses a name that is not one."""
        known: dict[str, int] = getattr(self, f"{kind}s")
        if name not in known:
            what = (
                f"is a {self.kinds[name]}, not a {kind}"
                if name in self.kinds
                else f"is not a declared {kind}"
            )
            raise InputError(placed(place, f'"{name}" {what}. {suggest(name, known)}'))
        return known[name]


def declare(statements: list[Statement]) -> Declarations:
    names = Declarations()
    for statement in statements:
        if statement.name in _KINDS:
            _add(names, statement)
        elif statement.name == "predetermined_variables":
            for name in statement.symbols:
                names.position(name, "variable", statement.place)
                names.predetermined.add(name)
        for option, value in statement.options.items() if statement.name in DECLARATIONS else ():
            if option not in _OPTIONS.get(statement.name, ()) or value is None:
                raise InputError(
                    placed(statement.place, f"the option {option} of {statement.name} is not supported.")
                )
            names.growth |= dict.fromkeys(statement.symbols, (value, option.startswith("log")))
    return names


def _add(names: Declarations, statement: Statement) -> None:
    kind = _KINDS[statement.name]
    if kind == "trend" and not statement.options:
        raise InputError(
            placed(statement.place, f"{statement.name} needs ({_OPTIONS[statement.name][0]}=...).")
        )
    for row in statement.rows:
        name = row.names[0]
        if name in NUMERIC or name.lower() in ("inf", "nan", "end", "steady_state") or "." in name:
            raise InputError(placed(row.place, f'"{name}" is reserved, and cannot name a {kind}. Rename it.'))
        if names.kinds.setdefault(name, kind) != kind:
            first = f"a {names.kinds[name]} (line {names.places[name].line})"
            raise InputError(placed(row.place, f'"{name}" is already {first}, and cannot also be a {kind}.'))
        names.places.setdefault(name, row.place)
        if kind != "trend":
            positions = getattr(names, f"{kind}s")
            positions.setdefault(name, len(positions))
        if statement.name == "varexo_det":
            names.deterministic.add(name)
        if "long_name" in row.tags:
            names.labels[name] = row.tags["long_name"]
        if "tex" in row.tags:
            names.tex[name] = row.tags["tex"]
