// These two algorithms impose the bound, without lmmcp. A shock in period 0 has no effect.
var y pie r;
varexo e;
model;
  y = y(+1) - (r - pie(+1) - 0.01) + e + 0.1*e(-1);
  pie = 0.6*pie(+1) + 0.3*pie(-1) + 0.1*y;
  [mcp='r>0']
  r = 0.01 + 1.5*pie + 0.5*y;
end;
initval; r = 0.01; end;
steady;
shocks; var e; periods 0:4; values -0.03; end;
perfect_foresight_setup(periods=40);
perfect_foresight_solver(stack_solve_algo=7, solve_algo=10);
