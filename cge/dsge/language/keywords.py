"""The words that start a Dynare statement. Any other line is MATLAB, unless it sets a parameter."""


def words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = words(
    "var varexo varexo_det parameters predetermined_variables trend_var log_trend_var model_local_variable"
)

# Each block that is read, and the rule of the grammar for its rows.
BLOCKS = {
    "model": "equation",
    **dict.fromkeys(("initval", "endval", "histval", "steady_state_model"), "assignment"),
    **dict.fromkeys(("shocks", "mshocks"), "shock"),
    **dict.fromkeys(("optim_weights", "observation_trends"), "weight"),
    **dict.fromkeys(("estimated_params", "estimated_params_init", "estimated_params_bounds"), "prior"),
    **dict.fromkeys(("osr_params_bounds", "homotopy_setup"), "prior"),
}

COMMANDS = words(
    """resid steady check stoch_simul simul perfect_foresight_setup perfect_foresight_solver periods
    varobs estimation shock_decomposition forecast calib_smoother osr osr_params external_function"""
)

# These only print, draw or write files, so leaving them out changes no result.
PRESENTATION = words(
    """write_latex_dynamic_model write_latex_static_model write_latex_original_model write_latex_definitions
    write_latex_steady_state_model write_latex_parameter_table write_latex_prior_table collect_latex_files
    rplot dynatype dynasave model_info model_diagnostics print_bytecode_dynamic_model
    print_bytecode_static_model save_params_and_steady_state plot_shock_decomposition
    plot_conditional_forecast generate_trace_plots"""
)

# Dynare applies these to the model before it runs any command, wherever they stand.
CHANGE_THE_MODEL = words(
    """ramsey_model ramsey_policy discretionary_policy planner_objective ramsey_constraints change_type
    occbin_constraints model_replace model_remove var_remove model_options var_model trend_component_model
    var_expectation_model pac_model pac_target_info"""
)

UNSUPPORTED_BLOCKS = words(
    """conditional_forecast_paths svar_identification moment_calibration irf_calibration ramsey_constraints
    shock_groups init2shocks filter_initial_state matched_moments matched_irfs matched_irfs_weights
    occbin_constraints generate_irfs epilogue heteroskedastic_shocks deterministic_trends model_replace
    estimated_params_remove pac_target_info"""
)

UNSUPPORTED = (CHANGE_THE_MODEL | UNSUPPORTED_BLOCKS) | words(
    """identification dynare_sensitivity sensitivity method_of_moments extended_path conditional_forecast
    det_cond_forecast realtime_shock_decomposition initial_condition_decomposition squeeze_shock_decomposition
    model_comparison bvar_density bvar_forecast bvar_irf sbvar svar svar_global_identification_check
    markov_switching ms_estimation ms_simulation ms_compute_mdd ms_compute_probabilities ms_irf ms_forecast
    ms_variance_decomposition initval_file histval_file smoother2histval load_params_and_steady_state
    evaluate_planner_objective occbin_setup occbin_solver occbin_graph occbin_write_regimes unit_root_vars
    varexobs dsample set_time prior_function posterior_function compilation_setup sigma_e
    perfect_foresight_with_expectation_errors_setup perfect_foresight_with_expectation_errors_solver"""
)

KEYWORDS = DECLARATIONS | set(BLOCKS) | COMMANDS | PRESENTATION | UNSUPPORTED | {"verbatim"}
