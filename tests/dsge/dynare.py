"""Runs real Dynare under Octave, many files in one process, and returns what it computed."""

import json
import os
import re
import shutil
import subprocess
from pathlib import Path

import numpy as np
import pytest

EXAMPLES = Path("/usr/share/doc/dynare/examples")
_MATLAB = Path("/usr/lib/dynare/matlab")
_PREPROCESSOR = _MATLAB.with_name("preprocessor") / "dynare-preprocessor"

# Appends what Dynare now holds to NAME.jsonl. `extra` is a struct of whatever else a test wants.
_RECORD = """
function record(command, extra)
  global M_ oo_ options_
  r = struct('command', command, 'order', options_.order, 'periods', options_.periods);
  r.variables = M_.endo_names(1:M_.orig_endo_nbr); r.shocks = M_.exo_names;
  r.parameter_names = M_.param_names; r.parameters = M_.params; r.Sigma_e = M_.Sigma_e;
  r.loglinear = options_.loglinear; r.maximum_lag = M_.maximum_lag;
  for name = {'steady_state', 'mean', 'var', 'var_list', 'autocorr', 'variance_decomposition', 'irfs', ...
              'conditional_variance_decomposition', 'endo_simul', 'exo_simul', 'planner_objective_value'}
    if isfield(oo_, name{1}), r.(name{1}) = oo_.(name{1}); end
  end
  if isfield(oo_.dr, 'ys'), r.ys = oo_.dr.ys; end
  if isfield(oo_.dr, 'eigval'), r.moduli = abs(oo_.dr.eigval); end
  if isfield(oo_, 'occbin')
    r.piecewise = oo_.occbin.simul.piecewise; r.linear = oo_.occbin.simul.linear;
  end
  if nargin > 1, r.extra = extra; end
  file = fopen([M_.fname '.jsonl'], 'a'); fprintf(file, '%s\\n', encode(r)); fclose(file);
  for name = {'irfs', 'variance_decomposition', 'mean', 'var', 'autocorr'}
    if isfield(oo_, name{1}), oo_ = rmfield(oo_, name{1}); end
  end
end

function text = encode(value)
  if ischar(value)
    text = ['"' value '"'];
  elseif iscell(value)
    text = ['[' strjoin(cellfun(@encode, value(:)', 'UniformOutput', false), ',') ']'];
  elseif isstruct(value)
    parts = cellfun(@(key) ['"' key '":' encode(value.(key))], fieldnames(value)', 'UniformOutput', false);
    text = ['{' strjoin(parts, ',') '}'];
  else
    numbers = sprintf('%.17g ', full(real(value)));
    text = ['{"size":"' sprintf('%d ', size(value)) '","numbers":"' numbers '"}'];
  end
end
"""
_COMMAND = re.compile(
    r"^[ \t]*(?:\[info.*= )?(steady|check|stoch_simul|perfect_foresight_solver|simul|osr|estimation"
    r"|ramsey_policy|discretionary_policy|evaluate_planner_objective|occbin_solver)\b[^;]*;",
    re.MULTILINE,
)
# Dynare's own tolerances leave errors of 1e-6, which is what the tests look for. Its search for a path takes
# no step once the residuals are under 1.5e-8, so a tighter tolerance there only makes it start again.
_PRECISE = "options_.solve_tolf = 1e-11; options_.dynatol.f = 1.5e-8; options_.dynatol.x = 1e-11;"
# Higher-order responses are averages of `replic` random histories, which no test reads.
_SPARING = (
    "options_.nograph = true; options_.nodisplay = true; options_.replic = 1; options_.simul.maxit = 15;"
)
# These of Dynare's functions need a screen, and the next only print, which Octave does slowly.
DRAWING = ("rplot", "dyn_waitbar", "dyn_waitbar_close")
_PRINTING = ("dyntable", "disp_dr")


