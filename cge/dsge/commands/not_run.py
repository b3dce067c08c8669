"""Dynare's statements that are recognised and not run: those that only present, and those not supported."""

from cge.dsge.commands.record import Command, declare
from cge.dsge.language.keywords import Form, Role


def _declare_each(names: str, role: Role, form: Form, *, rewrites_model: bool = False) -> None:
    for name in names.split():
        declare(Command(name=name, role=role, form=form, rewrites_model=rewrites_model))


_declare_each(
    """write_latex_dynamic_model write_latex_static_model write_latex_original_model
    write_latex_definitions write_latex_steady_state_model write_latex_parameter_table
    write_latex_prior_table collect_latex_files generate_trace_plots""",
    Role.PRESENTS,
    Form.LINE,
)
_declare_each(
    """rplot dynatype dynasave model_info model_diagnostics print_bytecode_dynamic_model
    print_bytecode_static_model save_params_and_steady_state plot_shock_decomposition
    plot_conditional_forecast occbin_graph occbin_write_regimes""",
    Role.PRESENTS,
    Form.TEXT,
)
_declare_each(
    """change_type model_remove
    var_remove model_options var_model trend_component_model var_expectation_model pac_model""",
    Role.UNSUPPORTED,
    Form.TEXT,
    rewrites_model=True,
)
_declare_each(
    """ramsey_constraints model_replace pac_target_info""",
    Role.UNSUPPORTED,
    Form.TEXT_BLOCK,
    rewrites_model=True,
)
_declare_each(
    """conditional_forecast_paths svar_identification moment_calibration irf_calibration shock_groups
    init2shocks filter_initial_state matched_moments matched_irfs matched_irfs_weights generate_irfs
    epilogue heteroskedastic_shocks deterministic_trends estimated_params_remove""",
    Role.UNSUPPORTED,
    Form.TEXT_BLOCK,
)
_declare_each(
    """identification dynare_sensitivity sensitivity method_of_moments extended_path conditional_forecast
    det_cond_forecast realtime_shock_decomposition initial_condition_decomposition
    squeeze_shock_decomposition model_comparison bvar_density bvar_forecast bvar_irf sbvar svar
    svar_global_identification_check markov_switching ms_estimation ms_simulation ms_compute_mdd
    ms_compute_probabilities ms_irf ms_forecast ms_variance_decomposition initval_file histval_file
    smoother2histval load_params_and_steady_state
    unit_root_vars varexobs dsample set_time
    prior_function posterior_function compilation_setup sigma_e
    perfect_foresight_with_expectation_errors_setup perfect_foresight_with_expectation_errors_solver""",
    Role.UNSUPPORTED,
    Form.TEXT,
)
