"""The options of `estimation` and its kin. Any that is not listed here is refused by name."""

from typing import Any

from cge.common import InputError, Message
from cge.dsge.language.errors import Unsupported
from cge.dsge.language.options import COUNT, FLAG, NAMES, NEUTRAL, NUMBER, PERIODS, TEXT, Kind
from cge.dsge.language.syntax import Statement
from cge.dsge.outputs import Outputs
from cge.dsge.state import State


def _each(kind: Kind, names: str) -> dict[str, Kind]:
    return dict.fromkeys(names.split(), kind)


def _between(low: float, high: float, expected: str, kind: Kind = NUMBER) -> Kind:
    def read(value: Any) -> float:
        if not low <= kind.read(value) <= high:
            raise ValueError
        return kind.read(value)

    return Kind(expected, read)


_SWITCH = Kind("0 or 1", lambda value: {0: False, 1: True}[value])
_SHARE = _between(1e-9, 1 - 1e-9, "a number between 0 and 1")
_POSITIVE = _between(1e-300, 1e300, "a number above 0")
_SOME = _between(1, 1e15, "a whole number from 1 on", COUNT)
_HORIZON = _between(0, 10_000, "a whole number up to 10,000", COUNT)
_NAME = Kind("a name", lambda value: f"{value:.15g}" if isinstance(value, float) else str(value))


def _one_number(name: str) -> Kind:
    """Gives the kind of `first_obs` and `nobs`, which Dynare also lets be a range."""

    def read(value: Any) -> int:
        if isinstance(value, list) and (len(value) > 1 or ":" in str(value)):
            raise Unsupported(f"a range for {name} (recursive estimation) is not supported. Give one number.")
        return _SOME.read(value[0] if isinstance(value, list) and value else value)

    return _SOME._replace(read=read)


def _no_looser(name: str, default: float) -> Kind:
    """Gives the kind of a tolerance under which Dynare's filter takes a variance for zero."""

    def read(value: Any) -> float:
        if NUMBER.read(value) > default:
            raise Unsupported(
                f"{name} above {default:g} is not supported, as it can make Dynare drop observations. "
                "Remove the option, or scale the data up."
            )
        return value

    return NUMBER._replace(read=read)


