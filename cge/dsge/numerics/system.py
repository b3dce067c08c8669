"""A model compiled once: everything that does not depend on the values of its parameters."""

import operator
from collections.abc import Callable
from functools import cache, cached_property, partial, reduce
from itertools import compress
from pathlib import Path
from typing import Any, NamedTuple, Protocol

import casadi
import numpy as np

from cge.common import Array, InputError
from cge.dsge.language.auxiliary import OnePeriodForm
from cge.dsge.language.declarations import declare
from cge.dsge.language.equations import MOST_VARIABLES
from cge.dsge.language.errors import placed
from cge.dsge.language.evaluate import Symbolic
from cge.dsge.language.syntax import Call, Expression, Statement, Symbol, symbols_in
from cge.dsge.language.whole_model import read_model
from cge.dsge.numerics.bounds import bounded_residual
from cge.dsge.numerics.compiled import Compiled, unknowns, vector
from cge.dsge.numerics.steady_block import SteadyStateBlock


class ClosedForm(Protocol):
    """A steady state that the user gives by formulas: `steady_state_model`, or a MATLAB file."""

    title: str
    assigned: set[str]  # the names that it may set
    needed: set[str]  # the parameters whose earlier values it needs

    def __call__(self, guess: Array, exogenous: Array, parameters: Array) -> tuple[Array, Array]:
        """Gives the steady state, and the parameters after it has set its own."""

    def first_fault(self, levels: Array, parameters: Array) -> str:
        """Names the first value that is not finite, with its place."""


class Matlab(NamedTuple):
    """The two things that a steady state may need from the user's .m files."""

    steady_state_file: Callable[["System", Path], ClosedForm]
    call_function: Callable[["System", Call, list, int], list]


