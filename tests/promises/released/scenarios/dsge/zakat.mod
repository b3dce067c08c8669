// Zakat and the stability of consumption
//
// After Mohammadi, Akbari Moghaddam, Hadizadeh and Balounejad Nouri (2022), Islamic Economics & Banking 11(38).
// A quarterly New Keynesian economy in which savers pay zakat on their capital to households who do not save.
// Numbers in the tags are the paper's. `cge replicate zakat` lists the repairs and the values we supplied.
//
// Switches, set with -D NAME=VALUE:
//   rate=0.00625         one zakat rate a quarter (this one is 2.5% a year), in place of the paper's four
//   printed_resources=1  equation (53) as printed, in which zakat vanishes and utilisation is free
//   printed_signs=1      spending rises with debt, as printed; there is then no stable solution

@#ifdef rate
  @#define rates = [rate]
@#else
  @#define rates = [0, 0.025, 0.05, 0.10]
@#endif
@#ifndef printed_resources
  @#define printed_resources = 0
@#endif
@#ifndef printed_signs
  @#define printed_signs = 0
@#endif

var
  C   (long_name='Consumption')
  Cz  (long_name='Consumption per payer')
  Cr  (long_name='Consumption per recipient')
  Y   (long_name='Output')
  I   (long_name='Investment')
  L   (long_name='Hours')
  Lz  (long_name='Hours per payer')
  Lr  (long_name='Hours per recipient')
  lz  (long_name='Marginal utility of payers')
  lr  (long_name='Marginal utility of recipients')
  K   (long_name='Capital')
  q   (long_name='Shadow value of capital')
  U   (long_name='Utilisation')
  w   (long_name='Real wage')
  r   (long_name='Rent of capital')
  mc  (long_name='Marginal cost')
  pi  (long_name='Inflation')
  piw (long_name='Wage inflation')
  RB  (long_name='Nominal interest rate')
  b   (long_name='Public debt')
  T   (long_name='Tax revenue')
  G   (long_name='Public purchases')
  IG  (long_name='Public investment')
  KG  (long_name='Public capital')
  TR  (long_name='Transfers')
  tc  (long_name='Consumption tax rate')
  tl  (long_name='Labour tax rate')
  tk  (long_name='Capital tax rate')
  A   (long_name='Productivity')
  Sm  (long_name='Monetary disturbance');

varexo
  eA (long_name='Productivity shock')
  em (long_name='Monetary tightening');

parameters
  dz (long_name='Zakat rate a quarter')
  beta sigma varphi h omega chi Psi1 Psi2 theta thetaw psi psiw a1 a2 a3 delta dG
  gR gpi gY rhoA rhom tcs tls tks sTR sB sIG
  gG gIG gTR gtc gtl gtk fG fIG fTR ftc ftl ftk;

// Printed in the paper. Psi1 is not: the steady state sets it, so that utilisation is 1.
dz = 0.025;
beta = 0.98;  sigma = 1.571;  varphi = 2.17;  h = 0.8;  omega = 0.7;  // preferences; the share of payers
chi = 1;  Psi2 = 1;  delta = 0.042;  dG = 0.025;                      // adjustment costs; depreciation
theta = 0.5;  thetaw = 0.75;  psi = 8;  psiw = 21;                    // Calvo odds; substitution
a1 = 0.428;  a2 = 0.65;  a3 = 0.05;                                   // private capital, hours, public capital
gR = 0.8;  gpi = 1.5;  gY = 0.5;  rhoA = 0.72;  rhom = 0.37;          // the interest rule; persistence
tcs = 0.16;  tls = 0.17;  tks = 0.08;                                 // steady tax rates
sTR = 0.04;  sB = 0.22;  sIG = 0.06;                                  // steady shares of output

