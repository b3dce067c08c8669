// The default order, with and without pruning, and long leads inside nonlinear terms.
@#include "growth.inc"
var bond past;
model;
  bond = beta^3*(c(+3)/c)^(-sigma) + 0.1*y*exp(a(+2)) + e_a(+1)^2;
  past = log(y(-3))*exp(e_g(-2));
end;
@#include "start.inc"
shocks;
  var e_a; stderr 0.05;
  var e_g; stderr 0.1;
  corr e_a, e_g = 0.3;
end;
steady;
stoch_simul(irf=0);
stoch_simul(irf=0, hp_filter=100) y bond;
stoch_simul(irf=0, hp_filter=0, pruning, ar=2);
