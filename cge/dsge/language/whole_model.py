"""The model's equations, with what a planner or occasionally binding constraints add to them."""

from cge.dsge.language.declarations import Declarations
from cge.dsge.language.equations import PLANNERS, Equations, check_count, read_equations
from cge.dsge.language.errors import Unsupported, placed
from cge.dsge.language.syntax import Statement


def read_model(statements: list[Statement], names: Declarations, file: str) -> Equations:
    """Reads the equations, and adds to `names` any that the planner or the constraints need."""
    equations = read_equations(statements, names, file)
    places = {statement.name: statement.place for statement in reversed(statements)}
    plans = not places.keys().isdisjoint((*PLANNERS, "planner_objective"))
    if "occbin_constraints" in places or any(
        {"bind", "relax"} & one.tags.keys() for one in equations.dynamic
    ):
        from cge.dsge.language.regimes import with_regimes

        if plans:
            raise Unsupported(placed(places["model"], "OccBin is not supported together with a planner."))
        equations = with_regimes(equations, statements, names)
    if plans:
        from cge.dsge.language.planner import with_planner

        equations = with_planner(equations, statements, names)
    if not equations.planner or equations.planner.commits:
        check_count(equations.dynamic, names, places["model"])
    return equations
