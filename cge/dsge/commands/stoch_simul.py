"""The command `stoch_simul`."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import combinations_with_replacement
from typing import Any

import numpy as np

from cge.common import Array, InputError, Message, NoSolution, listing
from cge.dsge.commands.blocks import KNOWN_SHOCKS_UNUSED, Surprises
from cge.dsge.commands.checks import search_notes
from cge.dsge.commands.record import command
from cge.dsge.grid import Grid
from cge.dsge.language.errors import Unsupported
from cge.dsge.language.keywords import Form, Role
from cge.dsge.language.options import COUNT, FLAG, NAMES, NEUTRAL, NUMBER, PERIODS
from cge.dsge.language.syntax import Statement
from cge.dsge.numerics.first_order import failure_code
from cge.dsge.numerics.moments import Moments, band_gain, cancels, cholesky, hp_gain, moments
from cge.dsge.numerics.rule import Rule
from cge.dsge.numerics.simulation import (
    check_size,
    conditional_decomposition,
    draw_shocks,
    sample_moments,
    simulate,
)
from cge.dsge.outputs import Outputs
from cge.dsge.results import Run, by_name
from cge.dsge.solution import DROP, Solution, check_covariance, response_grid, solve
from cge.dsge.state import State

_SILENCERS = ("noprint", "nomoments", "nocorr", "nodecomposition", "nofunctions")
_NEUTRAL = """graph nograph nodisplay graph_format tex irf_plot_threshold dr_display_tol dr dr_algo
    k_order_solver aim_solver qz_zero_threshold sylvester sylvester_fixed_point_tol dr_cycle_reduction_tol
    dr_logarithmic_reduction_tol dr_logarithmic_reduction_maxiter lyapunov lyapunov_fixed_point_tol
    lyapunov_doubling_tol contemporaneous_correlation replic nomodelsummary"""
OPTIONS = {
    **dict.fromkeys(("order", "irf", "periods", "drop", "ar", "simul_replic", "solve_algo"), COUNT),
    **dict.fromkeys(("filtered_theoretical_moments_grid", "hp_ngrid"), COUNT),
    **dict.fromkeys(("hp_filter", "qz_criterium"), NUMBER),
    **dict.fromkeys(("linear", "loglinear", "pruning", "relative_irf", "print", *_SILENCERS), FLAG),
    **dict.fromkeys(_NEUTRAL.split(), NEUTRAL),
    "irf_shocks": NAMES,
    "conditional_variance_decomposition": PERIODS,
    "bandpass_filter": PERIODS._replace(read=lambda value: [6, 32] if value is True else PERIODS.read(value)),
}
MOST_LAGS = 1_000
# Between these standard deviations, Dynare's added variance is over a millionth of a variable's own.
_NOISE, _SLIGHT = 1e-12, 1e-4
MOST_STORED = 200  # past this many variables, results.json has responses only for those listed
DEFAULTS = {"order": 2, "irf": 40, "periods": 0, "drop": DROP, "ar": 5, "hp_filter": 0}


@dataclass
class Listed:
    """The variables that the last command named, which MATLAB's call shows again."""

    variables: tuple[str, ...] = ()


@command("stoch_simul", Role.COMPUTES, OPTIONS, form=Form.NAMES)
def stoch_simul(state: State, statement: Statement) -> Run | None:
    if statement.text:
        return _again(state, statement)
    state.options |= {"order": 2} | statement.options  # order alone does not stay set
    state.memory(Listed).variables = statement.symbols
    if statement.options.get("print"):
        state.options["noprint"] = False
    return simulate_and_report(state, statement)


def _again(state: State, call: Statement) -> Run | None:
    """Repeats the command for MATLAB's call. With `noprint`, a failure is a code for the loop to read."""
    (status,), own = call.symbols, state.workspace.get("var_list_")
    listed = tuple(own) if isinstance(own, list) else state.memory(Listed).variables
    try:
        state.workspace[status] = 0.0
        return simulate_and_report(state, replace(call, symbols=listed))
    except NoSolution as error:
        if not state.options.get("noprint"):
            raise
        state.workspace[status] = failure_code(error)
        state.warn(
            Message(
                "dsge.loop_without_solution",
                "for some parameters there was no solution, and so there is no run.",
            ).at(call.place.message)
        )
        return None


