"""Each mistake gets a message that says where, what, and how to mend it."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from cge import dsge
from cge.common.errors import InputError, NoSolution
from tests.dsge.small import COMMAND, MODEL, changed, run

MISTAKES = [
    ("+ e;", "+ e", 'line 8, column 1: syntax error: expected "(", ";" or an operator, but found "["'),
    ("0.9;", "0.9", 'Is a ";" missing at the end of line 4?'),
    ("y c;", "y c", 'line 2, column 1: syntax error: expected ";" before "varexo"'),
    (
        "end;\nshocks",
        "shocks",
        'line 9, column 1: syntax error: expected "end;" to close the model of line 6',
    ),
    ("0.9", "۰.۹", "line 4, column 7: syntax error"),
    ("0.9", "0,9", 'line 4, column 8: syntax error: expected ";" or an operator, but found ","'),
    ("model;", "/* model;", "line 6, column 1: this comment is never closed"),
    (COMMAND, "steady\nstoch_simul;", 'line 12, column 1: syntax error: expected ";" before "stoch_simul"'),
    (COMMAND, f"rplot y\n{COMMAND}", "to end the rplot of line 11"),
    (COMMAND, "steady y;", 'line 11: syntax error: expected ";" after steady'),
    ("stoch_simul", "stoch_simull", '"stoch_simull" is not a command. Did you mean "stoch_simul"?'),
    ("[name='spending'] c = beta*c(+1) + y;", "", "1 equation(s) for 2 variable(s). No equation uses c"),
    ("+ y;", "+ z;", 'line 8, column 36: "z" is not declared'),
    ("y(-1)", "y(t-1)", "line 7, column 25: expected a whole lead or lag"),
    ("y(-1)", "y(-1000)", "over the limit of 500 periods"),
    ("+ e;", "+ e" + "*rho" * 3000 + ";", "nested past the limit"),
    ("beta = 0.5;", "", 'line 3, column 16: the parameter "beta" has no value'),
    ("beta = 0.5", "beta = gamma", 'line 5, column 8: "gamma" is not declared'),
    ("varexo e;", "varexo e y;", '"y" is already a variable (line 1)'),
    ("var e;", "var u;", 'line 10: "u" is not a declared shock'),
    ("var e; stderr 0.01", "var e = -1", "line 10: a variance is not negative"),
    ("irf=3)", "irf=3) e", 'line 11: "e" is a shock, not a variable'),
    ("order=1", "order=4", "line 11: order=4 is not supported"),
    (
        "order=1",
        "ordr=1",
        'line 11: the option "ordr" of stoch_simul is not supported. Did you mean "order"?',
    ),
    ("irf=3", "irf=-3", "line 11: the option irf takes a whole number"),
    ("irf=3", "irf=1e9", "over the limit of 2,000,000"),
    ("irf=3", "ar=1e9", "over the limit of 1,000"),
    ("irf=3", "periods=50", "Lower `drop`"),
    ("irf=3", "loglinear", "loglinear needs a positive steady state, and that of y, c is not"),
    (COMMAND, f"{COMMAND}var_remove y;", "line 12: var_remove is not supported. It changes the model"),
    (
        COMMAND,
        "set_param_value('rh', 1); steady;\nsteady;",
        '"rh" is not a declared parameter. Did you mean "rho"?',
    ),
    (COMMAND, "error('wrong case');\nsteady;", "line 11: the file stops with its own error: wrong case"),
    (COMMAND, "simul;", "line 11: the number of periods is missing"),
    (COMMAND, "perfect_foresight_solver;", "write perfect_foresight_setup"),
    (COMMAND, "shocks; var e; periods 9; values 1; end; simul(periods=5);", "period 9 is after the last"),
    (COMMAND, "shocks; var e; periods 1 2; values 1; end;", "1 values for 2 periods"),
    (
        COMMAND,
        "histval; y(0)=1; end; endval; y=0; end; simul(periods=5);",
        "histval and endval cannot be used",
    ),
    (COMMAND, "steady_state_model; y = c; c = 0; end;", '"c" has no value yet in this block'),
    (
        "var y",
        "@#for i in 1:1e9\n@#endfor\nvar y",
        "line 1: this macro value is over the limit of 100,000 items",
    ),
    ("var y", '@#include "m.mod"\nvar y', "line 1: includes pass the limit of 30 deep"),
    ("var y", '@#include "gone.inc"\nvar y', 'line 1: cannot find "gone.inc"'),
    ("var y", "@#define f(x) = f(x)\n@{f(1)}\nvar y", "line 2: the macros nest too deeply"),
    ("var y", '@#define s = "ab"\n@#for i in 1:99\n@#define s = s + s\n@#endfor\nvar y', "over the limit"),
    ("var y", "@#if 1\nvar y", "line 1: this @#if has no @#endif"),
    ("var y", "@#if open\n@#endif\nvar y", 'line 1: the macro variable "open" is not defined'),
    ("var y", '@#error "choose a case"\nvar y', "line 1: choose a case"),
]
FAILURES = [
    (
        "beta = 0.5",
        "beta = 2",
        r"line 11: the Blanchard-Kahn.*not unique.*0 root.*\nModuli of the roots: 0.5, 0.9\.",
    ),
    (
        "rho = 0.9",
        "rho = 1.2",
        r"line 11: the Blanchard-Kahn.*no stable solution.*\nModuli of the roots: 1.2, 2\.",
    ),
    ("0.9;\nbeta = 0.5", "1.2;\nbeta = 2", "the rank condition fails"),
    ("rho*y(-1)", "y(-1) + 1", r"line 11: no steady state.*\n  equation 1 \[output\], line 7: off by -1\n"),
    ("y = rho*y(-1) + e", "1/y = e", r"no steady state was found"),
    ("y = rho*y(-1) + e", "c = beta*c(+1) + y", "does not determine y, c.*Walras"),
    ("+ y;", "+ sqrt(y);", r"equation 2 \[spending\], line 8 cannot be differentiated"),
    (
        COMMAND,
        "steady_state_model; y=1; c=0; end; steady;",
        r"\n.*\[spending\], line 8: off by -1\n.*\[output\].*0.1",
    ),
    (COMMAND, "steady_state_model; y=log(-1); c=0; end; steady;", "line 11: y has no finite real value"),
    (COMMAND, "beta = 2; check;", "line 11: the Blanchard-Kahn conditions fail"),
]


@pytest.mark.parametrize(("old", "new", "message"), MISTAKES, ids=[mistake[2][:50] for mistake in MISTAKES])
def test_mistake(tmp_path, old, new, message):
    with pytest.raises(InputError, match=rf"^m\.mod.*{re.escape(message)}"):
        run(tmp_path, changed(old, new))


@pytest.mark.parametrize(("old", "new", "message"), FAILURES)
def test_no_solution(tmp_path, old, new, message):
    with pytest.raises(NoSolution, match=rf"^m\.mod.*{message}"):
        run(tmp_path, changed(old, new))


def test_a_nonlinear_equation_in_a_linear_model(tmp_path):
    with pytest.raises(
        InputError, match=r"line 8: the model is declared linear, but equation 2 \[spending\]"
    ):
        run(tmp_path, changed("model;", "model(linear);").replace("+ y;", "+ y^2;"))


def test_nested_macro_loops_hit_the_limit_on_steps(tmp_path, monkeypatch):
    monkeypatch.setattr("cge.dsge.language.macro_values.MOST_STEPS", 5_000)
    with pytest.raises(InputError, match="limit of 5,000 steps"):
        run(tmp_path, "@#for i in 1:1000\n@#for j in 1:1000\n@#endfor\n@#endfor\n" + MODEL)


def test_an_error_in_an_included_file_gives_its_own_line(tmp_path):
    (tmp_path / "part.inc").write_text("// values\nrho = 0.9 +;\n", encoding="utf-8")
    with pytest.raises(InputError, match=r"^part\.inc, line 2, column 12: syntax error"):
        run(tmp_path, changed("rho = 0.9;", '@#include "part.inc"'))


def test_a_covariance_left_too_large_by_a_later_block(tmp_path):
    text = changed("varexo e;", "varexo e u;").replace(
        COMMAND, f"shocks; var u = 1; corr e, u = 0.9; end; shocks; var u = 0.1; end; {COMMAND}"
    )
    with pytest.raises(InputError, match="not positive semi-definite"):
        run(tmp_path, text)


def test_a_path_that_does_not_exist(tmp_path):
    text = changed("+ y;", "+ log(1 + y);").replace(
        COMMAND, "shocks; var e; periods 2; values -3; end; simul(periods=9);"
    )
    with pytest.raises(NoSolution, match=r"solved for 33% of the shock.*\n.*\[spending\]"):
        run(tmp_path, text)


def test_a_switch_that_no_macro_uses():
    with pytest.raises(InputError, match=r'no macro uses "rat".*Did you mean "rates?"'):
        dsge.load("zakat", defines={"rat": 0.1})


@pytest.mark.parametrize(
    ("content", "message"),
    [(b"", "no model block"), (b"PK\3\4\0\0", "not plain text"), (None, "no such file")],
)
def test_not_a_model(tmp_path, content, message):
    if content is not None:
        (tmp_path / "m.mod").write_bytes(content)
    with pytest.raises(InputError, match=message):
        dsge.load(tmp_path / "m.mod")


_LONGER = MODEL + "x = [1 2];\nfor i = 1:2\n  set_param_value('rho', x(i)/4);\n  simul(periods=3);\nend\n"
_WORDS = re.findall(r"\w+|\s+|.", _LONGER)


@settings(max_examples=300)
@given(st.integers(0, len(_WORDS) - 1), st.sampled_from(["", *sorted({*_WORDS, *"@#${}^.:~'", "@#", "@{"})]))
def test_no_slip_of_the_keyboard_gives_a_traceback(tmp_path_factory, position, word):
    text = "".join([*_WORDS[:position], word, *_WORDS[position + 1 :]])
    try:
        assert run(tmp_path_factory.getbasetemp(), text).to_json()
    except (InputError, NoSolution) as error:
        assert str(error).startswith("m.mod")
