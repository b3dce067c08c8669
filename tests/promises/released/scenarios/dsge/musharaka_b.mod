// Musharaka as an instrument of monetary policy: the larger model
//
// Model B, from appendix 1 of Soleymani Movahed, Afshari and Pedram (2015). Annual, in log deviations.
// Numbers in the tags are the paper's. `cge replicate musharaka` lists the repairs and the values we supplied.
//
// Switch, set with -D NAME=VALUE:
//   printed_saving=1  equation (34) as printed, with a weight of 1 on the profit rate

@#ifndef printed_saving
  @#define printed_saving = 0
@#endif

var
  y   (long_name='Output')
  c   (long_name='Consumption')
  i   (long_name='Investment')
  pie (long_name='Inflation')
  gam (long_name='Government share')
  k   (long_name='Capital in use')
  l   (long_name='Hours')
  w   (long_name='Real wage')
  pr  (long_name='Profit rate')
  mc  (long_name='Marginal cost')
  s   (long_name='Capital of households')
  x   (long_name='Capital of the government')
  f   (long_name='Profit')
  m   (long_name='Real money')
  tau (long_name='Lump-sum tax, share of output')
  a   (long_name='Technology')
  g   (long_name='Public spending')
  mu  (long_name='Money growth')
  oil (long_name='Oil revenue');

varexo
  e_a  (long_name='Technology shock')
  e_g  (long_name='Spending shock')
  e_m  (long_name='Money shock')
  e_or (long_name='Oil shock');

@#include "musharaka_parameters.inc"

// Supplied too, as are the shock sizes below.
parameters delta oy gss rho_x;
delta = 0.1;  // depreciation
oy = 0.2;     // oil over output
gss = 0.3;    // the government's share of capital
rho_x = 0.7;  // persistence of every shock

model(linear);
  # lam = (1 - xi)*(1 - xi*beta)/xi;
  # nu = chi*lss/(1 - lss);
  # prss = 1/beta - 1 + delta;
  # ky = (1 - eta)/prss;
  # iy = delta*ky;
  # gy = 1 + oy - cy - iy;

  [name='(33) labour supply']
  w = nu*l + phi*c;
  [name='(34) saving']
@#if printed_saving
  c = c(+1) - (pr(+1) - pie(+1))/phi;
@#else
  c = c(+1) - (beta*prss*pr(+1) - pie(+1))/phi;
@#endif
  [name='(35) marginal cost']
  mc = -a + eta*w + (1 - eta)*(pr + gam);
  [name='(36) price setting']
  pie = lam*mc + beta*pie(+1);
  [name='(37) capital']
  k = (1 - delta)*k(-1) + delta*i(-1);
  [name='(38) ownership']
  k = (1 - gss)*s + gss*x;
  [name='(39) profit rate']
  pr = f - k(-1) + pie;
  [name='(40) government capital']
  x = gam(+1) + k;
  [name='(41) production']
  y = a + (1 - eta)*k + eta*l;
  [name='(42) public budget']
  gy*g + gss*ky*x = oy*oil + tau + gss*(1 - eta)*(gam + f) + (1 - delta)*gss*ky*(x(-1) - pie);
  [name='(43) choice of inputs']
  k - l = w - pr - gam;
  [name='(44) money growth']
  mu = m - m(-1) + pie;
  [name='(45) participation rule']
  gam = rho*gam(-1) + (1 - rho)*(g_y*y + g_pi*pie);
  [name='(46) demand for money']
  c = m;
  [name='(47) resources']
  y + oy*oil = cy*c + iy*i + gy*g;
  [name='(48) technology']
  a = rho_x*a(-1) + e_a;
  [name='(49) spending']
  g = rho_x*g(-1) + e_g;
  [name='(50) money']
  mu = rho_x*mu(-1) + e_m;
  [name='(51) oil revenue']
  oil = rho_x*oil(-1) + e_or;
end;

shocks;
  var e_a;  stderr 0.01;
  var e_g;  stderr 0.01;
  var e_m;  stderr 0.01;
  var e_or; stderr 0.01;
end;

stoch_simul(order=1, irf=20, nograph) y c i pie gam k;
