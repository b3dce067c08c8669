// Musharaka as an instrument of monetary policy: the estimated rule and five others
//
// The model and its switch are in musharaka_model.inc. See also musharaka_b.mod and musharaka_optimal_rule.mod.

@#include "musharaka_model.inc"

// The estimated rule.
check;
stoch_simul(order=1, irf=20, nograph);

// Smoothing, no smoothing, inflation only, no response, and the paper's optimum (Table 3).
@#for rule in [[0.3, 1.37, 0.3], [0, 1.37, 0.3], [0, 0, 0.3], [0, 0, 0], [0.653, 0.963, 0.962]]
set_param_value('rho', @{rule[1]});
set_param_value('g_y', @{rule[2]});
set_param_value('g_pi', @{rule[3]});
stoch_simul(order=1, irf=20, nograph);
@#endfor
