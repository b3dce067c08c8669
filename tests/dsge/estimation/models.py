"""Small models and their data, simulated here without the code under test."""

import warnings

import numpy as np
import pandas as pd

import cge.dsge

AR = """
var y; varexo e; parameters rho mu;
rho = 0.6; mu = 2;
model(linear); y = mu*(1 - rho) + rho*y(-1) + e; end;
shocks; var e; stderr 0.5; end;
varobs y;
"""

KEYNESIAN = """
var y pie r g u y_obs pie_obs;
varexo e_g e_u e_r;
parameters kappa phi rho_g rho_u rho_r pie_bar trend;
kappa = 0.2; phi = 1.5; rho_g = 0.8; rho_u = 0.5; rho_r = 0.6; pie_bar = 0.5; trend = 0.02;
model(linear);
  y = y(+1) - (r - pie(+1)) + g;
  pie = 0.99*pie(+1) + kappa*y + u;
  r = rho_r*r(-1) + (1 - rho_r)*phi*pie + e_r;
  g = rho_g*g(-1) - 0.1*g(-2) + e_g;
  u = rho_u*u(-1) + e_u;
  y_obs = y - y(-1);
  pie_obs = pie_bar + pie;
end;
shocks; var e_g; stderr 0.3; var e_u; stderr 0.2; var e_r; stderr 0.1; corr e_g, e_u = 0.2; end;
varobs y_obs pie_obs;
"""


def ar_series(periods=80, rho=0.6, mu=2.0, std=0.5, seed=0):
    shocks, path = std * np.random.default_rng(seed).standard_normal(periods + 50), [0.0]
    for shock in shocks:
        path.append(rho * path[-1] + shock)
    return mu + np.array(path[-periods:])


def write(folder, text, **series):
    """Writes model.mod, and data.csv if there are series."""
    if series:
        pd.DataFrame(series).to_csv(folder / "data.csv", index=False, na_rep="NaN")
    (folder / "model.mod").write_text(text, encoding="utf-8")
    return folder / "model.mod"


def run(folder, text, **series):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return cge.dsge.load(write(folder, text, **series)).run()


def estimate(model, data=None, *, seed=0, folder=None, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        return cge.dsge.estimate(cge.dsge.load(model), data, options=options, seed=seed, folder=folder)
