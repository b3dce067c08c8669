"""Finds the coefficients of a simple rule that give the least loss, and says how far to trust them."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from cge.common import Array, InputError, Message, NoSolution, joined, listing
from cge.dsge.grid import Grid
from cge.dsge.policy.problem import Loss, RuleProblem, term
from cge.dsge.policy.search import Descent, Search
from cge.dsge.results import Run, by_name
from cge.dsge.solution import check_covariance
from cge.dsge.state import State

MOST_STARTS = 1000
_FACTORS = 2.0 ** np.arange(-4, 5)  # on one weight, along the frontier


class RuleFinder:
    """Checks the problem that a state holds, searches for its optimum and reports on it."""

    def __init__(self, state: State) -> None:
        self.state, self.notes = state, list[str]()
        self.problem = state.memory(RuleProblem)
        self.coefficients = self.problem.coefficients
        weights = {pair: weight for pair, weight in self.problem.weights.items() if weight}
        self._check(bool(weights))
        self.limits = np.array([self._limits(name) for name in self.coefficients])
        self.given = state.parameters[list(self.coefficients.values())]
        self.moving = self.limits[:, 0] < self.limits[:, 1]
        if not self.moving.any():
            raise InputError("every one of osr_params is held at a value, so there is nothing to choose.")
        self.start = np.clip(self.given, *self.limits.T)
        if moved := self._named(self.start != self.given, self.coefficients):
            self.notes.append(
                Message(
                    "dsge.moved_inside",
                    "These began outside their bounds, and were moved inside: {names}.",
                    names=moved,
                )
            )
        base = state.parameters.copy()
        base[list(self.coefficients.values())] = self.start
        free = {name: at for (name, at), on in zip(self.coefficients.items(), self.moving, strict=True) if on}
        self.loss = Loss(state, base, free, weights)
        self.search = Search(self.loss, *self.limits[self.moving].T)

    def _check(self, weighted: bool) -> None:
        state, form = self.state, self.state.system.closed_form
        if not self.coefficients:
            raise InputError("osr has no coefficients to choose. Name them first: `osr_params g_y g_pi;`.")
        if not weighted:
            raise InputError("osr has no loss. Give it first: `optim_weights; y 1; pie 1; end;`.")
        if unset := [name for name, at in self.coefficients.items() if not np.isfinite(state.parameters[at])]:
            raise InputError(f"the search needs a value to start from. Give one to {listing(unset)}.")
        if form and (computed := [name for name in self.coefficients if name in form.assigned]):
            raise InputError(f"{listing(computed)} is set by {form.title}. Remove it from osr_params.")
        if stray := [name for name in self.problem.bounds if name not in self.coefficients]:
            raise InputError(f"{listing(stray)} has bounds, but is not in osr_params. Add it there.")
        check_covariance(state.covariance)
        if not state.covariance.any():
            raise InputError("no shock has a variance, so every rule has a loss of 0. Add a `shocks` block.")
        if not 1 <= self.problem.starts <= MOST_STARTS:
            raise InputError(f"the number of starts must be from 1 to {MOST_STARTS:,}.")
        first, *others = self.problem.frontier or [""]
        if first and (len(others) != 1 or first in others):
            raise InputError("a frontier is between two variables, as in --frontier y,pie.")
        if first and self.problem.weights.get((first, first), 0) <= 0:
            raise InputError(f"the frontier varies the weight of {first}, so give it one in optim_weights.")

    def _limits(self, name: str) -> tuple[float, float]:
        if (value := self.state.overrides.get(name)) is not None:
            self.notes.append(
                Message(
                    "dsge.held",
                    "{name} is held at {value:g}, as it was set for this run.",
                    name=name,
                    value=value,
                )
            )
            return value, value
        return self.problem.bounds.get(name, (-np.inf, np.inf))

    def _named(self, chosen: Sequence[bool] | Array, names: dict[str, int] | None = None) -> str:
        return listing(name for name, on in zip(names or self.loss.free, chosen, strict=True) if on)

    def find(self) -> None:
        start, state = self.start[self.moving], self.state
        self.start_loss = self.loss(start)
        fault = "" if np.isfinite(self.start_loss) else self.loss.fault(start)
        starts = self.search.starts(start, self.problem.starts, state.seed)
        if not starts:
            advice = (
                "no rule that was tried has a unique stable solution and a finite loss. Start from one that "
                "has, or widen the bounds. At the starting values,"
            )
            raise NoSolution(joined([advice, fault]))
        if fault:
            self.notes.append(
                Message(
                    "dsge.bad_starting_rule",
                    "The starting rule has no unique stable solution, or no finite loss.",
                )
            )
        best, self.descents = self.search.run(starts)
        self.best = self.search.onto_bounds(best)

    def _cautions(self, search: Search, best: Descent) -> Iterator[Message]:
        """Gives what makes an optimum unfit to quote as it stands."""
        point, every = best.point, range(len(best.point))
        if not best.settled:
            yield Message(
                "dsge.unsettled",
                "The search had not settled when it stopped. Start it again from this rule, with bounds.",
            )
        if edge := self._named([np.inf in search.nudged(point, at, 1e-4) for at in every]):
            yield (
                Message(
                    "dsge.edge",
                    "The rule is at the edge of determinacy: a slight change in {names} leaves no unique "
                    "stable solution, or no finite loss. Use osr_params_bounds to keep away from the edge.",
                    names=edge,
                )
            )
        inside = (search.low < point) & (point < search.high)
        far = inside & (np.abs(point) > 100 * np.maximum(np.abs(self.start[self.moving]), 1))
        further = np.clip(np.where(far, 2 * point, point), search.low, search.high)
        if far.any() and search.loss(further) <= best.loss + 1e-4 * abs(best.loss) + search.floor:
            yield (
                Message(
                    "dsge.runaway",
                    "The loss hardly rises, or goes on falling, as these grow: {names}. There may be no "
                    "finite optimum. Add osr_params_bounds, or a weight on the instrument.",
                    names=self._named(far),
                )
            )
        flat = [all(search.same(loss, best.loss) for loss in search.nudged(point, at, 0.5)) for at in every]
        if idle := self._named(np.array(flat) & ~far):
            yield Message(
                "dsge.idle",
                "The loss does not depend on {names} here, so the value shown is arbitrary.",
                names=idle,
            )

    def _other_optima(self) -> Iterator[Message]:
        best = self.best
        equal = [one for one in self.descents if self.search.same(one.loss, best.loss)]
        apart = [np.abs(one.point - best.point) > 0.1 * np.maximum(np.abs(best.point), 1) for one in equal]
        if names := self._named(np.any(apart, axis=0)):
            yield Message(
                "dsge.not_unique",
                "The optimum is not unique: other values of {names} give the same loss.",
                names=names,
            )
        if not self.loss.convex:
            yield Message(
                "dsge.negative",
                "These weights reward some fluctuations, so the loss can be negative. Check optim_weights.",
            )

    def report(self, run: Run) -> None:
        best, weights, names = self.best, self.loss.weights, list(self.coefficients)
        optimum = self.start.copy()
        optimum[self.moving] = best.point
        after = self.loss.terms(best.point)
        before = self.loss.terms(self.start[self.moving]) if self.start_loss < np.inf else after * np.nan
        sizes = np.array(list(weights.values()))
        totals = [np.nan, before @ sizes, best.loss]
        searches = [[*one.start, *one.point, one.loss] for one in self.descents]
        heads = [*(f"{name} from" for name in self.loss.free), *self.loss.free, "loss"]
        run.grids |= {
            "searches": Grid("Searches", range(1, len(searches) + 1), heads, searches, "start", False),
            "optimal_rule": Grid(
                "Optimal rule",
                names,
                ["start", "optimum", "lower", "upper"],
                np.column_stack((self.start, optimum, np.where(np.isinf(self.limits), np.nan, self.limits))),
                "parameter",
            ),
            "loss": Grid(
                "Loss",
                [*map(term, weights), "loss"],
                ["weight", "start", "optimum"],
                np.vstack((np.column_stack((sizes, before, after)), totals)),
                "term",
            ),
        }
        cautions = [*self._cautions(self.search, best), *self._other_optima()]
        reached = sum(self.search.same(one.loss, best.loss) for one in self.descents)
        run.data |= {
            "parameters": by_name(names, optimum.tolist()),
            "all_parameters": run.data["parameters"],
            "loss": best.loss,
            "initial_parameters": by_name(names, self.start.tolist()),
            "initial_loss": self.start_loss,
            "starts": len(self.descents),
            "starts_at_optimum": reached,
            "doubts": cautions,
        }
        for caution in cautions:
            self.state.warn(caution.at(run.place.message))
        run.notes += [
            Message(
                "dsge.searches",
                "{reached} of {total} searches reached this loss.",
                reached=reached,
                total=len(self.descents),
            ),
            *self._remarks(),
        ]

    def _remarks(self) -> Iterator[str]:
        yield from self.notes
        point, options = self.best.point, self.state.options
        if bound := self._named((point == self.search.low) | (point == self.search.high)):
            yield Message("dsge.at_bound", "These are at a bound: {names}.", names=bound)
        if any(options.get(name) for name in ("hp_filter", "bandpass_filter", "periods")):
            yield Message(
                "dsge.loss_unfiltered", "As in Dynare, the loss uses theoretical moments with no filter."
            )
        if used := [name for name in self.coefficients if name in self.state.read]:
            yield (
                Message(
                    "dsge.computed_from_rule",
                    "As in Dynare, values that the file computed from {names} stay as they were. To have "
                    "one follow the rule, define it with # in the model.",
                    names=listing(used),
                )
            )

    def frontier(self, run: Run, names: Sequence[str]) -> None:
        """Traces the variance frontier.

        It works outwards from the optimum, each search starting where the last ended, and from the optimum
        too.
        """
        pairs, rows = list(dict.fromkeys([*((name, name) for name in names), *self.loss.weights])), {}
        for factors in (_FACTORS[_FACTORS >= 1], _FACTORS[_FACTORS < 1][::-1]):
            point = self.best.point
            for weight in factors * self.loss.weights[pairs[0]]:
                loss = replace(self.loss, weights={**self.loss.weights, pairs[0]: weight})
                search = Search(loss, self.search.low, self.search.high)
                best = search.onto_bounds(search.run([point, self.best.point])[0])
                point = best.point
                rows[float(weight)] = [*loss.terms(point, pairs), *point, best.loss]
                for caution in self._cautions(search, best):
                    self.state.warn(
                        Message(
                            "dsge.frontier_caution",
                            "with a weight of {weight:g} on {name}: {caution}",
                            weight=weight,
                            name=names[0],
                            caution=caution,
                        ).at(run.place.message)
                    )
        weights, heads = sorted(rows), [*map(term, pairs), *self.loss.free, "loss"]
        values = np.array([rows[weight] for weight in weights])
        title = f"Variance frontier, by the weight of {names[0]}"
        run.grids["frontier"] = Grid(title, weights, heads, values, "weight")
        run.data["frontier"] = {"variables": list(names), "weight": weights, **by_name(heads, values.T)}
