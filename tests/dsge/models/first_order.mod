// Tags, TeX names, locals, comments, STEADY_STATE, each way to size a shock, and options that stay set.
@#include "growth.inc"
@#include "start.inc"
resid;
steady;
check;
shocks;
  corr e_a, e_g = -0.4;
  var e_a; stderr 0.02;
  var e_g = 0.03^2;
  var tax; stderr 0.01;
end;
stoch_simul(order=1, irf=12, ar=3, conditional_variance_decomposition=[1 4 10]) y c k;
shocks;
  var e_a, e_g = 0.0002;
end;
stoch_simul(order=1, hp_filter=1600);
shocks(overwrite);
  var e_g; stderr 0.05;
  var e_a; stderr 0.01;
end;
stoch_simul(order=1, hp_filter=0, relative_irf, irf_shocks=(e_g)) c y;
stoch_simul(order=1, bandpass_filter=[6 32], irf=0);
