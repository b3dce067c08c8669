var x p; varexo u;
model; x = 0.5*x(+1) - p + u; p = 0.3*x + 0.1*x^2; end;
shocks; var u = 0.01; end;
stoch_simul(order=1, irf=3);