class System:
    """The names, equations and compiled functions of one model file."""

    def __init__(self, path: Path, statements: list[Statement], matlab: Matlab) -> None:
        self.path, self.file, self.folder = path, path.name, path.absolute().parent
        self.names = declare(statements)
        self.equations = read_model(statements, self.names, self.file)
        blocks = [statement for statement in statements if statement.name == "steady_state_model"]
        self._statements, self._matlab = statements, matlab
        self.closed_form: ClosedForm | None = None
        if (beside := path.with_name(f"{path.stem}_steadystate.m")).is_file():
            self.closed_form = matlab.steady_state_file(self, beside)
        elif blocks:
            used = set(compress(self.names.parameters, self.used_parameters))
            given = self.equations.planner.instruments if self.names.multipliers else []  # type: ignore[union-attr]
            external = partial(matlab.call_function, self)
            self.closed_form = SteadyStateBlock(blocks, self.names, used, external, given)
        self._y, self._levels = unknowns(len(self.names.variables))
        self._x, self._exogenous = unknowns(len(self.names.shocks))
        self._p, self._parameters = unknowns(len(self.names.parameters))

    def __reduce__(self) -> tuple:
        """Pickles the statements alone.

        CasADi's buffers cannot be pickled, so another process compiles its own.
        """
        return System, (self.path, self._statements, self._matlab)

    def depends_on(self, parameter: str) -> bool:
        """Tells whether a parameter's value can reach the model, directly or through the steady state."""
        form, position = self.closed_form, self.names.parameters.get(parameter)
        if position is None or (form and not isinstance(form, SteadyStateBlock)):
            return True
        return bool(self.used_parameters[position] or (form and parameter in form.needed))

    @cached_property
    def used_parameters(self) -> Array:
        residuals = [equation.residual for equation in (*self.equations.dynamic, *self.equations.static)]
        residuals += [self.equations.planner.objective] if self.equations.planner else []
        residuals += [test for one in self.equations.constraints for test in (one.binds, one.relaxes)]
        used = {symbol.name for symbol in symbols_in(*residuals, *self.equations.expectations.values())}
        return np.array([name in used for name in self.names.parameters], dtype=bool)

    def at_rest(self, definitions: dict) -> Symbolic:
        """Reads expressions in the steady state, where dates do not matter."""

        def level(symbol: Symbol) -> Any:
            if symbol.name in definitions:
                return reader(definitions[symbol.name])
            kind = self.names.kinds[symbol.name]
            values = {"variable": self._levels, "shock": self._exogenous, "parameter": self._parameters}[kind]
            return values[getattr(self.names, f"{kind}s")[symbol.name]]

        reader = Symbolic(level)
        return reader

    def dated(self, dated: Callable[[Symbol], Any], definitions: dict) -> Symbolic:
        """Reads expressions out of the steady state; `dated` gives a variable or shock at its date."""
        at_rest = self.at_rest(definitions)
        return Symbolic(
            lambda one: at_rest(one) if one.name in self.names.parameters else dated(one), at_rest
        )

    @property
    def inputs(self) -> list[Any]:
        """The steady state, the exogenous values and the parameters, which every function here takes."""
        return [self._y, self._x, self._p]

    @cached_property
    def _static(self) -> Any:
        read = self.at_rest(self.equations.expectations)
        return casadi.densify(vector([read(equation.residual) for equation in self.equations.static]))

    @cached_property
    def static_residuals(self) -> Compiled:
        return Compiled(self.inputs, self._static)

    @cached_property
    def static_jacobian(self) -> Compiled:
        return Compiled(self.inputs, casadi.jacobian(self._static, self._y))

    @cached_property
    def static_terms(self) -> Compiled:
        """What each residual would be if none of its terms cancelled."""
        read = self.at_rest(self.equations.expectations)

        @cache
        def size(node: Expression) -> Any:
            if not isinstance(node, Call) or node.function not in ("+", "-", "*", "/"):
                is_log = isinstance(node, Call) and node.function in ("log", "ln")
                return casadi.fabs(read(node)) + int(
                    is_log
                )  # a log near 0 has the rounding of a number near 1
            if node.function == "/":
                return size(node.arguments[0]) / casadi.fabs(read(node.arguments[1]))
            return reduce(operator.mul if node.function == "*" else operator.add, map(size, node.arguments))

        sizes = vector([size(equation.residual) for equation in self.equations.static])
        return Compiled(self.inputs, casadi.densify(sizes))

    @cached_property
    def has_bounds(self) -> bool:
        return any("mcp" in equation.tags for equation in self.equations.dynamic)

    @cached_property
    def static_within_bounds(self) -> tuple[Compiled, Compiled]:
        """The static residuals and their Jacobian, when the equations obey their `mcp` tags."""
        read = self.at_rest(self.equations.expectations)
        residuals = vector(
            [bounded_residual(read, one, self.names.variables) for one in self.equations.static]
        )
        return Compiled(self.inputs, casadi.densify(residuals)), Compiled(
            self.inputs, casadi.jacobian(residuals, self._y)
        )

    def with_slopes(self, expression: Expression) -> Compiled:
        """Compiles a formula in today's variables, as [[value, slopes], [slopes, curvature]]."""
        value = self.at_rest({})(expression)
        curvature, slopes = casadi.hessian(value, self._y)
        return Compiled(self.inputs, casadi.blockcat(value, slopes.T, slopes, curvature))

    def static_blocks(self) -> list[tuple[list[int], list[int]]]:
        """Gives equations and variables of the steady state that can be solved one set after another."""
        count, rows, columns, row_ends, column_ends, _, _ = casadi.jacobian_sparsity(
            self._static, self._y
        ).btf()
        blocks = [
            (rows[slice(*row_ends[i : i + 2])], columns[slice(*column_ends[i : i + 2])]) for i in range(count)
        ]
        return blocks

    @cached_property
    def dynamics(self) -> "Dynamics":
        return Dynamics(self)


