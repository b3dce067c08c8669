// histval, with long lags and leads on variables and shocks.
var x z w; varexo u;
model;
  x = 1 + 0.3*x(-1) + 0.2*log(x(-3)) + 0.1*z(+2) + u(-2) + 0.5*u(+1);
  z = sqrt(x)*exp(u) + 0.2*z(+1);
  w = x - EXPECTATION(-1)(x);
end;
initval; x = 2; z = 1; u = 0.1; end;
steady;
histval; x(0) = 3; x(-1) = 1; x(-2) = 0.5; u(0) = 0.3; u(-1) = -0.2; end;
shocks; var u; periods 3; values 0.4; end;
periods = 40;
perfect_foresight_setup;
perfect_foresight_solver;
