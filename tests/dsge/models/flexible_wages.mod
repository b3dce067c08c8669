// Coefficients nine orders of magnitude apart, as when a Calvo probability is all but zero.
var x p pw w r level; varexo e;
model(linear);
  x = x(+1) - (r - p(+1));
  p = 0.99*p(+1) + 0.03*x + 0.1*w;
  pw = 0.99*pw(+1) + 1e8*(6*x - w);
  w = w(-1) + pw - p;
  r = 0.6*r(-1) + 0.6*p + e;
  level = level(-1) + p;
end;
shocks; var e = 0.0625; end;
stoch_simul(irf=10);