// Fiscal rules: persistence g, and response to debt f. Repaired: spending falls as debt rises.
gG = 0.15;  gIG = 0.13;  gTR = 0.2;  gtc = 0.08;  gtl = 0.1;  gtk = 0.3;
ftc = 0.06;  ftl = 0.05;  ftk = 0.18;
@#if printed_signs
fG = 0.89;  fIG = 0.32;  fTR = 0.42;
@#else
fG = -0.89;  fIG = -0.32;  fTR = -0.42;
@#endif

model;
  # x = I/I(-1);
  # x_next = I(+1)/I;
  # wear = Psi1*(U - 1) + Psi2/2*(U - 1)^2;
  # wear_next = Psi1*(U(+1) - 1) + Psi2/2*(U(+1) - 1)^2;
  # kappa = (1 - theta)*(1 - beta*theta)/theta;
  # kappaw = (1 - thetaw)*(1 - beta*thetaw)/thetaw;

  // Households: payers z, and recipients r
@#for j in ["z", "r"]
  [name='(9, 17) marginal utility, @{j}']
  l@{j}*(1 + tc) = (C@{j} - h*C@{j}(-1))^(-sigma) - h*beta*(C@{j}(+1) - h*C@{j})^(-sigma);
  [name='(L2, L11) wage setting, @{j}']
  log(piw) = beta*log(piw(+1)) + kappaw*log(psiw/(psiw - 1)*L@{j}^varphi/(l@{j}*(1 - tl)*w));
@#endfor
  [name='(3) capital, less zakat']
  K = (1 - delta - dz)*K(-1) + I*(1 - chi/2*(x - 1)^2);
  [name='(10) value of capital']
  q = beta*((1 - delta - dz)*q(+1) + lz(+1)*((1 - tk(+1))*r(+1)*U(+1) - wear_next));
  [name='(11) utilisation']
  (1 - tk)*r = Psi1 + Psi2*(U - 1);
  [name='(12) investment']
  lz*(1 + tc) = q*(1 - chi/2*(x - 1)^2 - chi*x*(x - 1)) + chi*beta*q(+1)*x_next^2*(x_next - 1);
  [name='(13) bonds']
  lz = beta*RB*lz(+1)/pi(+1);
  [name='(15) budget of a recipient']
  (1 + tc)*Cr = (1 - tl)*w*Lr + TR + dz*K(-1)/(1 - omega);
  [name='(L3) wage inflation']
  piw = pi*w/w(-1);
  [name='(22) consumption']
  C = omega*Cz + (1 - omega)*Cr;
  [name='(23) hours']
  L = omega*Lz + (1 - omega)*Lr;

  // Firms
  [name='(36) production']
  Y = A*(U*K(-1))^a1*L^a2*KG(-1)^a3;
  [name='(38) demand for labour']
  w*L = a2*mc*Y;
  [name='(39) demand for capital']
  r*U*K(-1) = a1*mc*Y;
  [name='(L17) price setting']
  log(pi) = beta*log(pi(+1)) + kappa*log(mc*psi/(psi - 1));
  [name='(L24) productivity']
  log(A) = rhoA*log(A(-1)) + eA;

  // Government and central bank
  [name='(46) public budget']
  b/RB - b(-1)/pi + T = G + IG + TR;
  [name='(47) revenue']
  T = tc*(C + I) + tl*w*L + tk*(r*U - delta - dz)*K(-1);
@#define levels = ["STEADY_STATE(G)", "sIG*STEADY_STATE(Y)", "sTR*STEADY_STATE(Y)", "tcs", "tls", "tks"]
@#define instruments = ["G", "IG", "TR", "tc", "tl", "tk"]
@#for n in 1:6
  @#define Z = instruments[n]
  [name='(48) rule for @{Z}']
  log(@{Z}/(@{levels[n]})) = g@{Z}*log(@{Z}(-1)/(@{levels[n]})) + (1 - g@{Z})*f@{Z}*log(b(-1)/(sB*Y(-1)));
