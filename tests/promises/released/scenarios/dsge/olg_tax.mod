// Taxes on labour and capital gains, with overlapping generations
//
// After Ghaseminasab, Maddah and Arabmazar (2021), Quarterly Journal of Economic Research and Policies 29(99).
// People work and save, and then retire; both tax rates follow debt. Annual, in log deviations, but for the
// transfers, which are shares of output. In the tags, B is the paper's appendix 2 and M its main text.
// `cge replicate olg-tax` lists the repairs and the values we supplied.
//
// Switches, set with -D NAME=VALUE:
//   low_curvature=1  utility with a curvature of 0.5, so that substitution outweighs the income effect
//   no_transfers=1   workers get no transfer, in place of the resource constraint (B21)

@#ifndef low_curvature
  @#define low_curvature = 0
@#endif
@#ifndef no_transfers
  @#define no_transfers = 0
@#endif

var
  y    (long_name='Output')
  k    (long_name='Capital in use')
  s    (long_name='Saving')
  c1   (long_name='Consumption of workers')
  c2   (long_name='Consumption of retirees')
  l    (long_name='Hours')
  h1   (long_name='Transfer to workers')
  h2   (long_name='Transfer to retirees')
  w    (long_name='Real wage')
  r    (long_name='Return on saving')
  tw   (long_name='Labour tax rate')
  ts   (long_name='Capital-gains tax rate')
  a    (long_name='Technology')
  g1   (long_name='Public spending')
  g2   (long_name='Planned public spending')
  d    (long_name='Public debt')
  ot   (long_name='Other taxes')
  oil  (long_name='Oil revenue')
  m    (long_name='Money')
  rm   (long_name='Money growth')
  fr   (long_name='Foreign assets')
  lam1 (long_name='Marginal utility of workers')
  lam2 (long_name='Marginal utility of retirees')
  mc   (long_name='Marginal cost')
  xi   (long_name='Value of public funds');

varexo
  e_a  (long_name='Technology shock')
  e_tw (long_name='Labour tax shock')
  e_ts (long_name='Capital-gains tax shock')
  e_d  (long_name='Debt shock')
  e_ot (long_name='Shock to other taxes')
  e_or (long_name='Oil shock')
  e_rm (long_name='Money shock')
  e_fr (long_name='Shock to foreign assets');

parameters
  rho_w (long_name='Smoothing of the labour tax')
  rho_s (long_name='Smoothing of the capital-gains tax')
  gam_ot ups sig_c chi alpha rho_a rho_or om_or rho_d rho_fr rho_m
  k_c1 k_c2 k_r k_ts k_g1 k_g2 twss dy oty ory;

// Printed in the paper's Table 1. Its two utility weights drop out of the linear model.
rho_w = 0.60;  rho_s = 0.48;  gam_ot = 0.55;
chi = 2.17;  alpha = 0.42;
@#if low_curvature
ups = 2;  sig_c = 0;
@#else
ups = 0.65;  sig_c = 1.57;
@#endif
rho_a = 0.76;  rho_or = 0.68;  om_or = 0.50;  rho_d = 0.47;  rho_fr = 0.67;  rho_m = 0.45;
k_c1 = 0.42;  k_c2 = 0.44;  k_r = 0.2;  k_ts = 0.25;  k_g1 = 0.12;  k_g2 = 0.14;

// Supplied: the labour tax rate; and debt, other taxes and oil as shares of output.
twss = 0.10;  dy = 0.10;  oty = 0.04;  ory = 0.15;

