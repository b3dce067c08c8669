// The musharaka rule, estimated with the paper's priors on SIMULATED series
//
// The paper prints no data, and names neither its observables nor its sample. So musharaka_simulated.csv holds
// 34 years drawn from model A at the paper's posterior means; simulate_musharaka.py rebuilds it. The results show
// how the method works, and say nothing about Iran. Observing output and the share is our choice.
//
// musharaka_iran.csv has real ones, for 1979 to 2009: the HP cycles of Iran's log GDP, and of the log of the central
// government's share in fixed investment. They come from the World Bank's series in iran_annual.csv (CC BY 4.0).
//   cge dsge run musharaka_estimation -D data=musharaka_iran.csv -D loose=1
//
// To use your own, make a file with the columns y and gam, as deviations from trend, and name it with -D:
//   cge dsge data iran.xlsx "y=hp(log(gdp))" "gam=hp(log(public_investment/investment))" --out cycles.csv
//   cge dsge run musharaka_estimation -D data=cycles.csv
//
// Switches, set with -D NAME=VALUE:
//   data=FILE  the series
//   loose=1    wide priors of our own in place of the paper's, which leave the data almost no say on the rule

@#ifndef data
  @#define data = "musharaka_simulated.csv"
  @#echo "The series are SIMULATED from the model. They are not data on Iran."
@#endif
@#ifndef loose
  @#define loose = 0
@#endif

@#include "musharaka_model.inc"

varobs y gam;

estimated_params;
@#if loose
  rho,  beta_pdf,  0.5, 0.2;
  g_y,  gamma_pdf, 1,   0.5;
  g_pi, gamma_pdf, 0.5, 0.3;
  stderr e_d, inv_gamma_pdf, 0.1, inf;
  stderr e_s, inv_gamma_pdf, 0.1, inf;
@#else
  // Table 1.
  rho,  beta_pdf,  0.3,  0.01;
  g_y,  gamma_pdf, 1.37, 0.01;
  g_pi, gamma_pdf, 0.3,  0.01;
  stderr e_d, inv_gamma_pdf, 0.05, inf;
  stderr e_s, inv_gamma_pdf, 0.37, inf;
@#endif
end;

estimation(datafile='@{data}', mh_replic=10000, mh_nblocks=2, mh_tune_jscale, forecast=5, nograph) y pie gam;

shock_decomposition(nograph) y gam;

// The paper's last step: the rule that minimises its loss (31), at the posterior means. The weights are supplied.
optim_weights;
  y 1;
  pie 1;
  dgam 1;
end;

osr_params rho g_y g_pi;
osr(irf=20, nograph);
