"""Study files as people save and mistype them."""

import shutil

import pytest
from pytest import approx

import cge
from cge.scenarios.study.load import load_study
from tests.support import THREE_SECTOR

STUDY = """\
[data]
sam = "tables/sam.csv"  # the "SAM"
accounts = "tables/accounts.csv"
stocks = "tables/stocks.csv"

[elasticities]
armington = { default = 2, c_farm = 3 }

[[scenario]]
name = "tax"

[[scenario.shock]]
parameter = "interest_tax"
accounts = ["time_deposits"]
set = -0.15
"""


@pytest.fixture
def save(tmp_path):
    def save(text, encoding="utf-8"):
        (tmp_path / "study.toml").write_bytes(text.encode(encoding))
        return tmp_path / "study.toml"

    return save


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (STUDY.replace("\n", "\r\n"), "utf-8-sig"),
        (STUDY.replace("\n", "\r"), "utf-16"),
        (STUDY.replace("SAM", "مصفوفه"), "cp1256"),
        (STUDY.replace("/", "\\"), "utf-8"),
        (STUDY.replace("/", "\\\\"), "utf-8"),
        (STUDY.replace('"tax"', "“tax”").replace('"time_deposits"', "‘time_deposits’"), "utf-8"),
        (STUDY.replace(" = ", "\xa0=\xa0").replace("-0.15", "\u200e−۰٫۱۵"), "utf-8"),
        (STUDY.replace('["time_deposits"]', '"time_deposits"'), "utf-8"),
    ],
)
def test_however_it_was_saved(save, text, encoding):
    clean = load_study(save(STUDY))
    assert load_study(save(text, encoding)) == clean


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("set =", "sett =", 'scenario "tax", shock 1: unknown key "sett". Did you mean "set"'),
        ("[elasticities]", "[elasticity]", 'unknown key "elasticity". Did you mean "elasticities"'),
        ("armington", "armingtn", 'unknown key "elasticities.armingtn". Did you mean "armington"'),
        ("c_farm = 3", "c_farm = -3", r"`elasticities.armington.c_farm` must be 0 or more, but is -3[^\n]*$"),
        (
            "{ default = 2, c_farm = 3 }",
            "-1",
            r"`elasticities.armington` must be 0 or more, but is -1[^\n]*$",
        ),
        (
            "c_farm = 3",
            "c_frm = 3",
            'elasticities.armington: "c_frm" is not a commodity. Did you mean "c_farm"',
        ),
        ("-0.15", '"0.1"', '`set` must be a number, without quotes, but is "0.1"'),
        ("-0.15", "nan", "`set` must be a finite number"),
        ("-0.15", "true", "`set` must be a number"),
        ("-0.15", "10%", r"(?s)line 15: .*0.1 for 10%"),
        ("-0.15", "0,1", r"(?s)line 15: .*decimal point"),
        ("-0.15", ".1", "a digit on each side"),
        ('"tax"', "tax", r"(?s)line 10: .*in quotes"),
        ('name = "tax"', "", "scenario 1: `name` is missing"),
        ("[[scenario.shock]]", "[scenario.shock]", "double brackets"),
        ("[[scenario]]", "[scenario]", "double brackets"),
        ("[[scenario]]", '[[scenario]]\nname = "tax"\n[[scenario]]', 'two scenarios are named "tax"'),
        ("[data]", '[closure]\nexternal = "capital_flow"\n[data]', 'Did you mean "capital_flows"'),
        ("[data]", '[closure]\nfactors = { labour = "mobil" }\n[data]', 'Did you mean "mobile"\\?$'),
        ("[data]", '[closure]\nnumeraire = "labor"\n[data]', 'closure.numeraire: .* Did you mean "labour"'),
        ("[data]", "format = 2\n[data]", "Upgrade fcge"),
        ('"tables/sam.csv"', "3", "give a file's name in quotes"),
        ("sam.csv", "same.csv", "no such file"),
    ],
)
def test_mistakes_are_placed_and_explained(save, tmp_path, old, new, message):
    shutil.copytree(THREE_SECTOR, tmp_path / "tables")
    with pytest.raises(cge.InputError, match=message):
        cge.run(save(STUDY.replace(old, new)))


def test_a_scenario_overrides_only_what_it_names():
    own = {
        "elasticities": {"armington": {"c_farm": 5}, "export": {"c_farm": 1}},
        "closure": {"numeraire": "labour"},
    }
    study = {
        "elasticities": {"armington": {"default": 3, "c_industry": 4}, "export": 6, "value_added": 0.3},
        "closure": {"market_rates": ["loans"]},
        "scenario": [{"name": "own", **own}],
    }
    [scenario] = load_study(study).scenarios()
    assert scenario.elasticities.armington == {"default": 3, "c_industry": 4, "c_farm": 5}
    assert scenario.elasticities.export == {"default": 6, "c_farm": 1}
    assert scenario.elasticities.value_added == approx(0.3)
    assert (scenario.closure.numeraire, scenario.closure.market_rates) == ("labour", ["loans"])
