"""Occasionally binding constraints: a path derived by hand, the report, and bad input."""

import numpy as np
import pytest

import cge
from cge.common import InputError, NoSolution
from tests.dsge.small import run

FLOOR = """var x r y; varexo e;
model;
x = 0.5*x(-1) + e;
[name='rate', relax='zlb'] r = x;
[name='rate', bind='zlb'] r = -1;
y = 0.5*y(+1) + r;
end;
occbin_constraints;
name 'zlb'; bind x < -1;
end;
shocks(surprise); var e; periods 2; values -3; end;
occbin_setup;
occbin_solver(simul_periods=6);
"""


def test_people_foresee_the_floor_once_the_surprise_has_come(tmp_path):
    results = run(tmp_path, FLOOR)
    rates = np.maximum(-3 * 0.5 ** np.arange(60), -1)
    expected = [0, *(rates[start:] @ 0.5 ** np.arange(60 - start) for start in range(5))]
    assert results.runs[0].data["piecewise"]["y"] == pytest.approx(expected)
    assert results.runs[0]["spells"].loc["zlb"].tolist() == [2, 3]
    for lang, words in (("en", "zlb binds in 2 of 6 periods"), ("fa", "بدون قیدها")):
        cge.dsge_report(results, lang=lang).save(tmp_path / lang)
        assert words in (tmp_path / lang / "report.html").read_text(encoding="utf-8")


def test_values_that_it_does_not_use_are_pointed_out(tmp_path):
    (found,) = run(tmp_path, FLOOR.replace("occbin_setup;", "histval; x(0) = -3; end; occbin_setup;")).runs
    assert found.data["piecewise"]["x"][0] == 0 and "histval play no part" in found.notes[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("bind='zlb'", "bind='zbl'", 'line 5: no occbin_constraints block names "zbl"'),
        ("[name='rate', bind='zlb'] r = -1;", "", "line 4: .* 0 versions for when zlb binds"),
        ("name='rate', bind", "bind", "needs a name tag"),
        ("bind x < -1", "bind x(-1) < -1", "this period's variables only"),
        ("bind x < -1", "bind x", "expected an inequality"),
        ("bind x < -1", "relax x > -1", "say when zlb binds"),
        ("bind x < -1", "bind x < 1", "zlb binds in the steady state"),
        ("-1;\nend;\nshocks", "-1; name 'b'; name 'c';\nend;\nshocks", "limit of 2 constraints"),
        ("occbin_setup;", "", "nothing to simulate"),
        ("simul_periods=6", "simul_periods=99999", "over the limit of 10,000"),
        ("simul_periods=6", "smoother_periods=6", '"smoother_periods" of occbin_solver is not supported'),
        ("occbin_setup;", "varobs y; calib_smoother(datafile=d);", "not supported with OccBin"),
        ("0.5*x(-1)", "x(-1)", "still binds 200 periods ahead"),
        ("bind x < -1", "bind r < -1; relax r > -2", "go round in a circle"),
        ("bind='zlb'] r = -1", "bind='zlb'] x = -1", "do not determine every variable while zlb binds"),
    ],
)
def test_bad_input_is_refused(tmp_path, old, new, message):
    assert old in FLOOR
    with pytest.raises((InputError, NoSolution), match=message):
        run(tmp_path, FLOOR.replace(old, new))