def simulate_and_report(state: State, statement: Statement) -> Run:
    """Solves with `state.options`. The tables show the command's variables, and results.json has them all."""
    names, options = state.system.names, DEFAULTS | state.options
    shown = {
        name: names.position(name, "variable", statement.place)
        for name in statement.symbols or names.own_variables
    }
    inherited = "periods" not in statement.options and options["periods"] == options.get("forecast_periods")
    if inherited and options["periods"] <= options["drop"]:
        options["periods"] = 0  # a forecast's horizon stays set, but is too short for Dynare to simulate
    if options["ar"] > MOST_LAGS:
        raise InputError(f"ar={options['ar']} is over the limit of {MOST_LAGS:,}.")
    check_covariance(state.covariance)
    solution = solve(state, options["order"], bool(options.get("loglinear")), bool(options.get("pruning")))
    state.parameters = solution._rule.parameters.copy()
    notes = search_notes(state, state.levels, solution._levels)
    run = Run(statement.name, statement.place, notes=notes, solution=solution)
    run.data = {
        "order": solution.order,
        "loglinear": solution.loglinear,
        "pruning": solution._pruning,
        "variables": list(shown),
        "parameters": by_name(names.parameters, solution._rule.parameters),
        "shock_std": by_name(names.shocks, np.sqrt(state.covariance.diagonal())),
        "steady_state": by_name(names.variables, solution._levels),
    }
    if planner := state.system.equations.planner:
        kind = "commitment" if planner.commits else "discretion"
        run.data["policy"] = {"kind": kind, "instruments": list(planner.instruments)}
    report = _Report(state, run, solution, shown, options)
    report.rule()
    report.moments(report.simulation() if options["periods"] else report.theory())
    report.conditional_decomposition()
    report.responses()
    report.keep()
    state.workspace["var_list_"] = list(statement.symbols)
    return run


def initial_states(state: State, rule: Rule) -> Array | None:
    """Gives the states' deviations under histval, in which what is left out is 0."""
    if state.history is None:
        return None
    holds = state.system.dynamics.holds
    held = [holds.get(rule.variables[state], (rule.variables[state], 0)) for state in rule.states]
    levels = np.array([state.history.get((name, -lag), 0.0) for name, lag in held])
    if rule.loglinear:
        logged = np.array([name in state.system.names.variables for name, _ in held], dtype=bool)
        if np.any(levels[logged] <= 0):
            raise InputError("with loglinear, histval must give every lagged variable a positive value.")
        levels[logged] = np.log(levels[logged])
    return levels - rule.steady[rule.states]


