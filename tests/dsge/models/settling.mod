// With differentiate_forward_vars a path ends where it stops changing, and not at the terminal values.
var c k y;
varexo a;
model(differentiate_forward_vars);
  y = exp(a)*k(-1)^0.33;
  c + k = y + 0.95*k(-1);
  1/c = 0.98/c(+1)*(0.33*y(+1)/k + 0.95) + 0.001*(y(+2) - y);
end;
initval; k = 10; c = 1.6; y = 2.1; end;
steady;
endval; a = 0.1; end;
perfect_foresight_setup(periods=30);
perfect_foresight_solver;
