"""Reads a planner's problem. Under commitment, the planner's first-order conditions join the model."""

from dataclasses import replace

from cge.common import InputError
from cge.dsge.language.declarations import Declarations
from cge.dsge.language.derivative import derivative, times, total
from cge.dsge.language.equations import DISCOUNT, PLANNERS, Equation, Equations, Planner, Reader, shifted
from cge.dsge.language.errors import Unsupported, placed
from cge.dsge.language.source import Place
from cge.dsge.language.syntax import Call, Expression, Number, Statement, Symbol, symbols_in


def with_planner(equations: Equations, statements: list[Statement], names: Declarations) -> Equations:
    """Adds the planner to the equations, and the planner's discount factor and multipliers to the names."""
    command, stated = _statements(statements)
    place = command.place
    if equations.expectations or any("mcp" in one.tags or "dynamic" in one.tags for one in equations.dynamic):
        raise Unsupported(
            placed(place, f"{command.name} is not supported with EXPECTATION, or with mcp or [static] tags.")
        )
    objective = _objective(stated, names)
    planner = Planner(objective, _instruments(command, equations, names), command.name != PLANNERS[-1])
    names.add(DISCOUNT, "parameter", place)
    if not planner.commits:
        return replace(equations, planner=planner)
    conditions = _first_order_conditions(objective, equations.dynamic, names, place)
    whole = [*equations.dynamic, *conditions]
    return replace(equations, dynamic=whole, static=whole, planner=planner)


def _statements(statements: list[Statement]) -> tuple[Statement, Statement]:
    commands = [one for one in statements if one.name in PLANNERS]
    objectives = [one for one in statements if one.name == "planner_objective"]
    if not commands:
        raise InputError(
            placed(
                objectives[0].place, "planner_objective needs ramsey_model or discretionary_policy after it."
            )
        )
    if not objectives:
        raise InputError(
            placed(commands[0].place, f"{commands[0].name} needs a goal. Add `planner_objective FORMULA;`.")
        )
    if len(objectives) > 1:
        raise InputError(placed(objectives[1].place, "there is already a planner_objective. Remove one."))
    if len({one.name == PLANNERS[-1] for one in commands}) > 1:
        raise InputError(
            placed(commands[-1].place, "a planner cannot both commit and have discretion. Use two files.")
        )
    return commands[0], objectives[0]


def _objective(stated: Statement, names: Declarations) -> Expression:
    objective = Reader(names).read(stated.rows[0].cells[0])
    for symbol in symbols_in(objective):
        kind = names.kinds.get(symbol.name)
        if kind != "parameter" and (kind != "variable" or symbol.shift):
            raise InputError(
                placed(
                    stated.place,
                    f"planner_objective takes parameters and this period's variables only. Give the term "
                    f"with {symbol.name} a variable and an equation of its own.",
                )
            )
    return objective


def _instruments(command: Statement, equations: Equations, names: Declarations) -> list[str]:
    given = command.options.get("instruments", [])
    instruments = [str(name) for name in (given if isinstance(given, list) else [given])]
    for name in instruments:
        names.position(name, "variable", command.place)
    free = len(names.variables) - len(equations.dynamic)
    if free < 1 or len(instruments) not in (free, 0 if command.name != PLANNERS[-1] else free):
        raise InputError(
            placed(
                command.place,
                f"the model has {len(equations.dynamic)} equation(s) for {len(names.variables)} variable(s), "
                f"and {len(instruments)} instrument(s). Leave out one equation for each instrument, and "
                "name them with instruments=(...).",
            )
        )
    return instruments


def _first_order_conditions(
    objective: Expression, constraints: list[Equation], names: Declarations, place: Place
) -> list[Equation]:
    """Differentiates the sum of beta^t (U + MULT_1 f_1 + MULT_2 f_2 + ...) with respect to each variable.

    A variable that equation f has with a lead of s periods adds beta^-s times its slope s periods ago.
    """
    terms = {name: [derivative(objective, name, 0)] for name in names.variables}
    for equation in constraints:
        multiplier = Symbol(f"MULT_{equation.number}", place)
        names.add(multiplier.name, "variable", place)
        names.multipliers.append(multiplier.name)
        dated = dict.fromkeys((one.name, one.shift) for one in symbols_in(equation.residual))
        for name, shift in (pair for pair in dated if pair[0] in terms):
            term = times(multiplier, derivative(equation.residual, name, shift))
            if shift:
                term = times(
                    Call("^", (Symbol(DISCOUNT, place), Number(-float(shift)))), shifted(term, -shift)
                )
            terms[name].append(term)
    return [
        Equation(total(*parts), place, number, {"name": f"the planner's condition for {name}"})
        for number, (name, parts) in enumerate(terms.items(), start=len(constraints) + 1)
    ]
