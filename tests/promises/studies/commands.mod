// A growth model that runs each computing command but osr and estimation.
@#ifndef size
  @#define size = 0.01
@#endif
var c (long_name='Consumption') k x;
varexo e;
parameters alpha beta delta rho;
alpha = 0.33; beta = 0.97; delta = 0.08; rho = 0.9;

model;
  1/c = beta/c(+1)*(alpha*exp(x(+1))*k^(alpha - 1) + 1 - delta);
  c + k = exp(x)*k(-1)^alpha + (1 - delta)*k(-1);
  x = rho*x(-1) + e;
end;

initval;
  c = 1.2; k = 5; x = 0;
end;

steady;
resid;
check;

shocks;
  var e; stderr @{size};
end;

stoch_simul(order=1, irf=6, conditional_variance_decomposition=[1 4], nograph);
forecast(periods=3, nograph);

varobs x;
calib_smoother(datafile='series.csv');
shock_decomposition(parameter_set=calibration, datafile='series.csv', nograph) c;

stoch_simul(order=2, irf=0, nograph);

shocks;
  var e; periods 1:2; values 0.05;
end;

perfect_foresight_setup(periods=12);
perfect_foresight_solver;
