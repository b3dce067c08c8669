// A parameter and an exogenous variable are walked to new values.
@#include "growth.inc"
@#include "start.inc"
homotopy_setup;
  alpha, 0.3, 0.6;
  tax, 0.4;
end;
steady(homotopy_mode=1, homotopy_steps=20);
