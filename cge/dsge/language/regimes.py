"""Reads occasionally binding constraints, and joins the versions of an equation that their regimes have."""

from dataclasses import replace
from functools import reduce
from itertools import product

from cge.common import InputError, listing, suggest
from cge.dsge.language.declarations import Declarations
from cge.dsge.language.derivative import ONE, times, total
from cge.dsge.language.equations import Constraint, Equation, Equations, Reader
from cge.dsge.language.errors import Unsupported, placed
from cge.dsge.language.syntax import Call, Expression, Row, Statement, Symbol, difference, symbols_in

MOST_CONSTRAINTS = 2


def with_regimes(equations: Equations, statements: list[Statement], names: Declarations) -> Equations:
    """Adds the constraints to the equations, and a switch for each to the parameters."""
    rows = [row for one in statements if one.name == "occbin_constraints" for row in one.rows]
    constraints = {one.name: one for one in (_constraint(group, names) for group in _grouped(rows))}
    if equations.static != equations.dynamic:
        raise Unsupported(placed(equations.dynamic[0].place, "OccBin is not supported with [static] tags."))
    versions: dict[str | int, list[Equation]] = {}
    for equation in equations.dynamic:
        switches = "bind" in equation.tags or "relax" in equation.tags
        if switches and not equation.tags.get("name"):
            raise InputError(placed(equation.place, "an equation with a bind or relax tag needs a name tag."))
        versions.setdefault(equation.tags["name"] if switches else equation.number, []).append(equation)
    whole = [
        replace(group[0], number=number, residual=_joined(group, constraints))
        for number, group in enumerate(versions.values(), start=1)
    ]
    return replace(equations, dynamic=whole, static=whole, constraints=list(constraints.values()))


def _grouped(rows: list[Row]) -> list[dict[str, Row]]:
    groups: list[dict[str, Row]] = []
    for row in rows:
        if row.keyword == "name" and row.names:
            if any(group["name"].names == row.names for group in groups) or not row.names[0].isidentifier():
                raise InputError(
                    placed(row.place, "give each constraint its own name, of letters and digits.")
                )
            groups.append({})
        elif not (groups and row.cells and row.keyword in ("bind", "relax", "error_bind", "error_relax")):
            raise InputError(placed(row.place, "expected `name 'NAME'; bind CONDITION; relax CONDITION;`."))
        if len(groups) > MOST_CONSTRAINTS:
            raise InputError(placed(row.place, f"this is over the limit of {MOST_CONSTRAINTS} constraints."))
        groups[-1][row.keyword] = row
    return groups


def _constraint(rows: dict[str, Row], names: Declarations) -> Constraint:
    name, place = rows["name"].names[0], rows["name"].place
    if "bind" not in rows:
        raise InputError(placed(place, f"say when {name} binds, as in `bind r < 0;`."))
    binds = _condition(rows["bind"], names)
    relaxes = _condition(rows["relax"], names) if "relax" in rows else difference(ONE, binds)
    switch = f"occbin_{name}_bind"
    names.add(switch, "parameter", place)
    names.presets[switch] = 0.0
    return Constraint(name, switch, binds, relaxes)


def _condition(row: Row, names: Declarations) -> Expression:
    condition = Reader(names).read(row.cells[0])
    if not (isinstance(condition, Call) and condition.function in ("<", ">", "<=", ">=")):
        raise InputError(placed(row.place, f"expected an inequality after {row.keyword}, such as r < 0."))
    for symbol in symbols_in(condition):
        if symbol.shift or names.kinds.get(symbol.name) not in ("variable", "parameter"):
            raise InputError(
                placed(
                    row.place,
                    f"a condition takes parameters and this period's variables only. Give the term with "
                    f"{symbol.name} a variable and an equation of its own.",
                )
            )
    return condition


def _joined(versions: list[Equation], constraints: dict[str, Constraint]) -> Expression:
    """Sums the versions of an equation, each times a factor that is 1 in its regimes and 0 in the others."""
    needs = [_needs(version, constraints) for version in versions]
    for states in product((False, True), repeat=len(constraints)):
        regime = dict(zip(constraints, states, strict=True))
        if (count := sum(one.items() <= regime.items() for one in needs)) != 1:
            when = listing(f"{name} {'binds' if on else 'is relaxed'}" for name, on in regime.items())
            raise InputError(
                placed(
                    versions[0].place,
                    f"the equation '{versions[0].tags['name']}' has {count} versions for when {when}. Give "
                    "it one for each regime, with bind and relax tags.",
                )
            )
    terms = []
    for version, needed in zip(versions, needs, strict=True):
        switches = {Symbol(constraints[name].switch, version.place): on for name, on in needed.items()}
        factors = [switch if on else difference(ONE, switch) for switch, on in switches.items()]
        terms.append(reduce(times, [*factors, version.residual]))
    return total(*terms)


def _needs(equation: Equation, constraints: dict[str, Constraint]) -> dict[str, bool]:
    """Gives, for each constraint that an equation's tags name, whether it must bind."""
    needs = {}
    for tag in ("bind", "relax"):
        for name in equation.tags.get(tag, "").replace(",", " ").split():
            if name not in constraints:
                raise InputError(
                    placed(
                        equation.place,
                        f'no occbin_constraints block names "{name}". {suggest(name, constraints)}',
                    )
                )
            needs[name] = tag == "bind"
    return needs