def need_dynare():
    if not (shutil.which("octave-cli") and _MATLAB.is_dir() and EXAMPLES.is_dir()):
        pytest.skip("needs Debian's dynare, dynare-doc and octave")


def octave(script, folder, timeout=600):
    """Runs Octave code in `folder`, with Dynare on its path."""
    need_dynare()
    command = ["octave-cli", "--quiet", "--no-init-file", "--eval", f"addpath {_MATLAB}; {script}"]
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1", "OMP_NUM_THREADS": "1"}
    return subprocess.run(
        command, cwd=folder, env=environment, capture_output=True, encoding="latin-1", timeout=timeout
    )


def do_nothing_for(functions, folder):
    """Writes Octave functions of these names that do nothing."""
    for name in functions:
        text = f"function varargout = {name}(varargin)\nvarargout = cell(1, nargout);\n"
        (folder / f"{name}.m").write_text(text, encoding="utf-8")


def run_dynare(models, folder, *, defines=None, beside=None, timeout=600):
    """Maps each name in `models` to a list of records, one for each command that starts a line.

    A model is a file's text, or a Path, whose .m and .inc neighbours come with it. `defines` maps a name to
    its -D arguments, and `beside` a file's name to its text. A model may also call `record('label', struct)`.
    A record holds the fields of `oo_` listed above, as arrays of two or more dimensions. If Dynare fails,
    the last record is {"command": "error", "message": ...}.
    """
    need_dynare()
    (folder / "record.m").write_text(_RECORD, encoding="utf-8")
    do_nothing_for((*DRAWING, *_PRINTING), folder)
    # The function `dynare` sets up its path anew for each file, which takes as long as a small model.
    calls = [f"dynare_config(); save_default_options('-mat'); addpath('{folder}');"]
    for name, model in models.items():
        file = _lay_out(folder / name, model, beside or {})
        switches = [f"-D{key}={value}" for key, value in (defines or {}).get(name, {}).items()]
        made = subprocess.run([_PREPROCESSOR, file.name, *switches], cwd=file.parent, capture_output=True)
        if made.returncode:
            (file.parent / "error.txt").write_bytes(made.stdout + made.stderr)
            continue
        calls.append(
            f"cd('{file.parent}'); try, {file.stem}.driver; catch failure, "
            "file = fopen('error.txt', 'w'); fputs(file, failure.message); fclose(file); end;"
        )
    done = octave("\n".join(calls), folder, timeout)
    (folder / "octave.log").write_text(done.stdout + done.stderr, encoding="utf-8")
    return {name: _records(folder / name) for name in models}


def _lay_out(folder, model, beside):
    folder.mkdir()
    stem = folder.name
    for name, text in beside.items():
        (folder / name).write_text(text, encoding="utf-8")
    if isinstance(model, Path):
        for neighbour in (*model.parent.glob("*.m"), *model.parent.glob("*.inc")):
            shutil.copy(neighbour, folder)
        stem, model = model.stem, model.read_bytes().decode("latin-1")
    text = _COMMAND.sub(lambda found: f"{_SPARING}{_PRECISE}\n{found[0]}\nrecord('{found[1]}');\n", model)
    (folder / f"{stem}.mod").write_text(text + "\n", encoding="utf-8")
    return folder / f"{stem}.mod"


def _records(folder):
    lines = [
        line for file in folder.glob("*.jsonl") for line in file.read_text(encoding="utf-8").splitlines()
    ]
    records = [json.loads(line, object_hook=_array) for line in lines]
    if (folder / "error.txt").exists():
        records.append({"command": "error", "message": (folder / "error.txt").read_text(encoding="latin-1")})
    return records


def _array(fields):
    if fields.keys() != {"size", "numbers"}:
        return fields
    numbers = np.array(fields["numbers"].replace("NA", "NaN").split(), dtype=float)
    return numbers.reshape([int(size) for size in fields["size"].split()], order="F")
