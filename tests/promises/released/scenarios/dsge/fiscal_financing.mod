// Which tax should finance a fiscal stimulus?
//
// After Gholami (2019), The Economic Research 19(1), 105-128. An annual oil economy with sticky prices, in log
// deviations; tax rates are in changes, so 0.01 is one point. Numbers in the tags are the paper's equations
// from which each line comes. `cge replicate fiscal-financing` lists the repairs and the values we supplied.
//
// Switches, set with -D NAME=VALUE:
//   closure=D            repaired, and the default: a free deficit, and money with a constant velocity
//   closure=P            as printed: no deficit. Use it only to replicate the paper; its multipliers are an artefact
//   closure=flexible     a free deficit, and flexible prices
//   closure=consumption  a free deficit, and money held in proportion to consumption
//   scenario=3           one scenario, in place of all four: 1 no tax, 2 both taxes, 3 consumption, 4 labour
//   log_units=1          tax rates in log deviations
//   printed_hours=1      labour supply with the printed sign on hours; closure P then has no stable solution

@#ifndef closure
  @#define closure = "D"
@#endif
@#ifdef scenario
  @#define scenarios = [scenario]
@#else
  @#define scenarios = [1, 2, 3, 4]
@#endif
@#ifndef log_units
  @#define log_units = 0
@#endif
@#ifndef printed_hours
  @#define printed_hours = 0
@#endif

var
  y   (long_name='Non-oil output')
  c   (long_name='Consumption')
  i   (long_name='Investment')
  k   (long_name='Capital')
  l   (long_name='Hours')
  w   (long_name='Real wage')
  r   (long_name='Rent of capital')
  lam (long_name='Marginal utility')
  mc  (long_name='Marginal cost')
  pi  (long_name='Inflation')
  a   (long_name='Productivity')
  g   (long_name='Public spending')
  oil (long_name='Oil revenue')
  m   (long_name='Money growth')
  tc  (long_name='Consumption tax rate')
  td  (long_name='Labour tax rate')
  tk  (long_name='Capital tax rate')
  def (long_name='Deficit, share of spending');

varexo
  eg  (long_name='Spending shock')
  ea  (long_name='Productivity shock')
  eR  (long_name='Oil shock')
  em  (long_name='Money shock')
  etc (long_name='Consumption tax shock')
  etd (long_name='Labour tax shock');

parameters
  chitc (long_name='Response of the consumption tax to a spending shock')
  chitd (long_name='Response of the labour tax to a spending shock')
  beta sc sl alpha theta phip delta gr cy iy gy Ry stc stl sR
  rhoa rhoG rhoR rhom rhotc rhotd rhotk chiG chitk;

// Printed in the paper. The ratios fit no steady state exactly, and serve as coefficients.
beta = 0.965;  sc = 1.5;  sl = 2.17;                                    // preferences
alpha = 0.412;  theta = 6;  phip = 22.5;  delta = 0.06;  gr = 1.051;    // technology, pricing, growth
cy = 0.68;  iy = 0.28;  gy = 0.26;  Ry = 0.31;                          // ratios to output
stc = 0.11;  stl = 0.22;  sR = 0.43;                                    // revenue over spending: taxes, then oil
rhoa = 0.72;  rhoG = 0.78;  rhoR = 0.66;  rhom = 0.41;  rhotc = 0.39;  rhotd = 0.42;
chitc = 0.06;  chitd = 0.08;

// Supplied.
chiG = 0;  rhotk = 0;  chitk = 0;

model(linear);
  // The paper prints no tax rates. These are the ones that its ratios imply.
  # labour_share = (1 - alpha)*(theta - 1)/theta;
  # tcs = stc*gy/cy;
  # tds = stl*gy/labour_share;
  # tks = (1 - stc - stl - sR)*gy/(1 - labour_share);

  // The change in each rate for a unit of its variable.
@#for tax in ["tc", "td", "tk"]
  @#if log_units
  # unit_@{tax} = @{tax}s;
  @#else
  # unit_@{tax} = 1;
  @#endif
@#endfor

  [name='(1, 2) consumption']
  -sc*c = lam + unit_tc*tc/(1 + tcs);
  [name='(1, 2) labour supply']
@#if printed_hours
  -sl*l = lam + w - unit_td*td/(1 - tds);
@#else
  sl*l = lam + w - unit_td*td/(1 - tds);
@#endif
  [name='(1-3) saving']
  lam = lam(+1) + (gr - (1 - delta)*beta)/gr*(r(+1) - unit_tk*tk(+1)/(1 - tks));
  [name='(3) capital']
  (gr - 1 + delta)*i = gr*k - (1 - delta)*k(-1);
  [name='(7, 9) demand for labour']
  w = mc + y - l;
  [name='(7, 9) demand for capital']
  r = mc + y - k(-1);
  [name='(5, 9) price setting']
  pi = beta*pi(+1) + (theta - 1)/phip*mc;
  [name='(17) production']
  y = a + alpha*k(-1) + (1 - alpha)*l;
  [name='(18) resources']
  y + Ry*oil = cy*c + iy*i + gy*g;
  [name='(10) public budget']
  g = stc*(unit_tc*tc/tcs + c) + stl*(unit_td*td/tds + w + l) + sR*oil + def;

  [name='(7) productivity']
  a = rhoa*a(-1) + ea;
  [name='(11) oil revenue']
  oil = rhoR*oil(-1) + eR;
  [name='(12) spending']
  g = rhoG*g(-1) + chiG*y + eg;
  [name='(13) consumption tax']
  tc = rhotc*tc(-1) + chitc*eg + etc;
  [name='(14) labour tax']
  td = rhotd*td(-1) + chitd*eg + etd;
  [name='(15) capital tax']
  tk = rhotk*tk(-1) + chitk*eg;
  [name='(16) money growth']
  m = rhom*m(-1) + em;

  [name='closure @{closure}']
@#if closure == "P"
  @#echo "Closure P has no deficit, so its multipliers are an artefact. Use it only to replicate the paper."
  def = 0;
@#elseif closure == "D"
  m - pi = y - y(-1);
@#elseif closure == "flexible"
  mc = 0;
@#elseif closure == "consumption"
  m - pi = c - c(-1);
@#else
  @#error "The closure must be D, P, flexible or consumption."
@#endif
end;

// Printed sizes. Their independence is supplied.
shocks;
  var eg;  stderr 0.09;
  var ea;  stderr 0.045;
  var eR;  stderr 0.02;
  var em;  stderr 0.011;
  var etc; stderr 0.006;
  var etd; stderr 0.18;
end;

// The multiplier is y/(gy*g) in the first year of the response to eg.
@#define on_consumption = [0, 0.06, 0.06, 0]
@#define on_labour = [0, 0.08, 0, 0.08]
@#for n in scenarios
set_param_value('chitc', @{on_consumption[n]});
set_param_value('chitd', @{on_labour[n]});
stoch_simul(order=1, irf=20, nograph) y c i l w mc pi g def;
@#endfor
