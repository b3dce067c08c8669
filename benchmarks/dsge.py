"""Times the DSGE engine beside Dynare under Octave. Run `python -m benchmarks.dsge` from the checkout.

It fails unless a whole run is no slower than Dynare's, and a re-solve is ten times as fast. With
`--policy` it times only Ramsey policy, discretion, third order and OccBin. Times are the processor's.
"""

import argparse
import os
import re
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

from cge import dsge
from cge.common.writing import bundled
from tests.dsge.dynare import DRAWING, EXAMPLES, do_nothing_for, octave

SOLVES = 100
OURS = Path(__file__).parents[1] / "tests" / "dsge" / "models" / "policy"
PLAIN = (EXAMPLES / "example1.mod", EXAMPLES / "ramst.mod", bundled("scenarios", "dsge", "zakat.mod"))
POLICY = (
    EXAMPLES / "Ramsey_Example.mod",
    *(OURS / f"{name}.mod" for name in ("discretion", "third_order", "lower_bound_regimes")),
)

# Forty variables: three linked New Keynesian economies with capital.
REGIONS = """
@#define regions = 1:3
var world
@#for n in regions
  y@{n} c@{n} i@{n} k@{n} h@{n} w@{n} rent@{n} cost@{n} p@{n} r@{n} a@{n} g@{n} tax@{n}
@#endfor
;
varexo
@#for n in regions
  ea@{n} eg@{n} er@{n}
@#endfor
;
parameters alpha beta delta kappa response rho;
alpha = 0.33; beta = 0.99; delta = 0.025; kappa = 0.1; response = 1.5; rho = 0.9;
model;
  world = (a1 + a2 + a3)/3;
@#for n in regions
  1/c@{n} = beta*r@{n}/(c@{n}(+1)*p@{n}(+1));
  1/c@{n} = beta/c@{n}(+1)*(rent@{n}(+1) + 1 - delta);
  w@{n} = c@{n}*h@{n};
  y@{n} = exp(a@{n})*k@{n}(-1)^alpha*h@{n}^(1 - alpha);
  w@{n}*h@{n} = (1 - alpha)*cost@{n}*y@{n};
  rent@{n}*k@{n}(-1) = alpha*cost@{n}*y@{n};
  k@{n} = (1 - delta)*k@{n}(-1) + i@{n};
  y@{n} = c@{n} + i@{n} + tax@{n};
  tax@{n} = 0.2*exp(g@{n})*y@{n};
  log(p@{n}) = beta*log(p@{n}(+1)) + kappa*log(cost@{n});
  log(beta*r@{n}) = 0.@{n + 4}*log(beta*r@{n}(-1)) + (1 - 0.@{n + 4})*response*log(p@{n}) + er@{n};
  a@{n} = rho*a@{n}(-1) + 0.05*world(-1) + ea@{n};
  g@{n} = 0.8*g@{n}(-1) + eg@{n};
@#endfor
end;
steady_state_model;
  world = 0;
@#for n in regions
  a@{n} = 0; g@{n} = 0; p@{n} = 1; cost@{n} = 1; r@{n} = 1/beta; rent@{n} = 1/beta - 1 + delta;
  h@{n} = sqrt((1 - alpha)/(0.8 - delta*alpha/rent@{n}));
  k@{n} = (alpha/rent@{n})^(1/(1 - alpha))*h@{n};
  y@{n} = rent@{n}*k@{n}/alpha; i@{n} = delta*k@{n}; tax@{n} = 0.2*y@{n};
  c@{n} = 0.8*y@{n} - i@{n}; w@{n} = c@{n}*h@{n};
@#endfor
end;
shocks;
@#for n in regions
  var ea@{n}; stderr 0.01; var eg@{n}; stderr 0.02; var er@{n}; stderr 0.002;
@#endfor
end;
stoch_simul(order=1, irf=20, nograph);
"""


def seconds(action: Callable[[], object]) -> float:
    """CPU time, here and in the programs started, since other work on the machine disturbs it least."""

    def used() -> float:
        children = resource.getrusage(resource.RUSAGE_CHILDREN)
        return time.thread_time() + children.ru_utime + children.ru_stime

    start = used()
    action()
    return used() - start


def whole_run(model: Path, rounds: int) -> tuple[float, float]:
    """The best of several turns each, taken alternately so that both meet the same load."""
    command = [
        sys.executable,
        "-m",
        "cge",
        "dsge",
        "run",
        str(model),
        "--format",
        "json",
        "--out",
        str(model.parent / "out"),
    ]

    # An installed package has its bytecode, which a checkout may have been told not to keep.
    cached = os.environ | {
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": str(model.parent / "bytecode"),
    }

    def ours() -> None:
        subprocess.run(command, check=True, capture_output=True, env=cached)

    def theirs() -> None:
        octave(f"dynare {model.stem} nograph", model.parent).check_returncode()

    ours()  # writes the bytecode
    turns = [(seconds(ours), seconds(theirs)) for _ in range(rounds)]
    return min(turn[0] for turn in turns), min(turn[1] for turn in turns)


def re_solve(path: Path, rounds: int) -> tuple[float, float]:
    """A new parameter, the steady state, the Jacobian and the decision rule."""
    script = f"""dynare {path.stem} nograph; best = Inf;
        for turn = 1:{rounds}, start = cputime; for n = 1:{SOLVES}
          set_param_value('response', 1.5 + n/1000);
          [dr, info] = resol(0, M_, options_, oo_); assert(~info(1));
        end; best = min(best, cputime - start); end; printf('BEST %.9f\\n', best);"""
    theirs = float(re.findall(r"BEST (\S+)", octave(script, path.parent).stdout)[0])
    model = dsge.load(path)

    def ours() -> None:
        for n in range(SOLVES):
            model.solve({"response": 1.5 + n / 1000})

    return min(seconds(ours) for _ in range(rounds)) / SOLVES, theirs / SOLVES


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--policy", action="store_true", help="only the commands of policy and risk")
    parser.add_argument("--rounds", type=int, default=5, help="how many turns each program has")
    chosen = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        regions = folder / "regions.mod"
        regions.write_text(REGIONS, encoding="utf-8")
        do_nothing_for(DRAWING, folder)
        models = [Path(shutil.copy(file, folder)) for file in (POLICY if chosen.policy else POLICY + PLAIN)]
        models += [] if chosen.policy else [regions]
        rows = [(f"whole run, {model.name}", *whole_run(model, chosen.rounds), 1) for model in models]
        if not chosen.policy:
            rows.append(("re-solve, 40 variables", *re_solve(regions, chosen.rounds), 10))
    print(f"{'':36}{'ours (ms)':>11}{'Dynare (ms)':>13}{'times as fast':>15}{'needed':>8}")
    for title, ours, theirs, needed in rows:
        print(f"{title:36}{1000 * ours:11.2f}{1000 * theirs:13.2f}{theirs / ours:15.1f}{needed:8}")
    return int(any(theirs < needed * ours for _, ours, theirs, needed in rows))


if __name__ == "__main__":
    sys.exit(main())
