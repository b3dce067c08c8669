"""MATLAB between commands is run, or skipped; a command never runs on values that may be stale."""

import re

import numpy as np
import pytest
from scipy.io import savemat

from cge.common.errors import InputError, NoSolution
from cge.dsge.matlab.interpreter import Interpreter
from cge.dsge.matlab.program import Files, read_file
from tests.dsge.dynare import octave
from tests.dsge.small import COMMAND, MODEL, changed, load, persistence, run

EXPRESSIONS = re.split(
    r"\s+#\s+|\n\s*",
    r"""-2^2 + 2^-1 - 2^3^2  #  [1 -2 + 3, 4 - 1 -5]  #  [1 2; 3 4]'*[1; 2]  #  [2 1; 1 3]\[1; 2]
    [1 2]/[2 1; 1 3]  #  (1:2:7).^2./[1 2 3 4]  #  [1 2; 3 4]^2  #  1:3 + 1  #  ~0 + 1  #  1 < 2 == 1
    0 || 2 > 1 && 1  #  m(2, :)  #  m(:)  #  m(end, 1) + m(end) + m(3)  #  m(m > 1)  #  v([3 1])
    v(2:end)'  #  [v; v]  #  [m v(1:2)']  #  sum(m)  #  sum(m, 2)  #  mean(v)  #  cumprod(1.1*ones(3, 1))
    cumsum(v)  #  max(m)  #  min(v, 6)  #  size(m, 2) + length(v) + numel(m)  #  round([-2.5 2.5])
    mod(-1, 3)  #  linspace(0, 1, 3)  #  repmat(v, 2, 1)  #  diag(v)  #  diag(m)  #  inv(m)  #  eye(2, 3)
    find(v > 5)  #  strmatch('ab', {'a', 'ab', 'abc'}, 'exact')  #  find(strcmp('b', {'a'; 'b'}))
    f(2) + s.a.b  #  grown  #  total  #  isempty([]) + any(v > 6) + all(v > 6)  #  norm(v)
    1e-3 + .5 + 2.  #  gamma(4.5)  #  fzero(@(x) x^3 - 2, [0 2], optimset('TolX', 1e-14))
    nthroot([-8 8], 3) + power(2, 0.5) + imag(1)  #  eval(sprintf('%s(%d) + %.2f', 'v', 2, 1/3))
    eval(strcat('v ', '(1)'))  #  cell2struct(num2cell(v'), {'a'; 'b'; 'c'}, 1).b  #  [rows columns]
    [1 1; 1 2; 1 4]\v'  #  rem([-5 5], 3)  #  rcond(m)  #  diff(v.^2)  #  diff(m)  #  max(cells{:})""",
)
SETUP = """m = [1 2
  3 4]; v = [5, 6, ...
  7]; % it's a comment
cells = {1, 2};
k = 3; f = @(x) k*x; k = 4; s.a.b = 1; grown(3) = 2; grown(2, 2) = 1; total = 0; [rows, columns] = size(v);
for i = 1:9
  if i == 2, continue; elseif i > 5 break; end
  switch i, case {1, 3}, total = total + 10; otherwise total = total + i; end
end
while total < 100, total = 2*total; end
"""


def test_expressions_agree_with_octave(tmp_path):
    script = SETUP + "".join(f"r{n} = {text};\n" for n, text in enumerate(EXPRESSIONS))
    (tmp_path / "sums.m").write_text(script, encoding="utf-8")
    show = "".join(f"printf('%.17g ', size(r{n}), r{n}); disp('');" for n in range(len(EXPRESSIONS)))
    lines = octave(f"sums; {show}", tmp_path).stdout.splitlines()
    variables = {}
    list(Interpreter(variables, Files(tmp_path), {}, {}).run(read_file(tmp_path / "sums.m")))
    for n, (text, line) in enumerate(zip(EXPRESSIONS, lines, strict=True)):
        ours = np.atleast_2d(variables[f"r{n}"])
        assert [*ours.shape, *ours.ravel(order="F")] == pytest.approx(list(map(float, line.split()))), text


