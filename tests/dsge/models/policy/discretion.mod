// Discretion with inertia in prices, a lagged shock, a long lead and a smoothed instrument.
var pie y r dr u;
varexo e d;
parameters beta kappa weight;
beta = 0.99; kappa = 0.1; weight = 0.25;
model(linear);
  pie = 0.6*beta*pie(+1) + 0.4*pie(-1) + kappa*y + u;
  y = 0.4*y(+1) + 0.1*y(+2) + 0.5*y(-1) - 0.5*(r - pie(+1)) + d + 0.3*d(-1);
  dr = r - r(-1);
  u = 0.5*u(-1) + e;
end;
shocks; var e; stderr 0.1; var d; stderr 0.2; end;
planner_objective pie^2 + weight*y^2 + 0.1*dr^2;
discretionary_policy(instruments=(r), planner_discount=1/(1 + 0.01), irf=12, discretionary_tol=1e-13);
weight = 1;
discretionary_policy(instruments=(r), planner_discount=beta, irf=12) pie y;
