// A tax path set by formula, and then a surprise in its third period, by editing Dynare's own arrays.
var k c; varexo tax; parameters beta;
beta = 0.96;
model;
  c + k = k(-1)^0.3 + 0.9*k(-1) - 0.2*tax;
  1/c = beta/c(+1)*(0.9 + (1 - tax)*0.3*k^(-0.7));
end;
initval; tax = 0.1; k = 2; c = 1; end;
steady;
perfect_foresight_setup(periods=30);
oo_.exo_simul(M_.maximum_lag + (1:10), 1) = 0.1 + 0.05*0.8.^(1:10);
oo_.endo_simul(1, 1) = 0.9*oo_.endo_simul(1, end);
perfect_foresight_solver;
before = oo_;
oo_.endo_simul(:, 1) = oo_.endo_simul(:, 3);
oo_.exo_simul(2:6) = 0.3;
perfect_foresight_solver;
verbatim;
for rate = [0.95 0.97]
  set_param_value('beta', rate);
  steady;
  perfect_foresight_setup;
  oo_.endo_simul(1, M_.maximum_lag) = before.endo_simul(1, 5);
  perfect_foresight_solver;
end
end;
