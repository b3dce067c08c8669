import numpy as np
import openpyxl
import pytest

from cge.common.languages import language
from cge.reports.dsge.estimation import estimation_blocks
from cge.reports.kit import Lines, Notice, Page, Section, write_workbook
from tests.dsge.estimation.models import AR, ar_series, run

FILE = (
    AR
    + """
estimated_params; rho, beta_pdf, 0.5, 0.2; stderr y, inv_gamma_pdf, 0.2, inf; end;
estimation(datafile=data, mh_replic=60, mh_jscale=1, smoother, bayesian_irf, moments_varendo, mode_check,
           forecast=3, filtered_vars);
shock_decomposition;
forecast;
calib_smoother;
estimated_params; rho, 0.5; stderr y, 0.1; end;
estimation;
"""
)


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    return run(tmp_path_factory.mktemp("model"), FILE, year=range(1360, 1390), y=ar_series(30)).runs


def page(runs, say):
    return Page("", [Section(one.command, estimation_blocks(one, say, {"y": "<Output>"})) for one in runs])


@pytest.mark.parametrize("code", ["en", "fa"])
def test_every_command_makes_a_page_and_a_workbook(runs, code, tmp_path):
    say = language(code)
    html = page(runs, say).html(say)
    assert say("estimation.not_converged") in html and "&lt;Output&gt;" in html and "<Output>" not in html
    write_workbook(tmp_path / "out.xlsx", page(runs, say).exhibits(), say)
    cells = [
        cell for row in openpyxl.load_workbook(tmp_path / "out.xlsx")["posterior"].values for cell in row
    ]
    assert pytest.approx(runs[0].data["posterior"]["rho"]["mean"]) in cells


def test_exhibits_name_their_data_and_keep_its_years(runs):
    say = language("en")
    exhibits = page(runs[:2], say).exhibits()
    assert all("data.csv" in one.note for one in exhibits)
    forecast = next(one for one in exhibits if isinstance(one, Lines) and one.title == "Forecast")
    assert list(forecast.x[-4:]) == [1389, 1390, 1391, 1392]
    assert np.allclose(forecast.panels[0].series[0].high[-3:], runs[0]["forecast"]["y", "high"])
    assert isinstance(estimation_blocks(runs[0], say, {})[0], Notice)
