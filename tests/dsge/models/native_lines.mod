// MATLAB between the commands: values, loops, conditions, and Dynare's own structures.
close all; clc
annual = 0.04; names = {'rho', 'sigma'};
@#include "growth.inc"
beta = 1/(1 + annual)^0.25;
@#include "start.inc"
sizes = [0.01 -0.02; 0.03 0.04];
shocks; var e_a; stderr sizes(2, 1); var e_g; stderr abs(sizes(1, 2))*pi; end;
steady;
disp('It''s solved; 100%'); fprintf('%g\n', oo_.steady_state(1))
ratio = oo_.steady_state(strmatch('c', M_.endo_names, 'exact'))/oo_.steady_state(1);
set_param_value(names{1}, ratio)
options_.irf = 5;
stoch_simul(order=1) y c;
first = oo_.dr.ghx;
curvatures = linspace(1, 3, 3);
for n = 1:length(curvatures)
  if n == 2, continue, end
  more = curvatures(n) + ...
     0.5;
  sigma = more;
  stoch_simul(order=1) y c;
  kept{n} = oo_.dr.ghu;
end
saved = M_;
for persistence = [0.2 0.4]
  set_param_value('rho', persistence);
  [info, oo_, options_, M_] = stoch_simul(M_, options_, oo_, var_list_);
  eval(['response_' num2str(10*persistence) ' = oo_.dr.ghu;']);
end
M_.params = saved.params;
% set_param_value also sets the MATLAB variable of the same name.
set_param_value('alpha', 0.36);
set_param_value('delta', alpha/4);
verbatim;
  M_.params(strmatch('rho', M_.param_names, 'exact')) = get_param_by_name('alpha');
  M_.Sigma_e(1, 1) = 2*M_.Sigma_e(1, 1);
end;
if annual > 0.05
  stoch_simul(order=1) k;
else
  stoch_simul(order=1) y;
end