class _Report:
    def __init__(
        self, state: State, run: Run, solution: Solution, shown: dict[str, int], options: dict
    ) -> None:
        self.state, self.run, self.solution, self.shown, self.options = state, run, solution, shown, options
        self.names, self.rows, self.solved = state.system.names, list(shown.values()), solution._rule
        self.stored = self.names.variables if len(self.names.variables) <= MOST_STORED else shown
        self.random = {
            name: at for name, at in self.names.shocks.items() if name not in self.names.deterministic
        }
        if (state.known_shocks and not self.names.deterministic) or state.memory(Surprises).given:
            run.notes.append(KNOWN_SHOCKS_UNUSED)
        if options.get("simul_replic", 1) > 1:
            run.notes.append(
                Message(
                    "dsge.one_simulation",
                    "simul_replic: only the first simulation is made. Dynare's moments also use it alone.",
                )
            )
        if state.system.has_bounds or state.system.equations.constraints:
            run.notes.append(
                Message(
                    "dsge.no_bounds_here", "As in Dynare, no bound or constraint is imposed in this command."
                )
            )
        if solution.loglinear:
            run.notes.append(Message("dsge.logs", "Responses and moments are for the logs of the variables."))

    def _table(self, key: str, title: str, columns: Sequence[Any], values: Array, *silencers: str) -> None:
        printed = not any(self.options.get(option) for option in ("noprint", *silencers))
        self.run.grids[key] = Grid(title, list(self.shown), columns, values[self.rows], printed=printed)

    def _nested(self, columns: Sequence[str] | dict[str, int], values: Array) -> dict[str, dict[str, float]]:
        return {name: by_name(columns, values[row].tolist()) for name, row in self.stored.items()}

    def rule(self) -> None:
        self._table("steady_state", "Steady state", ["steady_state"], self.solution._levels)
        slopes = np.hstack((self.solved.transition, self.solved.impact))
        title = "Decision rule" + (", first-order terms" if self.solution.order > 1 else "")
        arguments = self.solution._arguments
        self._table("decision_rule", title, arguments, slopes, "nofunctions")
        self.run.data["decision_rule"] = self._nested(arguments, slopes[: self.solved.declared])
        if self.solved.curvature is not None and self.solved.risk is not None:
            first, second = np.triu_indices(len(arguments))
            products = [f"{arguments[i]}*{arguments[j]}" for i, j in zip(first, second, strict=True)]
            terms = self.solved.curvature[:, first, second] / np.where(first == second, 2, 1)
            title, values = (
                "Decision rule, second-order terms",
                np.column_stack((self.solved.risk / 2, terms)),
            )
            self._table("second_order_terms", title, ["risk", *products], values, "nofunctions")
            self.run.data["risk"] = by_name(self.names.variables, values[: self.solved.declared, 0])
        if self.solved.cubic is not None and self.solved.risk_slopes is not None:
            self._third_order_terms(self.solved.cubic[self.rows], self.solved.risk_slopes)

    def _third_order_terms(self, cubic: Array, risk_slopes: Array) -> None:
        arguments = self.solution._arguments
        self._table(
            "risk_slopes",
            "Decision rule, what risk adds to the slopes",
            arguments,
            risk_slopes / 2,
            "nofunctions",
        )
        triples = list(combinations_with_replacement(range(len(arguments)), 3))
        orderings = np.array([{1: 1, 2: 3, 3: 6}[len(set(triple))] for triple in triples])
        self.run.grids["third_order_terms"] = Grid(
            "Decision rule, third-order terms",
            list(self.shown),
            ["*".join(arguments[at] for at in triple) for triple in triples],
            cubic[:, *np.transpose(triples)] * orderings / 6,
            printed=self.run.grids["risk_slopes"].printed,
        )

    def keep(self) -> None:
        """Leaves the results where later commands and MATLAB lines find them."""
        kept, data = self.state.memory(Outputs), self.run.data
        kept.solution, kept.foreseen = self.solution, False
        paths = {
            f"{name}_{shock}": paths[name][None, :]
            for shock, paths in data["irf"].items()
            for name in self.shown
        }
        self.state.workspace.update(
            {name: path.T for name, path in paths.items() if name not in self.names.kinds}
        )
        kept.fields |= {"irfs": kept.fields.get("irfs", {}) | paths} if paths else {}
        if not self.options.get("nomoments"):
            kept.fields |= {
                "mean": self.found.mean[self.rows, None],
                "var": self.found.covariance[np.ix_(self.rows, self.rows)],
                "var_list": list(self.shown),
            }
            if "variance_decomposition" in self.run.grids:
                kept.fields["variance_decomposition"] = self.run.grids["variance_decomposition"].values

    def _third_order_theory(self, filtered: bool) -> Moments:
        if self.options.get("nomoments"):
            return Moments.unknown(self.solved.declared, self.options["ar"])
        found = self.solution._third_order_moments(self.options["ar"], filtered)
        if np.isnan(found.mean).all():
            self.run.notes.append(
                Message(
                    "dsge.no_third_moments",
                    "With a unit root or over 40 states there are no theoretical moments at third order. "
                    "Simulate them with `periods`.",
                )
            )
        elif not self.solution._pruning:
            self.run.notes.append(
                Message(
                    "dsge.pruned_moments",
                    "Moments are those of the pruned model. Without `pruning`, Dynare gives none.",
                )
            )
        else:
            self.run.notes.append(
                Message(
                    "dsge.third_autocorrelations",
                    "The autocorrelations are exact. At third order, Dynare 5.3's can be slightly off.",
                )
            )
        return found

    def theory(self) -> Moments:
        options, smoothing, band = (
            self.options,
            self.options["hp_filter"],
            self.options.get("bandpass_filter"),
        )
        if band and (smoothing or len(band) != 2):
            raise InputError("give either hp_filter or bandpass_filter=[SHORTEST LONGEST], and not both.")
        gain = hp_gain(smoothing) if smoothing else band_gain(*band) if band else None
        grid = options.get("filtered_theoretical_moments_grid", options.get("hp_ngrid", 512))
        if gain and not 2 * options["ar"] < grid <= 2**20:
            raise InputError("the grid of frequencies must be over twice `ar`, and at most 2^20.")
        self.run.data |= {"moments": "theoretical", "hp_filter": smoothing, "bandpass_filter": band}
        if self.solution.order == 3:
            return self._third_order_theory(bool(gain))
        pruned = self.solution.order == 2 and self.solution._pruning and not gain
        found = moments(
            self.solved, self.state.covariance, lags=options["ar"], gain=gain, grid=grid, pruning=pruned
        )
        if self.solution.order == 2 and not pruned:
            self.run.notes.append(
                Message(
                    "dsge.second_order",
                    "Means are accurate to second order; other moments use the first-order terms.",
                )
            )
        if unbounded := [
            name for name, row in self.shown.items() if np.isnan(found.std[row] + found.mean[row])
        ]:
            self.run.notes.append(
                Message(
                    "dsge.unit_root",
                    "A unit root leaves these without moments: {names}.",
                    names=listing(unbounded),
                )
            )
        if np.isnan(found.std + found.mean).any() and len(unbounded) < len(self.shown):
            self.run.notes.append(
                Message(
                    "dsge.beside_unit_root",
                    "The moments given are exact. Beside a unit root Dynare can leave some out, and at "
                    "second order give other means.",
                )
            )
        if still := [name for name, row in self.shown.items() if _NOISE < found.std[row] < _SLIGHT]:
            self.run.notes.append(
                Message(
                    "dsge.hardly_moves",
                    "These hardly move: {names}. Dynare adds 1e-14 to each shock's variance, so its moments "
                    "of them can differ.",
                    names=listing(still),
                )
            )
        if cancelling := [name for name, row in self.shown.items() if cancels(self.solved, found, row)]:
            self.state.warn(
                Message(
                    "dsge.terms_cancel",
                    "very large second-order terms cancel in {names}, so rounding may spoil the means. "
                    "Replace states that move together, such as assets and debt, by their difference.",
                    names=listing(cancelling),
                ).at(self.run.place.message)
            )
        return found

    def simulation(self) -> Moments:
        periods, drop, lags = (self.options[name] for name in ("periods", "drop", "ar"))
        if self.options.get("bandpass_filter"):
            raise Unsupported("bandpass_filter is not supported with periods. Remove one of the two.")
        if periods <= drop + lags + 1:
            raise InputError(
                f"periods={periods} leaves too few once the first {drop} are dropped. Lower `drop`."
            )
        check_size(periods, len(self.solved.steady))
        random = self.state.random = self.state.random or np.random.default_rng(self.state.seed)
        shocks = draw_shocks(self.state.covariance, periods, random)
        path = simulate(
            self.solved, shocks, start=initial_states(self.state, self.solved), pruning=self.solution._pruning
        )
        path = self.state.memory(Outputs).simulation = path + self.solved.steady[: self.solved.declared]
        self.state.workspace.update({name: path[:, [row]] for name, row in self.names.variables.items()})
        self.run.grids["simulation"] = Grid(
            "Simulation", range(1, periods + 1), list(self.shown), path[:, self.rows], "period", printed=False
        )
        self.run.data |= {
            "moments": "simulated",
            "hp_filter": self.options["hp_filter"],
            "seed": self.state.seed,
        }
        self.run.data["sample"] = periods - drop
        self.run.data["simulation"] = by_name(self.shown, path.T[self.rows])
        self.run.notes.append(
            Message(
                "dsge.simulated",
                "Moments are those of {periods:,} simulated periods (seed {seed}). The draws are not "
                "Dynare's, so they differ from its moments by sampling error.",
                periods=periods - drop,
                seed=self.state.seed,
            )
        )
        return sample_moments(path[drop:], lags, self.options["hp_filter"])

    def moments(self, found: Moments) -> None:
        self.found, variables, data = found, self.names.variables, self.run.data
        data |= {
            "mean": by_name(variables, found.mean),
            "std": by_name(variables, found.std),
            "correlation": self._nested(self.stored, found.correlation[:, list(self.stored.values())]),
            "autocorrelation": by_name(variables, found.autocorrelation.T),
        }
        title = f"{data['moments'].capitalize()} moments"
        if data["hp_filter"] or data.get("bandpass_filter"):
            title += (
                f" (HP filter, lambda {data['hp_filter']:g})" if data["hp_filter"] else " (band-pass filter)"
            )
        columns = np.column_stack((found.mean, found.std, found.std**2))
        self._table("moments", title, ["mean", "std", "variance"], columns, "nomoments")
        if (shares := found.decomposition) is not None and self.random:
            shares = shares[:, list(self.random.values())]
            data["variance_decomposition"] = self._nested(self.random, shares)
            title, shocks = "Variance decomposition (%)", list(self.random)
            self._table("variance_decomposition", title, shocks, shares, "nomoments", "nodecomposition")
        correlation = found.correlation[:, self.rows]
        self._table("correlations", "Correlations", list(self.shown), correlation, "nomoments", "nocorr")
        if lags := range(1, self.options["ar"] + 1):
            self._table(
                "autocorrelations", "Autocorrelations, by lag", lags, found.autocorrelation.T, "nomoments"
            )

    def conditional_decomposition(self) -> None:
        if (horizons := self.options.get("conditional_variance_decomposition")) and self.random:
            shares = conditional_decomposition(self.solved, self.state.covariance, horizons)
            shares = shares[:, :, list(self.random.values())]
            if self.solution.order > 1:
                self.run.notes.append(
                    Message("dsge.first_order_shares", "The shares of forecast errors are of first order.")
                )
            self.run.data["conditional_variance_decomposition"] = {
                horizon: self._nested(self.random, part)
                for horizon, part in zip(horizons, shares, strict=True)
            }
            self.run.grids["conditional_variance_decomposition"] = Grid(
                "Forecast error variance decomposition (%)",
                [(horizon, name) for horizon in horizons for name in self.shown],
                list(self.random),
                shares[:, self.rows],
                "horizon, variable",
                printed=not self.options.get("noprint"),
            )

    def responses(self) -> None:
        periods, wanted = self.options["irf"], self.options.get("irf_shocks", self.names.shocks)
        positions = {shock: self.names.position(shock, "shock", self.run.place) for shock in wanted}
        paths = self.solution._responses(periods, self.options["drop"]) if periods else {}
        paths = {shock: path for shock, path in paths.items() if shock in positions}
        if self.options.get("relative_irf"):
            self.run.data["relative_irf"] = True
            paths = {shock: self._relative(positions[shock], periods) for shock in paths}
        self.run.data["irf"] = {
            shock: {name: path[:, row] for name, row in self.stored.items()} for shock, path in paths.items()
        }
        if paths:
            self.run.grids["irf"] = response_grid(paths, self.shown, periods)
            if self.solution.order > 1:
                self.run.notes.append(
                    Message(
                        "dsge.exact_responses",
                        "Responses are exact means over histories, with pruning; `replic` is not needed.",
                    )
                )
        elif periods:
            self.run.notes.append(
                Message(
                    "dsge.no_responses",
                    "There are no responses, as no shock has a variance. Add a `shocks` block.",
                )
            )

    def _relative(self, shock: int, periods: int) -> Array:
        """Gives 100 times the response to a shock of 1 at first order, and to one of 0.01 at higher."""
        impulse = cholesky(self.state.covariance)[:, shock]
        if not impulse[shock]:
            raise InputError("relative_irf needs shocks that are not perfectly correlated.")
        # Dynare falls back on first order if the equations have no second derivatives.
        curved = self.solution.order > 1 and len(self.state.system.dynamics.hessian.rows)
        size = 0.01 if curved else 1.0
        return 100 * self.solution._response(size * impulse / impulse[shock], periods, self.options["drop"])
