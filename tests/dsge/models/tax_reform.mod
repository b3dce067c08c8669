// A permanent tax rise, announced five periods ahead.
@#include "growth.inc"
@#include "start.inc"
steady;
endval; tax = 0.2; end;
steady;
path = [0.01; 0.02; 0.03];
shocks;
  var tax; periods 1:4; values 0.1;
  var e_a; periods 2, 6:8 10; values -0.01, (path) (2*rho/100);
end;
perfect_foresight_setup(periods=80);
perfect_foresight_solver;
mshocks; var tax; periods 20:21; values 1.5; end;
simul(periods=60);
