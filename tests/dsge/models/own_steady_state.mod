// The steady state is in a MATLAB file, which also sets a parameter.
var c hours y; varexo e;
parameters chi share scale;
share = 0.6; chi = 2;
model;
  y = scale*exp(e)*hours^share*y(-1)^0.1;
  chi*c/(1 - hours)^2 = share*y/hours;
  c = 0.8*y + 0.1*(c(+1) - c);
end;
shocks; var e = 0.01; end;
steady;
stoch_simul(order=1, irf=5);