@pytest.mark.parametrize(
    "lines",
    [
        "figure; plot(oo_.irfs.y_e); hold on; title('y; 5%')\nfprintf('%g', 1)\nwrite_latex_definitions",
        "v = oo_.gamma_y(1, 1); table{2} = corr(v, v);",
        "if oo_.gamma_y(1, 1) > 0, disp('wide'), end",
        "for i = 1:3\n  sd(i) = oo_.gamma_y(i);\n  if sd(i) > 1, break, end\nend",
        "options_.TeX = 1; oo_.gamma_y = [];",
        "options_.steady.maxit = mystery; options_.nodecomposition = 1;",
        "eval(['kept = oo_.gamma_' 'y;']);",
        "set_param_value('rho', oo_.gamma_y(1, 1));\nrho = 0.9;",
        "shown = draws(oo_);",
        "clc, figures",
    ],
)
def test_harmless_lines_are_skipped_with_one_warning(tmp_path, lines):
    (tmp_path / "figures.m").write_text("x = oo_.gamma_y;\nplot(x)\nreturn\nrho = 2\n", encoding="utf-8")
    (tmp_path / "draws.m").write_text(
        "function h = draws(x)\nglobal M_\nh = plot(x.var);\n", encoding="utf-8"
    )
    results = run(tmp_path, f"{MODEL}{lines}\n{COMMAND}")
    assert [persistence(one) for one in results.runs] == pytest.approx([0.9, 0.9])
    assert results.stopped is None
    assert len(results.warnings) == 1 and re.search(r"\(line .*\b12", results.warnings[0])


@pytest.mark.parametrize(
    ("lines", "reason"),
    [
        (
            "x = mystery(3);\nset_param_value('rho', x);",
            'parameter rho is not known.*"mystery" is not a known',
        ),
        ("x = oo_.gamma_y(1, 1);\nrho = x/2;", "parameter rho is not known.*oo_.gamma_y is not available"),
        ("x = 1; x(2) = mystery;\nshocks; var e = x(1); end;", r"x\(2\) = mystery"),
        ("x = 0.5;\nif oo_.gamma_y(1), x = 0.2; end\nrho = x;", "if oo_.gamma_y"),
        ("x = 0.5;\neval(sprintf('x = %s;', mat2str(0.1)));\nrho = x;", "eval"),
        ("calibrate;", '"calibrate" is not a known'),
        ("load estimates", "there is no estimates.mat"),
        ("M_.params(1) = mystery;", "M_.params"),
        ("M_ = mystery;", "M_ = mystery"),
        ("options_.risky_steadystate = 1;", "changing options_.risky_steadystate is not supported"),
        ("oo_.steady_state(1) = mystery;", "oo_.steady_state"),
        ("oo_.exo_simul(2) = 1;", "needs perfect_foresight_setup"),
        ("x = meddles(1);", "meddles"),
        ("x = fminsearch('meddles', 1);", "fminsearch"),
        ("if oo_.gamma_y(1)\n  rho = 0.1;\nend", "parameter rho is not known"),
        ("if oo_.gamma_y(1)\n  shocks; var e = 1; end;\nend", "if oo_.gamma_y"),
        ("if oo_.gamma_y(1), return, end", "if oo_.gamma_y"),
        ("for i = 1:2", "its `for` has no `end`"),
    ],
)
def test_a_doubtful_line_stops_the_next_command(tmp_path, lines, reason):
    (tmp_path / "meddles.m").write_text(
        "function x = meddles(x)\nglobal M_\nM_.params(1) = rand;\n", encoding="utf-8"
    )
    with pytest.warns(UserWarning) as caught:
        results = load(tmp_path, f"{MODEL}{lines}\n{COMMAND}").run()
    assert len(results.runs) == 1 and str(caught[-1].message) == results.stopped
    line = 13 + lines.count("\n")
    assert re.match(rf"m\.mod, line {line}: stopped before stoch_simul, because .*{reason}", results.stopped)


def test_an_unknown_call_at_the_end_is_named(tmp_path):
    results = run(tmp_path, MODEL + "my_tables(oo_);\n")
    assert results.stopped is None and "my_tables (line 12)" in results.warnings[0]


def test_values_from_a_script_and_a_mat_file(tmp_path):
    savemat(tmp_path / "estimates.mat", {"coefficients": [[0.2, 0.6]]})
    (tmp_path / "calibrate.m").write_text(
        "load estimates\nset_param_value('rho', coefficients(2))", encoding="utf-8"
    )
    results = run(tmp_path, f"{MODEL}calibrate;\n{COMMAND}rho = coefficients(1);\n{COMMAND}")
    assert [persistence(one) for one in results.runs] == pytest.approx([0.9, 0.6, 0.2])


