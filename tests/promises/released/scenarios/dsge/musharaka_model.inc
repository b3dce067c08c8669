// Model A of the musharaka study, with no commands, for other files to include.
//
// After Soleymani Movahed, Afshari and Pedram (2015), Quarterly Journal of Economic Research and Policies 23(76),
// 115-144. The state's share in financing firms takes the place of the interest rate, and works through costs.
// Annual, in log deviations. `cge replicate musharaka` lists the repairs and the values we supplied.
//
// Switch, set with -D NAME=VALUE:
//   forward_demand=1  the paper's other demand curve, equation (28); the solution is then not unique

@#ifndef forward_demand
  @#define forward_demand = 0
@#endif

var
  y    (long_name='Output gap')
  pie  (long_name='Inflation')
  gam  (long_name='Government share')
  dgam (long_name='Change in the share');

varexo
  e_d (long_name='Demand shock')
  e_s (long_name='Supply shock');

@#include "musharaka_parameters.inc"

model(linear);
  # lam = (1 - xi)*(1 - xi*beta)/xi;
  # nu = chi*lss/(1 - lss);

  [name='demand']
@#if forward_demand
  y = y(+1) + cy/phi*pie(+1) + e_d;
@#else
  y = y(-1)/beta - cy/phi*pie + e_d;
@#endif
  [name='(29) price setting']
  pie = lam*nu*y + lam*(1 - eta)*gam + beta*pie(+1) + e_s;
  [name='(32) participation rule']
  gam = rho*gam(-1) + (1 - rho)*(g_y*y + g_pi*pie);
  [name='change in the share']
  dgam = gam - gam(-1);
end;

// The paper's posterior means (Table 1).
shocks;
  var e_d; stderr 0.0457;
  var e_s; stderr 0.245;
end;
