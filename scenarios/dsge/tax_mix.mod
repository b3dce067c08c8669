// What is the best mix of taxes on labour and capital, and what does a simple rule cost?
//
// The annual oil economy of `fiscal_financing`, after Gholami (2019). Welfare needs the model in levels, so this
// version is RECONSTRUCTED from the paper's linear equations. It is ours, and the paper has no such result.
// Prices are flexible, the budget balances each year, and the consumption tax stays at the rate that the paper implies.
// If that rate is free too, there is no optimum: the planner raises it without limit, to subsidise work.
//
// Switch, set with -D NAME=VALUE:
//   policy=optimal      the default: a planner who commits sets both rates
//   policy=capital      the labour tax stays at td0, and the capital tax balances the budget
//   policy=labour       the capital tax stays at tk0, and the labour tax balances the budget
//   policy=both         each tax raises half of what is needed beyond td0 and tk0
//
//   cge dsge welfare tax_mix --consumption c -D policy=both

@#ifndef policy
  @#define policy = "optimal"
@#endif

var
  c   (long_name='Consumption')
  y   (long_name='Non-oil output')
  k   (long_name='Capital')
  l   (long_name='Hours')
  w   (long_name='Real wage')
  r   (long_name='Rent of capital')
  td  (long_name='Labour tax rate')
  tk  (long_name='Capital tax rate')
  a   (long_name='Productivity')
  g   (long_name='Public spending')
  oil (long_name='Oil revenue');

varexo
  eg (long_name='Spending shock')
  ea (long_name='Productivity shock')
  eR (long_name='Oil shock');

parameters beta sc sl alpha theta delta gr gy stc stl sR rhoa rhoG rhoR tc td0 tk0 G OIL A chi;

// Printed in the paper. As there, beta is the discount factor of the economy without its trend.
beta = 0.965;  sc = 1.5;  sl = 2.17;  alpha = 0.412;  theta = 6;  delta = 0.06;  gr = 1.051;
gy = 0.26;  stc = 0.11;  stl = 0.22;  sR = 0.43;  rhoa = 0.72;  rhoG = 0.78;  rhoR = 0.66;

// Derived: the rates that raise the paper's shares of spending, and the units in which output and hours are then 1.
// Oil is the budget's share of it alone, since the paper's ratios to output fit no steady state.
G = gy;
OIL = sR*gy;
wages = (1 - alpha)*(theta - 1)/theta;
td0 = stl*gy/wages;
tk0 = (1 - stc - stl - sR)*gy/(1 - wages);
rent = (gr/beta - 1 + delta)/(1 - tk0);
capital = alpha*(theta - 1)/theta/rent;
spent = 1 + OIL - G - (gr - 1 + delta)*capital;
tc = stc*gy/spent;
A = capital^(-alpha);
chi = (1 - td0)*wages*spent^(-sc)/(1 + tc);

model;
  [name='labour supply']
  chi*l^sl = c^(-sc)*(1 - td)*w/(1 + tc);
  [name='saving']
  gr*c^(-sc) = beta*c(+1)^(-sc)*((1 - tk(+1))*r(+1) + 1 - delta);
  [name='production']
  y = A*exp(a)*k(-1)^alpha*l^(1 - alpha);
  [name='demand for labour']
  w*l = (1 - alpha)*(theta - 1)/theta*y;
  [name='demand for capital']
  r*k(-1) = alpha*(theta - 1)/theta*y;
  [name='resources']
  y + oil = c + gr*k - (1 - delta)*k(-1) + g;
  [name='public budget']
  g = tc*c + td*w*l + tk*(y - w*l) + oil;
  [name='productivity']
  a = rhoa*a(-1) + ea;
  [name='spending']
  log(g/G) = rhoG*log(g(-1)/G) + eg;
  [name='oil revenue']
  log(oil/OIL) = rhoR*log(oil(-1)/OIL) + eR;
@#if policy == "capital"
  td = td0;
@#elseif policy == "labour"
  tk = tk0;
@#elseif policy == "both"
  (tk - tk0)*(y - w*l) = (td - td0)*w*l;
@#elseif policy != "optimal"
  @#error "The policy must be optimal, capital, labour or both."
@#endif
end;

initval;
  y = 1;  l = 1;  c = spent;  k = capital;  w = wages;  r = rent;  td = td0;  tk = tk0;  g = G;  oil = OIL;
end;

// Printed sizes.
shocks;
  var eg; stderr 0.09;
  var ea; stderr 0.045;
  var eR; stderr 0.02;
end;

@#if policy == "optimal"
planner_objective c^(1 - sc)/(1 - sc) - chi*l^(1 + sl)/(1 + sl);
ramsey_model(instruments=(tk), planner_discount=beta);
@#endif
steady;
stoch_simul(order=2, irf=20, nograph) c y k l td tk;
@#if policy == "optimal"
evaluate_planner_objective;
@#endif
