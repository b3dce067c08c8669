"""Paths with occasionally binding constraints, by OccBin's method (Guerrieri and Iacoviello, 2015).

Each regime is linearised around the steady state of the regime in which no constraint binds. After each
surprise, the periods in which each constraint binds are guessed, and revised until the path bears them out.
"""

from functools import cache

import casadi
import numpy as np

from cge.common import Array, InputError, NoSolution, listing
from cge.dsge.numerics.compiled import Compiled, unknowns, vector
from cge.dsge.numerics.rule import Rule
from cge.dsge.numerics.system import System


class Piecewise:
    """A model's regimes, looking `horizon` periods ahead. A guess has a row for each period, and a column
    that says whether each constraint binds.
    """

    def __init__(self, system: System, rule: Rule, horizon: int, rounds: int, one_at_a_time: bool) -> None:
        self._system, self._rule, self._horizon = system, rule, horizon
        self._rounds, self._one_at_a_time = rounds, one_at_a_time
        self._constants = (rule.steady[: rule.declared], rule.exogenous, rule.parameters)
        self._names = [one.name for one in system.equations.constraints]
        today, levels = unknowns(rule.declared)
        read = system.dated(lambda one: levels[system.names.variables[one.name]], {})
        tests = [read(test) for one in system.equations.constraints for test in (one.binds, one.relaxes)]
        self._tests = Compiled([today, *system.inputs], casadi.densify(vector(tests)), repeat=horizon)
        self._regime = cache(self._linearised)
        if (at_rest := self._verdicts(np.zeros((horizon, rule.declared)))[0][0]).any():
            raise InputError(
                f"{listing(np.compress(at_rest, self._names).tolist())} binds in the steady state. The relax "
                "equations must be those of the steady state: swap the bind and relax tags and conditions."
            )

    def simulate(self, shocks: Array, periods: int) -> tuple[Array, Array]:
        """Gives the deviations from the steady state, and the regimes, under each period's surprises."""
        path = np.zeros((periods + self._horizon, len(self._rule.steady)))
        regimes = np.zeros((len(path), len(self._names)), dtype=bool)
        for period in np.flatnonzero(shocks.any(axis=1)).tolist():
            ahead = slice(period, period + self._horizon)
            start = path[period - 1, self._rule.states] if period else np.zeros(len(self._rule.states))
            regimes[ahead] = self._settle(start, shocks[period], regimes[ahead], period + 1)
            following = np.flatnonzero(shocks[period + 1 :].any(axis=1))
            length = int(following[0]) + 1 if len(following) else periods - period
            path[period : period + length] = self._path(start, shocks[period], regimes[ahead], length)
        return path[:periods, : self._rule.declared], regimes[:periods]

    def _settle(self, start: Array, shock: Array, guess: Array, period: int) -> Array:
        tried: set[bytes] = set()
        while len(tried) < self._rounds and guess.tobytes() not in tried:
            tried.add(guess.tobytes())
            binds, relaxes = self._verdicts(self._path(start, shock, guess, self._horizon))
            freed = guess & relaxes
            if self._one_at_a_time:
                freed &= np.cumsum(freed[::-1], axis=0)[::-1] == 1
            revised = (guess | binds) & ~freed
            if (revised == guess).all():
                if guess[-1].any():
                    raise NoSolution(
                        f"after the shock in period {period}, a constraint still binds {self._horizon - 1} "
                        "periods ahead. Raise simul_check_ahead_periods, or make the shock smaller."
                    )
                return guess
            guess = revised
        why = (
            "the guesses go round in a circle, so there may be no such path. Try simul_curb_retrench, or a "
            "smaller shock"
            if guess.tobytes() in tried
            else f"{self._rounds} guesses were not enough. Raise simul_maxit"
        )
        raise NoSolution(f"no regimes were found for the shock in period {period}: {why}.")

    def _verdicts(self, path: Array) -> tuple[Array, Array]:
        """Tells, for each period and constraint, whether it should start and stop binding."""
        levels = path[:, : self._rule.declared] + self._constants[0]
        tests = self._tests.entries(levels, *self._constants) > 0
        return tests[:, 0::2], tests[:, 1::2]

    def _linearised(self, regime: tuple[bool, ...]) -> tuple[Array, Array, Array]:
        """Gives a regime's slopes in today's and tomorrow's variables, and then in (states, shocks, 1)."""
        system, (steady, exogenous, parameters) = self._system, self._constants
        parameters = parameters.copy()
        parameters[[system.names.parameters[one.switch] for one in system.equations.constraints]] = regime
        model, point = system.dynamics, (steady, exogenous, parameters)
        lagged, current, led, shocks = model.split(model.jacobian.matrix(*point))
        return current, led, np.column_stack((lagged, shocks, model.residuals.entries(*point)))

    def _path(self, start: Array, shock: Array, guess: Array, length: int) -> Array:
        """Gives the path that people expect, with each period's rule worked out backwards from the last."""
        rule, forward, count = self._rule, self._system.dynamics.forward, len(start)
        rules = [np.column_stack((rule.transition, rule.impact, np.zeros(len(rule.steady))))]
        for regime in guess[: np.flatnonzero(guess.any(axis=1)).max(initial=-1) + 1][::-1]:
            current, led, given = self._regime(tuple(regime))
            current, given = current.copy(), given.copy()
            current[:, rule.states] += led @ rules[-1][forward, :count]
            given[:, -1] += led @ rules[-1][forward, -1]
            try:
                rules.append(-np.linalg.solve(current, given))
            except np.linalg.LinAlgError:
                binding = listing(np.compress(regime, self._names).tolist()) or "nothing"
                raise NoSolution(
                    f"the equations do not determine every variable while {binding} binds. "
                    "Check those tagged bind."
                ) from None
        path, known = np.zeros((length, len(rule.steady))), np.concatenate((start, shock, [1.0]))
        for today in path:
            today[:] = (rules.pop() if len(rules) > 1 else rules[0]) @ known
            known[:count], known[count:-1] = today[rule.states], 0
        return path
