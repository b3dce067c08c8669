"""Real errors and notes, once worded in Persian, have no English left. An f-string would leave some."""

import re

import pytest

import cge
from cge.common.languages import has_rtl_letters, language
from tests.promises.messages import CASES, said
from tests.scenarios.sweep.studies import FINANCIAL, study

# Code, names, and a library's own reason in brackets stay as they are.
_CODE_AND_NAMES = re.compile(r'\([A-Z][ a-z]+\)|`.*?`|".*?"|«.*?»|\[.*?\]|--\S+|\w+ = \S+|sweep\.\w+ \d+')
_ENGLISH = re.compile(
    r"(?<![\w.])(a|an|the|is|are|has|have|of|in|on|to|for|and|or|not|no|but|with|from|it|its|be|must)\s"
    r"|\b(row|column|sheet|line|cell|scenario|shock|target|year|account)s?\s+[\d*]",
    re.IGNORECASE,
)


def english_in(text):
    return [found[0] for found in _ENGLISH.finditer(_CODE_AND_NAMES.sub("*", text.replace("\u200e", "")))]


@pytest.mark.parametrize(
    "name", [name for name, case in CASES.items() if case.get("call") not in ("dsge", "replicate")]
)
def test_no_english_is_left(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    [found] = said(CASES[name]).values()
    for message in found if isinstance(found, list) else [found]:
        persian = language("fa").worded(message)
        assert has_rtl_letters(persian) and not english_in(persian), persian


@pytest.mark.parametrize(
    "content",
    [
        study(grid=[{"closure": "saving", "values": ["thrifty"]}]),
        study(grid=[{"closure": "crawl", "values": [-2]}]),
        study(grid=[{"rate": "loans", "values": [14]}]),
        study(grid=[{"rate": "debts", "values": [0.1]}]),
        study(grid=[{"target": "gdp", "values": [1]}]),
        study(FINANCIAL, FINANCIAL),
        study(FINANCIAL, variables=["cpi"], explain=["gdp"]),
        study(FINANCIAL) | {"analysis": {"revenue_curve": [{"amounts": [0.1], "shock": 3}]}},
        study(FINANCIAL) | dict.fromkeys("bcdefghij", 1),
    ],
)
def test_no_english_is_left_in_a_sweeps_mistakes(content):
    with pytest.raises(cge.InputError) as raised:
        cge.sweep(content, workers=1)
    persian = language("fa").worded(raised.value.message)
    assert has_rtl_letters(persian) and not english_in(persian), persian


@pytest.mark.parametrize("text", ["«x» \u200ea scenario\u200e نیست.", "shock 2: خطا", 'scenario "x": خطا'])
def test_a_fragment_of_english_is_found(text):
    assert english_in(text)
