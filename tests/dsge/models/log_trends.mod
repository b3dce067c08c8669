// A trend in logs, a deterministic exogenous variable, and more of the macro language.
@#includepath "."
@#define weights = [0.1*n for n in 1:5 when n != 2]
@#define both = (["a", "b"] | ["c"]) & ["b", "c", "d"]
@#echo "weights: " + (string) weights
var drift;
log_trend_var(log_growth_factor=drift) A;
var(log_deflator=A) y c;
varexo e;
varexo_det tax;
model;
  y = @{sum(weights)/2}*y(-1) + (1 - @{sum(weights)/2})*A - tax;
  c = 0.4*c(+@{length(both)}) + 0.6*y;
  drift = 0.01 + 0.5*drift(-1) + e;
end;
initval; tax = 0.1; end;
shocks; var e; stderr 0.01; end;
steady;
stoch_simul(order=1, irf=6);
