"""The model's equations for all periods at once, solved by Newton's method."""

from typing import Any

import casadi
import numpy as np

from cge.common import Array
from cge.dsge.language.syntax import Symbol, difference
from cge.dsge.numerics.bounds import bounded_residual
from cge.dsge.numerics.compiled import Compiled, vector
from cge.dsge.numerics.lapack import lapack
from cge.dsge.numerics.system import System

_WIDEST_BAND = 20_000_000  # numbers; past this a general sparse solver is the faster
# Solved period by period, the factors stay within the band. SuperLU's own order can fill them far beyond it.
_IN_TIME = "NATURAL"


class Stacked:
    """The model's equations for every period of a path.

    A path has a row for each period, with `lags` rows before period 1 and `leads` after the last.

    Its columns are the `count` unknowns (the variables, then any EXPECTATION terms) and then the shocks.
    """

    def __init__(self, system: System, constants: tuple[Array, ...], periods: int, *, bounded: bool) -> None:
        """Compiles the equations for `periods` periods.

        `constants` are the system's inputs. With `bounded`, equations obey their `mcp` tags.
        """
        self.periods, self._constants, self._bounded = periods, constants, bounded
        terms = system.equations.expectations
        self.names = [*system.names.variables, *terms, *system.names.shocks]
        self.count = len(self.names) - len(system.names.shocks)
        symbols: dict[tuple[int, int], Any] = {}
        column = {name: position for position, name in enumerate(self.names)}
        read = system.dated(
            lambda one: symbols.setdefault((one.shift, column[one.name]), casadi.SX.sym("x")), terms
        )
        residuals = [
            bounded_residual(read, equation, system.names.variables) if bounded else read(equation.residual)
            for equation in system.equations.dynamic
        ]
        place = system.equations.dynamic[0].place
        residuals += [read(difference(Symbol(name, place), value)) for name, value in terms.items()]
        self.shifts, self.columns = np.array(list(symbols)).T
        self.lags, self.leads = max(-self.shifts.min(), 1), max(self.shifts.max(), 1)
        dated, stacked = vector(list(symbols.values())), casadi.densify(vector(residuals))
        self._residuals = Compiled([dated, *system.inputs], stacked, repeat=periods)
        self._jacobian = Compiled([dated, *system.inputs], casadi.jacobian(stacked, dated), repeat=periods)
        at_rest = system.at_rest(terms)
        self.row = Compiled(
            system.inputs, casadi.densify(vector([at_rest(Symbol(n, place)) for n in self.names]))
        )
        self._dates = np.arange(periods)[:, None] + self.shifts
        self.settling = self._let_settle(system.equations.differenced)

    def _let_settle(self, differenced: bool | list[str]) -> list[int]:
        """Ends the `differenced` variables with no change, and not at their terminal values.

        It returns their columns. Dynare applies a list of names to the first lead alone.
        """
        if not differenced:
            return []
        names = self.names[: self.count] if differenced is True else differenced
        chosen = np.isin(self.columns, [self.names.index(name) for name in names]) & (self.shifts > 0)
        beyond = self._dates >= self.periods if differenced is True else self._dates == self.periods
        self._dates[beyond & chosen] = self.periods - 1
        return sorted(set(self.columns[chosen].tolist()))

    def _dated(self, path: Array) -> Array:
        return path[self._dates + self.lags, self.columns]

    def residuals(self, path: Array) -> Array:
        return self._residuals.entries(self._dated(path), *self._constants)

    def solve(self, start: Array, steps: int = 50) -> tuple[Array, bool]:
        """Searches for a path. It returns the last one tried, and whether that solves the model."""
        path, residuals = start, self.residuals(start)
        for _ in range(steps):
            dated = self._dated(path)
            slopes = self._jacobian.entries(dated, *self._constants)
            if not (np.isfinite(residuals).all() and np.isfinite(slopes).all()):
                break
            # Each residual is set beside the size of its own terms, so that units do not matter.
            size = np.full_like(residuals, 1e-4)
            np.add.at(size.T, self._jacobian.rows, np.abs(slopes * dated[:, self._jacobian.columns]).T)
            done = bool(np.all(np.abs(residuals) <= 1e-10 * size))
            step = np.zeros_like(path)
            step[self.lags : -self.leads, : self.count] = self._step(slopes, residuals)
            if not np.isfinite(step).all():
                break
            for length in 0.5 ** np.arange(1 if done else 20):
                trial = self.residuals(path + length * step)
                if np.linalg.norm(trial / (1 + size)) < np.linalg.norm(residuals / (1 + size)):
                    path, residuals = path + length * step, trial
                    break
            else:
                return path, done
            if done:
                return path, True
        return path, False

    def _step(self, slopes: Array, residuals: Array) -> Array:
        """Gives Newton's step, or NaN if the equations do not determine the path."""
        entries, target = self._entries(slopes), -residuals.ravel()
        step = _solve_sparse(*entries, target)
        if self._bounded and not np.abs(step).max() < 1e10 * np.abs(target).max():
            step = _shortest_step(*entries, target)  # off its bound, a variable may enter no equation
        return step.reshape(residuals.shape)

    def undetermined(self, path: Array) -> list[str]:
        """Gives the variables on which, in some period of this path, no equation depends."""
        if not self._bounded:
            return []
        _, columns, slopes = self._entries(self._jacobian.entries(self._dated(path), *self._constants))
        weight = np.bincount(columns, np.abs(slopes), self.periods * self.count).reshape(-1, self.count)
        free = (weight <= 1e-9 * weight.max(axis=0)).any(axis=0)
        return [self.names[column] for column in np.flatnonzero(free)]

    def _entries(self, slopes: Array) -> tuple[Array, Array, Array]:
        """Gives the rows, columns and values of the whole Jacobian."""
        dates, variables = self._dates[:, self._jacobian.columns], self.columns[self._jacobian.columns]
        unknown = (dates >= 0) & (dates < self.periods) & (variables < self.count)
        rows = (np.arange(self.periods)[:, None] * self.count + self._jacobian.rows)[unknown]
        columns = (dates * self.count + variables)[unknown]
        return rows, columns, slopes[unknown]


def _shortest_step(rows: Array, columns: Array, values: Array, target: Array) -> Array:
    """Gives Levenberg and Marquardt's step, which leaves alone whatever the equations do not determine."""
    from scipy.sparse import csc_matrix, identity
    from scipy.sparse.linalg import spsolve

    slopes = csc_matrix((values, (rows, columns)), shape=(len(target), len(target)))
    damping = 1e-12 * max(np.abs(values).max(), 1) ** 2 * identity(len(target))
    return spsolve((slopes.T @ slopes + damping).tocsc(), slopes.T @ target, permc_spec=_IN_TIME)


def _solve_sparse(rows: Array, columns: Array, values: Array, target: Array) -> Array:
    below, above = (rows - columns).max(initial=0), (columns - rows).max(initial=0)
    if (2 * below + above + 1) * len(target) <= _WIDEST_BAND:
        band = np.zeros((2 * below + above + 1, len(target)), order="F")
        np.add.at(band, (below + above + rows - columns, columns), values)
        _, _, step, singular = lapack().dgbsv(below, above, band, target, overwrite_ab=1)
        return target * np.nan if singular else step
    from scipy.sparse import csc_matrix
    from scipy.sparse.linalg import splu

    slopes = csc_matrix((values, (rows, columns)), shape=(len(target), len(target)))
    slopes.eliminate_zeros()
    try:
        return splu(slopes, permc_spec=_IN_TIME).solve(target)
    except RuntimeError:
        return target * np.nan