# Accepted, since results are sound without them, but each is named in a warning.
_REPLACED = {
    **dict.fromkeys(
        ("optim", "additional_optimizer_steps"),
        Message("dsge.own_stopping_rules", "the search for the mode has its own stopping rules"),
    ),
    **dict.fromkeys(
        ("taper_steps", "geweke_interval", "raftery_lewis_diagnostics", "raftery_lewis_qrs"),
        Message("dsge.own_diagnostics", "convergence is judged by R-hat and the effective sample size"),
    ),
    **dict.fromkeys(
        ("mode_check_neighbourhood_size", "mode_check_symmetric_plots", "mode_check_number_of_points"),
        Message("dsge.own_mode_check", "mode_check draws three standard deviations on each side"),
    ),
    **dict.fromkeys(
        (
            "filter_covariance",
            "filter_decomposition",
            "smoothed_state_uncertainty",
            "contemporaneous_correlation",
        ),
        Message("dsge.output_not_supported", "this output is not supported"),
    ),
    "use_penalized_objective_for_hessian": Message(
        "dsge.own_hessian", "the Hessian's steps shrink to avoid where the model fails"
    ),
    "dirname": Message("dsge.own_folder", "results go to the output folder"),
}
_ACCEPTED = dict.fromkeys(_REPLACED, NEUTRAL)
PICTURES = _each(NEUTRAL, "graph nograph nodisplay graph_format tex")
# These choose among Dynare's algorithms for one and the same result.
_METHODS = _each(
    NEUTRAL,
    """aim_solver sylvester sylvester_fixed_point_tol lyapunov lyapunov_fixed_point_tol
    lyapunov_doubling_tol lyapunov_complex_threshold qz_zero_threshold dr dr_cycle_reduction_tol
    dr_logarithmic_reduction_tol dr_logarithmic_reduction_maxiter k_order_solver lik_algo
    fast_kalman_filter smoother_redux rescale_prediction_error_covariance
    use_univariate_filters_if_singularity_is_detected keep_kalman_algo_if_singularity_is_detected""",
)
_FILTERING = {
    **PICTURES,
    **_METHODS,
    "solve_algo": COUNT,
    "kalman_tol": _no_looser("kalman_tol", 1e-10),
    "diffuse_kalman_tol": _no_looser("diffuse_kalman_tol", 1e-6),
    **_each(_NAME, "datafile xls_sheet xls_range"),
    **_ACCEPTED,
    **{name: _one_number(name) for name in ("first_obs", "nobs")},
    **_each(FLAG, "loglinear logdata diffuse_filter filtered_vars noprint"),
    "prefilter": _SWITCH,
    "kalman_algo": _between(0, 4, "0, 1, 2, 3 or 4", COUNT),
    "filter_step_ahead": PERIODS,
}
CALIB_SMOOTHER = _FILTERING | {"parameter_set": TEXT}
SHOCK_DECOMPOSITION = CALIB_SMOOTHER | {"init_state": _SWITCH, "colormap": NEUTRAL}
FORECAST = {
    **PICTURES,
    **_ACCEPTED,
    "periods": _between(1, 10_000, "a whole number from 1 to 10,000", COUNT),
    "conf_sig": _SHARE,
}
ESTIMATION = {
    **_FILTERING,
    **_each(COUNT, "presample lik_init order mh_replic"),
    **_each(_HORIZON, "forecast irf ar"),
    **_each(_SOME, "sub_draws posterior_max_subsample_draws"),
    **_each(_SHARE, "conf_sig mh_conf_sig"),
    **_each(_POSITIVE, "mh_jscale mh_init_scale mh_init_scale_factor mh_tune_guess qz_criterium"),
    **_each(_NAME, "mode_file mcmc_jumping_covariance posterior_sampling_method"),
    **_each(FLAG, "smoother bayesian_irf moments_varendo mode_check load_mh_file mh_recover"),
    **_each(FLAG, "consider_all_endogenous consider_only_observed"),
    "mode_compute": Kind("a number", lambda value: value if isinstance(value, str) else COUNT.read(value)),
    "mh_nblocks": _between(1, 1000, "a whole number from 1 to 1,000", COUNT),
    "mh_drop": _between(0, 1 - 1e-9, "a share, from 0 to below 1"),
    "mh_tune_jscale": Kind(_SHARE.expected, lambda value: 0.33 if value is True else _SHARE.read(value)),
    "prior_trunc": _between(0, 0.4, "a small probability"),
    "irf_shocks": NAMES,
    "conditional_variance_decomposition": PERIODS,
    **_each(
        NEUTRAL,
        """plot_priors posterior_graph posterior_nograph silent_optimizer nodiagnostic irf_plot_threshold
        no_posterior_kernel_density huge_number analytic_derivation load_results_after_load_mh
        selected_variables_only cova_compute nodecomposition""",
    ),
}
DEFAULTS = {
    "first_obs": 1, "presample": 0, "lik_init": 1, "prior_trunc": 1e-10, "mode_compute": 4,
    "mh_replic": 20_000, "mh_nblocks": 2, "mh_drop": 0.5, "mh_conf_sig": 0.9, "conf_sig": 0.9,
    "irf": 40, "ar": 5, "posterior_max_subsample_draws": 1200, "mcmc_jumping_covariance": "hessian",
}  # fmt: skip


def read_settings(state: State, command: Statement) -> dict[str, Any]:
    """Gives the command's options, over those that earlier commands left, over the defaults."""
    given = command.options
    if state.system.equations.constraints and command.name != "forecast":
        raise Unsupported(
            f"{command.name} is not supported with OccBin, for which Dynare uses another filter."
        )
    for name in given.keys() & _REPLACED:
        state.warn(
            Message(
                "dsge.option_without_effect",
                "the option {name} has no effect here: {reason}.",
                name=name,
                reason=_REPLACED[name],
            ).at(command.place.message)
        )
    for name, allowed in (
        ("order", [1]),
        ("lik_init", [1, 2, 3]),
        ("posterior_sampling_method", ["random_walk_metropolis_hastings"]),
    ):
        if given.get(name, allowed[0]) not in allowed:
            choices = " or ".join(map(str, allowed))
            raise Unsupported(f"{name}={given[name]} is not supported in {command.name}. Use {choices}.")
    if "mh_jscale" in given and "mh_tune_jscale" in given:
        raise InputError("give either mh_jscale or mh_tune_jscale, and not both.")
    if "mh_jscale" in given:
        state.options.pop("mh_tune_jscale", None)
    if command.name in ("estimation", "calib_smoother"):
        state.memory(Outputs).forget()
    state.options |= given  # as in Dynare, an option holds for later commands
    if command.name != "forecast":
        state.options["order"] = 1
    if given.get("diffuse_filter"):
        state.options["nocheck"] = True  # a random walk with drift has no steady state to check
    return DEFAULTS | state.options