@#endfor
  [name='(50) public capital']
  KG = (1 - dG)*KG(-1) + IG;
  [name='(51) interest rule']
  log(beta*RB) = gR*log(beta*RB(-1)) + (1 - gR)*(gpi*log(pi) + gY*log(Y/STEADY_STATE(Y))) + log(Sm);
  [name='(52) monetary disturbance']
  log(Sm) = rhom*log(Sm(-1)) + em;

  [name='(53) resources']
@#if printed_resources
  Y = C + I + IG + G;
@#else
  Y + (dz - wear)*K(-1) = C + I + IG + G;
@#endif
end;

// The paper has no steady state; this one is derived. Names that end in _y are ratios to output.
steady_state_model;
  A = 1;  Sm = 1;  U = 1;  pi = 1;  piw = 1;  RB = 1/beta;
  tc = tcs;  tl = tls;  tk = tks;
  Psi1 = (1 + tc)*(1/beta - 1 + delta + dz);
  mc = (psi - 1)/psi;
  r = Psi1/(1 - tk);
  K_y = a1*mc/r;
  I_y = (delta + dz)*K_y;
  wages_y = a2*mc;
@#if printed_resources
  zakat_y = 0;
@#else
  zakat_y = dz*K_y;
@#endif
  C_y = (1 + zakat_y + sTR + (1 - beta)*sB - tl*wages_y - tk*(r - delta - dz)*K_y)/(1 + tc) - I_y;

  // Both groups earn one wage, so Lr^varphi Cr^sigma = Lz^varphi Cz^sigma. That has no closed form:
  // Newton's method finds s = Lr/L, with v = Lz/L, and reaches full precision well within its steps.
  earned = (1 - tl)*wages_y/(1 + tc);
  given = (sTR + dz*K_y/(1 - omega))/(1 + tc);
  odds = (1 - omega)/omega;
  s0 = 0.8;
@#for n in 0:8
  v@{n} = (1 - (1 - omega)*s@{n})/omega;
  cr@{n} = earned*s@{n} + given;
  cz@{n} = (C_y - (1 - omega)*cr@{n})/omega;
  s@{n+1} = s@{n} - (varphi*log(s@{n}/v@{n}) + sigma*log(cr@{n}/cz@{n}))
                  /(varphi*(1/s@{n} + odds/v@{n}) + sigma*earned*(1/cr@{n} + odds/cz@{n}));
@#endfor

  scale = a2/(1 - a1 - a3);
  Y_unit = (K_y^a1*(sIG/dG)^a3)^(1/(1 - a1 - a3));
  reward = (psiw - 1)/psiw*(1 - beta*h)*((1 - h)*cz8)^(-sigma)*earned/v8^varphi;
  L = (reward*Y_unit^(1 - sigma))^(1/(1 + varphi + scale*(sigma - 1)));
  Y = Y_unit*L^scale;

  Lr = s8*L;  Lz = v8*L;  w = wages_y*Y/L;
  C = C_y*Y;  Cr = cr8*Y;  Cz = cz8*Y;  K = K_y*Y;  I = I_y*Y;
  TR = sTR*Y;  b = sB*Y;  IG = sIG*Y;  KG = IG/dG;
  G = (1 + zakat_y)*Y - C - I - IG;
  T = tc*(C + I) + tl*w*L + tk*(r - delta - dz)*K;
  lz = (1 - beta*h)*((1 - h)*Cz)^(-sigma)/(1 + tc);
  lr = (1 - beta*h)*((1 - h)*Cr)^(-sigma)/(1 + tc);
  q = lz*(1 + tc);
end;

// Supplied: the paper gives no shock sizes.
shocks;
  var eA; stderr 0.01;
  var em; stderr 0.01;
end;

// The two Phillips curves hold to first order only.
@#for value in rates
set_param_value('dz', @{value});
stoch_simul(order=1, loglinear, irf=40, nograph) C Cz Cr Y I L pi G IG;
@#endfor