model(linear);
  // The steady state that the printed coefficients imply.
  # rss = (k_r + k_ts)/(1 - k_r);
  # tsss = k_ts/(k_r + k_ts);
  # sy = alpha/rss;
  # cy = 1 - sy;
  # gy = (twss*(1 - alpha) + tsss*alpha)/2 + oty + ory;

  // Households
  [name='(B5) consumption of workers']
  lam1 = -(1/ups + sig_c*k_c1)*c1;
  [name='(B6) labour supply']
  chi*l = lam1 + w - twss/(1 - twss)*tw;
  [name='(B7) consumption of retirees']
  lam2 = -(1/ups + sig_c*k_c2)*c2;
  [name='(B8) saving']
  lam1 = lam2(+1) + k_r*r(+1) - k_ts*ts(+1);
  [name='(M4) budget of workers']
  h1 = cy*c1 + sy*s - (1 - alpha)*((1 - twss)*(w + l) - twss*tw);
  [name='(M5) budget of retirees']
  c2 = s(-1) + k_r*r - k_ts*ts + (1 - k_r)/sy*h2;
  [name='closure: no transfer to retirees']
  h2 = 0;

  // Firms
  [name='(M6) production']
  y = alpha*k + (1 - alpha)*(a + l);
  [name='(M8) capital']
  k = s(-1);
  [name='(B18) return']
  r = (1 - alpha)*(a + l - k);
  [name='(B19) wage']
  w = mc + alpha*(k - l) + (1 - alpha)*a;
  [name='(B20) technology']
  a = rho_a*a(-1) + e_a;
  [name='closure: competitive firms']
  mc = 0;
@#if no_transfers
  [name='no transfer to workers']
  h1 = 0;
@#else
  [name='(B21) resources']
  y = cy*c1 + sy*s;
@#endif

  // Government
  [name='(B22) spending now']
  xi = -(1/ups + sig_c*k_g1)*g1;
  [name='(B23) spending planned']
  xi = -(1/ups + sig_c*k_g2)*g2;
  [name='(M13) public budget']
  gy*(g1 + g2) = twss*(1 - alpha)*(tw + w + l) + tsss*alpha*(ts(+1) + r(+1) + s) + dy*(d(+1) - d(-1))
                 + oty*(ot + ot(+1)) + ory*(oil + oil(+1));
  [name='(B29) other taxes']
  ot = ot(-1) + gam_ot*(d - y) + e_ot;
  [name='(B30) oil revenue']
  oil = rho_or*oil(-1) + e_or;
  [name='(B31) labour tax']
  tw = rho_w*tw(-1) + (1 - rho_w)*(d - y) + e_tw;
  [name='(B32) capital-gains tax']
  ts = rho_s*ts(-1) + (1 - rho_s)*(d - y) + e_ts;
  [name='(B33) debt']
  d = rho_d*d(-1) + e_d;

  // Central bank
  [name='(B26) money']
  rm = m - m(-1);
  [name='(B27) money growth']
  rm = rho_m*rm(-1) + om_or*e_or + e_rm;
  [name='(B28) foreign assets']
  fr = rho_fr*fr(-1) + e_fr;
end;

// Supplied: the paper gives no shock sizes.
shocks;
@#for shock in ["e_a", "e_tw", "e_ts", "e_d", "e_ot", "e_or", "e_rm", "e_fr"]
  var @{shock}; stderr 0.01;
@#endfor
end;

@#define shown = "y k s c1 c2 w r tw ts g1 d ot oil m rm fr"

// Responses, and plain moments. Money, other taxes and spending have unit roots, and so no variance.
stoch_simul(order=1, irf=20, nograph) @{shown};

// HP-filtered moments, with a supplied lambda of 100: at the baseline,
stoch_simul(order=1, irf=0, hp_filter=100, nograph) @{shown};

// with more and less smoothing of both rates,
@#for smoothing in [0.25, 0.5, 0.75]
set_param_value('rho_w', @{smoothing});
set_param_value('rho_s', @{smoothing});
stoch_simul(order=1, irf=0, hp_filter=100, nograph) @{shown};
@#endfor

// and with larger tax shocks.
set_param_value('rho_w', 0.60);
set_param_value('rho_s', 0.48);
@#for size in [3, 5]
shocks;
  var e_tw; stderr @{size}*0.01;
  var e_ts; stderr @{size}*0.01;
end;
stoch_simul(order=1, irf=0, hp_filter=100, nograph) @{shown};
@#endfor
