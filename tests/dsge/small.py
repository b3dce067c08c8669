"""Small models that are solved by hand, and ways to vary them."""

import warnings

from cge import dsge

# y is AR(1), and c = y/(1 - beta rho).
COMMAND = "stoch_simul(order=1, irf=3);\n"
MODEL = f"""var y c;
varexo e;
parameters rho beta;
rho = 0.9;
beta = 0.5;
model;
[name='output'] y = rho*y(-1) + e;
[name='spending'] c = beta*c(+1) + y;
end;
shocks; var e; stderr 0.01; end;
{COMMAND}"""

# Log utility and full depreciation: k = alpha beta y exactly. `units` is the size of the economy.
BROCK_MIRMAN = """var c k z; varexo e; parameters alpha beta units;
alpha = 0.3; beta = 0.95; units = 1;
model;
  1/c = beta*alpha*exp(z(+1))*(k/units)^(alpha - 1)/c(+1);
  c + k = units*exp(z)*(k(-1)/units)^alpha;
  z = e;
end;
initval; k = 0.2*units; c = 0.4*units; end;
shocks; var e; stderr 0.1; end;
"""


def changed(old, new):
    assert old in MODEL
    return MODEL.replace(old, new, 1)


def load(folder, text=MODEL, **options):
    (folder / "m.mod").write_text(text, encoding="utf-8")
    return dsge.load(folder / "m.mod", **options)


def run(folder, text=MODEL, **options):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        return load(folder, text, **options).run()


def persistence(run):
    path = run.data["irf"]["e"]["y"]
    return path[1] / path[0]
