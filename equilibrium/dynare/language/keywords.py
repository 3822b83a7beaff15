"""The words with which Dynare's statements begin, by what becomes of them here."""

from __future__ import annotations


def _words(text: str) -> frozenset[str]:
    return frozenset(text.split())


DECLARATIONS = _words("var varexo varexo_det parameters")

OF_THE_MODEL = DECLARATIONS | _words("model steady_state_model predetermined_variables varobs")
"""Dynare takes these wherever they stand, before it runs anything."""

SIMULATIONS = _words("simul perfect_foresight_solver")

RUNS = SIMULATIONS | _words(
    """stoch_simul estimation extended_path osr calib_smoother identification method_of_moments
    dynare_sensitivity sensitivity forecast"""
)

OF_ESTIMATION = _words("estimated_params estimated_params_init estimated_params_bounds")

CHANGE_THE_POSTERIOR = _words(
    """observation_trends filter_initial_state heteroskedastic_shocks moment_calibration
    irf_calibration estimated_params_remove data varexobs deterministic_trends .prior"""
)
"""They stop an estimation, and nothing else."""

WITHOUT_EFFECT = _words(
    """check model_diagnostics model_info model_local_variable model_options periods rplot
    write_latex_dynamic_model write_latex_static_model write_latex_original_model
    write_latex_steady_state_model dynatype dynasave dsample
    save_params_and_steady_state print_bytecode_dynamic_model print_bytecode_static_model
    osr_params osr_params_bounds optim_weights matched_moments epilogue generate_irfs
    planner_objective unit_root_vars set_time prior_function posterior_function model_comparison
    shock_decomposition realtime_shock_decomposition plot_shock_decomposition init2shocks
    initial_condition_decomposition squeeze_shock_decomposition conditional_forecast
    conditional_forecast_paths plot_conditional_forecast bvar_density bvar_forecast
    evaluate_planner_objective occbin_graph occbin_write_regimes external_function"""
)
"""They print, draw, or prepare a command that is not run here."""

_PORT = "Port the model to sectors, where"
_BY_HAND = "Write it out in the model block."
_VALUES = "Write the values in the file."
_WAYS_ROUND = {
    "ramsey_model ramsey_policy ramsey_constraints discretionary_policy": (
        f"Give the model a rule, whose best values `sectoral optimise` finds. {_PORT} --ramsey "
        "puts in a planner."
    ),
    "occbin_constraints occbin_setup occbin_solver": (
        "Write the constraint with max or min, which `sectoral transition` respects."
    ),
    "trend_var log_trend_var": "Write the equations net of their trend.",
    "change_type var_remove": "Declare each name once, as what it is.",
    "model_replace model_remove var_model trend_component_model pac_model var_expectation_model "
    "pac_target_info heterogeneity_dimension": _BY_HAND,
    "load_params_and_steady_state initval_file histval_file smoother2histval": _VALUES,
    "homotopy_setup": "Give the parameters their final values, and initval a start near there.",
    "mshocks sigma_e": "State the shocks in a shocks block.",
    "perfect_foresight_with_expectation_errors_setup "
    "perfect_foresight_with_expectation_errors_solver": (
        "Give `sectoral transition` a scenario file with surprises."
    ),
}
REFUSED = {word: advice for words, advice in _WAYS_ROUND.items() for word in words.split()}
"""Features that Sectoral lacks, each with a way round."""

BLOCKS = OF_ESTIMATION | _words(
    """model steady_state_model initval endval histval shocks mshocks shock_groups optim_weights
    osr_params_bounds observation_trends deterministic_trends filter_initial_state epilogue
    heteroskedastic_shocks moment_calibration irf_calibration matched_moments generate_irfs
    conditional_forecast_paths homotopy_setup occbin_constraints ramsey_constraints init2shocks
    model_replace pac_target_info estimated_params_remove"""
)
"""They go on until ``end;``."""

PREPARATIONS = _words("steady resid perfect_foresight_setup")
"""They run steady_state_model, if there is one."""

KEYWORDS = frozenset().union(
    OF_THE_MODEL, RUNS, CHANGE_THE_POSTERIOR, WITHOUT_EFFECT, REFUSED, BLOCKS, PREPARATIONS
)
