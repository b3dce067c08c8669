"""IPOPT through cyipopt or CasADi, with the exact sparse Jacobian.

A square system has nothing to optimise, so the objective and the Hessian are zero.
"""

from functools import cache
from importlib import import_module
from types import SimpleNamespace
from typing import Any

import numpy as np

from cge.common import Array, InputError, Message, uninterrupted
from cge.solve.compile.equations import Equations
from cge.solve.methods.newton import AIM, Attempt, largest_error

NAMES = {"cyipopt": "IPOPT (cyipopt)", "casadi": "IPOPT (CasADi)"}
_OPTIONS = {
    "print_level": 0,
    "sb": "yes",
    "option_file_name": "",
    "tol": AIM,
    "constr_viol_tol": AIM,
    "acceptable_constr_viol_tol": 1e-10,
    "acceptable_iter": 3,
    "nlp_scaling_method": "none",
}


@cache
def _has_cyipopt() -> bool:
    try:
        import_module("cyipopt")
    except (ImportError, OSError):
        return False
    return True


def binding(solver: str) -> str:
    """The binding that a choice of solver uses."""
    if solver == "cyipopt" and not _has_cyipopt():
        raise InputError(
            Message(
                "solver.no_cyipopt",
                'cyipopt is not installed. Install it, or use the solver "ipopt" for CasADi\'s IPOPT.',
            )
        )
    return "cyipopt" if solver != "casadi" and _has_cyipopt() else "casadi"


class Problem:
    """The functions that IPOPT calls. They remember the best point, which IPOPT may leave when it fails."""

    def __init__(self, equations: Equations, v: Array, z: Array) -> None:
        self.equations, self._v = equations, v
        self.best, self.error = z, np.inf

    def residual(self, z: Array) -> Array:
        residual = self.equations.residual(self._v, z)
        if (error := largest_error(self.equations, residual, z)) < self.error:
            self.best, self.error = z.copy(), error
        return residual

    def entries(self, z: Array) -> Array:
        self.equations.residual(self._v, z)
        # A derivative that is not finite can crash IPOPT, and so can its own option to check for one.
        return np.nan_to_num(self.equations.entries(self._v), posinf=0.0, neginf=0.0)


def ipopt(through: str, equations: Equations, v: Array, z: Array, most: int = 60) -> Attempt:
    problem = Problem(equations, v, z)
    problem.residual(z)
    iterations = 0
    if len(z) and problem.error < np.inf:
        run = _cyipopt if through == "cyipopt" else _casadi
        iterations = run(problem, z, _OPTIONS | {"max_iter": most})
    return Attempt(problem.best, problem.error, iterations)


def _cyipopt(problem: Problem, z: Array, options: dict[str, Any]) -> int:
    import cyipopt

    pattern, zeros, counts = problem.equations.jacobian, np.zeros(len(z)), [0]
    callbacks = SimpleNamespace(
        objective=lambda z: 0.0,
        gradient=lambda z: zeros,
        constraints=problem.residual,
        jacobian=problem.entries,
        jacobianstructure=lambda: (pattern.rows, pattern.columns),
        hessian=lambda z, multipliers, factor: zeros[:1],
        hessianstructure=lambda: (np.zeros(1, dtype=int), np.zeros(1, dtype=int)),
        intermediate=lambda mode, iteration, *rest: counts.append(iteration),
    )
    solver = cyipopt.Problem(n=len(z), m=len(z), problem_obj=callbacks, cl=zeros, cu=zeros)
    for name, setting in options.items():
        solver.add_option(name, setting)
    solver.solve(z)
    return counts[-1]


@uninterrupted()  # CasADi takes Ctrl-C as a wish to end this one solve, and tells no one.
def _casadi(problem: Problem, z: Array, options: dict[str, Any]) -> int:
    import casadi

    size, pattern = len(z), problem.equations.jacobian
    dense = casadi.Sparsity.dense(size)
    sparse = casadi.Sparsity.triplet(size, size, pattern.rows.tolist(), pattern.columns.tolist())

    class Wrapped(casadi.Callback):
        def __init__(self, function: Any, result: Any) -> None:
            super().__init__()
            self.function, self.result = function, result
            self.construct(function.__name__, {})

        def get_sparsity_in(self, i: int) -> Any:
            return dense

        def get_sparsity_out(self, i: int) -> Any:
            return self.result

        def has_eval_buffer(self) -> bool:
            return True

        def eval_buffer(self, arguments: Any, results: Any) -> int:
            np.frombuffer(results[0])[:] = self.function(np.frombuffer(arguments[0]))
            return 0

    residual, entries = Wrapped(problem.residual, dense), Wrapped(problem.entries, sparse)
    x, p = casadi.MX.sym("x", size), casadi.MX.sym("p", 0)
    multipliers = [casadi.MX.sym("objective"), casadi.MX.sym("equations", size)]
    settings = {
        "ipopt": options,
        "jac_g": casadi.Function("jac_g", [x, p], [residual(x), entries(x)]),
        "grad_f": casadi.Function("grad_f", [x, p], [casadi.MX(0), casadi.MX.zeros(size)]),
        "hess_lag": casadi.Function("hess_lag", [x, p, *multipliers], [casadi.MX(size, size)]),
        "no_nlp_grad": True,
        "calc_lam_p": False,
        "print_time": False,
        "show_eval_warnings": False,
    }
    solver = casadi.nlpsol("square", "ipopt", {"x": x, "f": 0, "g": residual(x)}, settings)
    solver(x0=z, lbg=0, ubg=0)
    return int(solver.stats()["iter_count"])