def test_a_parameter_on_a_matlab_line_is_not_set_and_the_user_is_told(tmp_path):
    results = run(tmp_path, changed(COMMAND, f"x = 1; rho = 0.5;\n{COMMAND}"))
    assert persistence(results.runs[0]) == pytest.approx(0.9)
    assert "line 11" in results.warnings[0] and "does not change the parameter rho" in results.warnings[0]


def test_an_endless_loop_of_commands_hits_the_limit(tmp_path, monkeypatch):
    monkeypatch.setattr("cge.dsge.matlab.session.MOST_COMMANDS", 5)
    results = run(tmp_path, changed(COMMAND, "while true\nsteady;\nend"))
    assert len(results.runs) == 5 and "limit of 5 commands" in results.stopped


def steady_file(folder, body):
    (folder / "m_steadystate.m").write_text(
        f"function [ys, check] = m_steadystate(ys, exo)\n{body}", encoding="utf-8"
    )


def test_a_steady_state_file_in_the_style_of_dynare_4(tmp_path):
    steady_file(
        tmp_path,
        """global M_
        for i = 1:M_.param_nbr, eval([deblank(M_.param_names(i, :)) ' = M_.params(' int2str(i) ');']); end
        rho = beta/2;
        for i = 1:2, eval(['M_.params(' num2str(i) ') = ' M_.param_names(i, :) ';']); end
        ys = zeros(2, 1); check = 0;""",
    )
    assert persistence(run(tmp_path).runs[0]) == pytest.approx(0.25)
    with pytest.raises(InputError, match=r'"rho" is set by m_steadystate\.m'):
        load(tmp_path).solve({"rho": 0.3})


def test_nothing_is_skipped_in_a_steady_state_file(tmp_path):
    steady_file(tmp_path, "check = 0;\nys = lsqnonlin(1);")
    with pytest.raises(InputError, match=r'^m_steadystate\.m, line 3: .*"lsqnonlin"'):
        run(tmp_path)
    steady_file(tmp_path, "check = 1;")
    with pytest.raises(NoSolution, match="reports that there is no steady state"):
        run(tmp_path)


def test_a_loop_can_read_why_there_was_no_solution(tmp_path):
    loop = """for value = [2 0.6]
      set_param_value('beta', value);
      [info, oo_, options_] = stoch_simul(M_, options_, oo_, var_list_);
      if info(1), set_param_value('rho', info(1)/10); end
    end"""
    results = run(tmp_path, changed("irf=3", "noprint") + loop)
    assert [persistence(one) for one in results.runs] == pytest.approx(
        [0.9, 0.4]
    )  # Dynare's 4 is indeterminacy
    assert "line 14: for some parameters there was no solution" in results.warnings[0]


def test_a_repeated_command_shows_the_variables_in_var_list(tmp_path):
    again = "var_list_ = {'c'};\n[info, oo_] = stoch_simul(M_, options_, oo_, var_list_);\n"
    assert [one.data["variables"] for one in run(tmp_path, MODEL + again).runs] == [["y", "c"], ["c"]]


def test_a_path_is_not_edited_where_dynare_lays_it_out_otherwise(tmp_path):
    lines = "steady; perfect_foresight_setup(periods=5);\noo_.exo_simul(3) = 1;\nperfect_foresight_solver;"
    results = run(tmp_path, changed(COMMAND, lines).replace("y(-1)", "y(-2)"))
    assert "Dynare adds variables of its own" in results.stopped


GLOBAL = """function y = spread(varargin)
global rho seen
started = clock;
seen = rho;
y = rho - sum([varargin{1} varargin{2}]);
"""


def test_a_global_is_the_same_in_the_file_and_in_its_functions(tmp_path):
    (tmp_path / "spread.m").write_text(GLOBAL, encoding="utf-8")
    lines = (
        "global rho seen\nrho = 0.7;\nless = spread(0.1, 0.2) + 0*rho;\nrho = less;\nbeta = seen;\nsteady;"
    )
    found = run(tmp_path, changed(COMMAND, lines)).runs[0].data["parameters"]
    assert found == pytest.approx({"rho": 0.4, "beta": 0.7})


@pytest.mark.parametrize(
    "lines", ["global seen\nseen = 0.5;\nless = spread(randn, 1);\nrho = seen;", "t = clock;\nrho = t(6);"]
)
def test_what_a_skipped_function_or_the_clock_sets_is_not_read(tmp_path, lines):
    (tmp_path / "spread.m").write_text(GLOBAL, encoding="utf-8")
    assert "stopped before steady" in run(tmp_path, f"{MODEL}{lines}\nsteady;").stopped
