// Growing variables, which are deflated by their trend.
var gain;
parameters alpha beta rate;
trend_var(growth_factor=gain) A;
var(deflator=A) y c k;
varexo e;
alpha = 0.3; beta = 0.98; rate = 1.01;
model;
  1/c = beta/c(+1)*(alpha*y(+1)/k + 0.9);
  y = k(-1)^alpha*A^(1 - alpha);
  k = 0.9*k(-1) + y - c;
  log(gain/rate) = 0.4*log(gain(-1)/rate) + e;
end;
initval; gain = 1.01; k = 3; y = 1.4; c = 1; end;
shocks; var e; stderr 0.01; end;
steady;
stoch_simul(order=1, irf=8);
