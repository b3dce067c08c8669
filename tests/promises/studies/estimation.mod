// The estimation whose checkpoint is kept. It has a prior of each shape, since a checkpoint knows its priors.
// series.csv is simulated.
var x z y;
varexo e u;
parameters rho phi a b c;
rho = 0.6; phi = 0.3; a = 0.5; b = 0.1; c = 0.2;

model(linear);
  x = rho*x(-1) + e;
  z = phi*z(-1) + b*x(-1) + u;
  y = a*x + z + c*y(+1);
end;

shocks;
  var e; stderr 1;
  var u; stderr 0.5;
end;

varobs x y;

estimated_params;
  rho, beta_pdf, 0.6, 0.1;
  phi, uniform_pdf, , , -0.9, 0.9;
  a, gamma_pdf, 0.5, 0.2;
  b, normal_pdf, 0.1, 0.1;
  c, weibull_pdf, 0.2, 0.05;
  stderr e, inv_gamma_pdf, 1, inf;
  stderr u, inv_gamma2_pdf, 0.5, 0.3;
end;

estimation(datafile='series.csv', mh_replic=200, mh_nblocks=2, mh_jscale=0.7, nograph);