class Dynamics:
    """Derivatives of E f(y[-1], y, y[+1], u) = 0 in the steady state.

    y holds the declared `variables` and then auxiliaries. The Jacobian's columns are the `states` (those
    with a lag), all variables, the `forward` ones (those with a lead), and the shocks.
    """

    def __init__(self, system: System) -> None:
        form = OnePeriodForm(system.equations, system.names)
        self.variables = [*system.names.variables, *form.auxiliary]
        self.holds = form.holds
        if len(self.variables) > MOST_VARIABLES:
            raise InputError(
                placed(system.file, f"leads and lags take the model over {MOST_VARIABLES:,} variables.")
            )
        position = {name: index for index, name in enumerate(self.variables)}
        lagged, current, led = (unknowns(len(position))[1] for _ in range(3))
        shocks = unknowns(len(system.names.shocks))[1]

        def dated(symbol: Symbol) -> Any:
            if symbol.name in system.names.shocks:
                return shocks[system.names.shocks[symbol.name]]
            return (lagged, current, led)[symbol.shift + 1][position[symbol.name]]

        self._residuals = vector(list(map(system.dated(dated, form.auxiliary), form.residuals)))
        self.states, self.forward = (
            np.flatnonzero(casadi.which_depends(self._residuals, vector(block), 1, False))
            for block in (lagged, led)
        )
        self._arguments = vector(
            [*(lagged[i] for i in self.states), *current, *(led[i] for i in self.forward), *shocks]
        )
        at_rest = system.at_rest(form.auxiliary)
        levels = [at_rest(Symbol(name, system.equations.dynamic[0].place)) for name in self.variables]
        self._point = vector(
            [*(levels[i] for i in self.states), *levels, *(levels[i] for i in self.forward), system.inputs[1]]
        )
        self._inputs = system.inputs
        self._jacobian = casadi.jacobian(self._residuals, self._arguments)
        self.levels = Compiled(self._inputs, casadi.densify(vector(levels)))
        self.jacobian = self._in_steady_state(self._jacobian)
        self._lay_out_pencil()
        if system.equations.linear:
            self._check_linear(system)

    def _in_steady_state(self, expression: Any) -> Compiled:
        return Compiled(self._inputs, casadi.substitute(expression, self._arguments, self._point))

    def _check_linear(self, system: System) -> None:
        curved = casadi.which_depends(self._residuals, self._arguments, 2, True)
        for equation, is_curved in zip(system.equations.dynamic, curved, strict=False):
            if is_curved:
                raise InputError(
                    placed(
                        equation.place,
                        f"the model is declared linear, but {equation.title} is not. "
                        "Correct the equation, or write `model;` for `model(linear);`.",
                    )
                )

    @cached_property
    def hessian(self) -> Compiled:
        """The second derivatives, with a row for each non-zero of the Jacobian, and a column for each of its
        columns.
        """
        return self._in_steady_state(self._hessian)

    @cached_property
    def _hessian(self) -> Any:
        return casadi.jacobian(vector(self._jacobian.nonzeros()), self._arguments)

    @cached_property
    def third_derivatives(self) -> Compiled:
        """The third derivatives, with a row for each non-zero of `hessian`."""
        return self._in_steady_state(casadi.jacobian(vector(self._hessian.nonzeros()), self._arguments))

    @cached_property
    def residuals(self) -> Compiled:
        """The residuals in the steady state, which are not zero in another regime than its own."""
        return self._in_steady_state(casadi.densify(self._residuals))

    def split(self, jacobian: Array) -> tuple[Array, Array, Array, Array]:
        """Gives the columns for lags, current values, leads and shocks."""
        first, second, third = len(self.states), len(self.states) + len(self.variables), len(self.dated)
        return jacobian[:, :first], jacobian[:, first:second], jacobian[:, second:third], jacobian[:, third:]

    def _lay_out_pencil(self) -> None:
        """Works out where the Jacobian's columns go in [-today, tomorrow]; see `first_order`."""
        states, forward, count = self.states.tolist(), self.forward.tolist(), len(self.variables)
        size = len(states) + len(forward)
        self.dated = np.array([*states, *range(count), *forward])
        self.static = np.array(sorted(set(range(count)) - {*states, *forward}), dtype=np.intp)
        places = {column: column for column in range(len(states))}
        places |= {len(states) + variable: len(states) + i for i, variable in enumerate(forward)}
        places |= {len(states) + variable: size + i for i, variable in enumerate(states)}
        places |= {len(states) + count + i: size + len(states) + i for i in range(len(forward))}
        self.moving_columns = np.array(list(places), dtype=np.intp)
        self.pencil_columns = np.array(list(places.values()), dtype=np.intp)
        # A variable with both a lag and a lead is in the pencil twice, and a last row says that they agree.
        self.identities = np.zeros((size, 2 * size), order="F")
        for row, variable in enumerate(sorted({*states} & {*forward}), start=1):
            self.identities[-row, [len(states) + forward.index(variable), size + states.index(variable)]] = (
                -1,
                1,
            )
