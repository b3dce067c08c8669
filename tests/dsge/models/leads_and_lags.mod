// A linear model with constants, long leads and lags, news shocks, EXPECTATION and diff.
var x p r expectation_error change;
varexo u news;
parameters kappa;
kappa = 0.2;
model(linear);
  x = 0.4*x(+1) + 0.1*x(+3) + 0.2*x(-1) + 0.1*x(-4) - 0.3*(r - p(+1) - 1) + u + 0.5*u(-1) + news(-3);
  p = 0.6*p(+1) + 0.2*p(+2) + kappa*x + 0.3*news(+1) + 0.1*u(+2);
  r = 0.5*r(-1) + 0.5*(1.2 + 1.8*p + 0.2*EXPECTATION(-2)(x(+1)));
  expectation_error = p - EXPECTATION(-1)(p);
  change = diff(x);
end;
shocks; var u; stderr 1; var news; stderr 0.5; end;
steady;
check;
stoch_simul(irf=15);
