// Dynare's own draws are recorded, so that the same shocks can be put through our rules.
@#include "growth.inc"
@#include "start.inc"
shocks; var e_a; stderr 0.05; var e_g; stderr 0.1; end;
steady;
stoch_simul(order=1, irf=0, periods=150, drop=20, hp_filter=1600);
stoch_simul(order=2, hp_filter=0);
stoch_simul(order=2, pruning);
