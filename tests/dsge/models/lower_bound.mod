// The interest rate cannot fall below zero: by max(), or by a complementarity condition.
var x p r; varexo natural;
model;
  x = x(+1) - (r - p(+1) - natural);
  p = 0.99*p(+1) + 0.05*x;
@#ifdef complementarity
  [mcp='r>0'] r = 0.5*r(-1) + 0.5*(1 + 2*p + 0.5*x);
@#else
  r = max(0, 0.5*r(-1) + 0.5*(1 + 2*p + 0.5*x));
@#endif
end;
initval; natural = 1; r = 1; end;
steady;
shocks; var natural; periods 1:5; values -1; end;
perfect_foresight_setup(periods=40);
@#ifdef complementarity
perfect_foresight_solver(lmmcp);
@#else
perfect_foresight_solver;
@#endif
