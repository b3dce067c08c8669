// A growth model with a tax on output, for other files to include.
var y $y$ (long_name='Output') c ${c_t}$ (long_name='Consumption; real', sector='home'), k, a, g;
varexo e_a $\varepsilon^a$ (long_name='Productivity'), e_g tax;
parameters alpha $\alpha$ beta (long_name='50% // patience') delta, sigma rho;
alpha = 0.3; beta = 1/1.02; % two on a line
delta = 8d-2; sigma = 2; /* a block
comment */ rho = .85;

model;
  # return_next = alpha*(1 - tax(+1))*y(1)/k + 1 - delta;
  [name='Euler', kind='household']
  c^-sigma = beta*c(+1)^(-sigma)*return_next;
  [name='production']
  y = exp(a)*k(-1)^alpha;
  k = (1 - delta)*k(-1) + (1 - tax)*y - c - 0.1*STEADY_STATE(y)*g;
  a - rho*a(-1) - e_a;
  g = 0.5*g(-1) + 0.2*a(-1) + e_g;
end;
