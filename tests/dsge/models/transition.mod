// A start far from the steady state, which is given in closed form.
var c k; varexo z; predetermined_variables k;
model;
  1/c = 0.96/c(+1)*(0.3*z(+1)*k(+1)^-0.7 + 0.9);
  k(+1) = z*k^0.3 + 0.9*k - c;
end;
steady_state_model; k = (0.3*z/(1/0.96 - 0.9))^(1/0.7); c = z*k^0.3 - 0.1*k; end;
initval; z = 1; k = 0.02; c = 0.1; end;
endval; z = 1.5; end;
perfect_foresight_setup(periods=100);
perfect_foresight_solver;
