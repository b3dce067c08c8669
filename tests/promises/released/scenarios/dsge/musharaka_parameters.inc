// The parameters that the musharaka study's two models share.

parameters
  rho  (long_name='Smoothing of the share')
  g_y  (long_name='Response to output')
  g_pi (long_name='Response to inflation')
  beta phi chi eta xi lss cy;

// The paper's posterior means (Table 1).
rho = 0.299;  g_y = 1.3781;  g_pi = 0.2994;

// Supplied: the paper prints no structural parameter. These are conventional, and fitted to nothing.
beta = 0.96;  // discount factor
phi = 1.57;   // curvature in consumption
chi = 2.17;   // curvature in leisure
eta = 0.58;   // labour's share
xi = 0.5;     // odds that a price stays
lss = 1/3;    // hours
cy = 0.7;     // consumption over output
