"""A block and a command that Dynare does not have, in one file, as a contributor would add them."""

from dataclasses import dataclass, field

from cge.dsge.commands.record import command
from cge.dsge.commands.values import number
from cge.dsge.grid import Grid
from cge.dsge.language.keywords import Form, Role
from cge.dsge.language.options import COUNT
from cge.dsge.results import Run, by_name


@dataclass
class Impulses:
    sizes: dict[str, float] = field(default_factory=dict)


@command("impulse_sizes", Role.SETS, {}, rows="assignment")
def impulse_sizes(state, block):
    for row in block.rows:
        state.memory(Impulses).sizes[row.names[0]] = number(state, row.cells[0])


@command("cumulative_response", Role.COMPUTES, {"periods": COUNT}, form=Form.NAMES)
def cumulative_response(state, statement):
    """Sums each listed variable's response to the impulses."""
    names, rule, sizes = state.system.names, state.solve(), state.memory(Impulses).sizes
    response, total = rule.impact @ [sizes.get(shock, 0) for shock in names.shocks], 0
    for _ in range(statement.options["periods"]):
        total, response = total + response, rule.transition @ response[rule.states]
    sums = [total[names.position(name, "variable", statement.place)] for name in statement.symbols]
    grid = Grid("Cumulative responses", statement.symbols, ["sum"], sums)
    return Run(statement.name, statement.place, by_name(statement.symbols, sums), {"cumulative": grid})
