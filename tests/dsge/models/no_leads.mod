var x p; varexo u;
model; x = 0.5*x(-1) + 0.02*p(-1)^2 + u; p = exp(x); end;
shocks; var u = 0.01; end;
stoch_simul(order=1, irf=3);
