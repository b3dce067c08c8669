function [ys, params, check] = own_steady_state_steadystate(ys, exo, M_, options_)
%{
Output is 2, and scale makes it so.
%}
for n = 1:M_.param_nbr
    eval([M_.param_names{n} ' = M_.params(' num2str(n) ');']);
end
check = 0; params = M_.params;
[hours, ~, flag] = fsolve(@(h) gap(h, chi, share), 0.3, optimset('TolFun', 1e-14, 'TolX', 1e-14));
if flag < 1 && abs(gap(hours, chi, share)) > 1e-12
    check = 1; return
end
y = 2; c = 0.8*y;
params(end) = y^0.9/hours^share;
ys = [c; hours; y];
end

function value = gap(h, chi, share)
value = 0.8*chi*h - share*(1 - h)^2;
end
