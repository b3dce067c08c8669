// The planner's answer to a cost shock that everyone foresees.
var pie y;
varexo u;
parameters beta;
beta = 0.95;
model;
  pie = beta*pie(+1) + 0.2*y + 0.1*y^2 + u;
end;
planner_objective -(pie^2 + 0.5*(y - 0.1)^2);
ramsey_model(planner_discount=beta);
steady;
shocks; var u; periods 2:3; values 0.05; end;
perfect_foresight_setup(periods=80);
perfect_foresight_solver;
evaluate_planner_objective;
