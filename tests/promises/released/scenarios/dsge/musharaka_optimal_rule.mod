// The optimal musharaka rule
//
// Minimises the paper's loss (31) in model A. The weights of 1 are supplied: the paper prints none.
//
// Switch, set with -D NAME=VALUE:
//   start=2  which of the five starts in the paper's Table 3 to search from; the default is the last

@#ifndef start
  @#define start = 5
@#endif

@#include "musharaka_model.inc"

optim_weights;
  y 1;
  pie 1;
  dgam 1;
end;

osr_params rho g_y g_pi;

@#define from_g_y = [0.3, 0, 1, 1, 1]
@#define from_g_pi = [1, 1, 0.3, 0, 1]
set_param_value('rho', 0.3);
set_param_value('g_y', @{from_g_y[start]});
set_param_value('g_pi', @{from_g_pi[start]});
osr(irf=20, nograph);
