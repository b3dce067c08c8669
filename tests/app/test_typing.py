"""Numbers and file names, as they come from a browser."""

import gc

import pytest
from hypothesis import given
from hypothesis import strategies as st

from cge import InputError
from cge.app.files import File
from cge.app.texts import as_typed, read_number


@pytest.mark.parametrize(
    ("typed", "number"),
    [
        (" 12.5 ", 12.5),
        ("12,5", 12.5),
        ("0,125", 0.125),
        ("1,234.5", 1234.5),
        ("1,234,567", 1234567),
        ("۱۲٫۵", 12.5),
        ("۱۲/۵", 12.5),
        ("۲٬۰۰۰", 2000),
        ("2 000", 2000),
        ("\u200e−٣", -3),
        ("1e3", 1000),
        ("inf", float("inf")),
    ],
)
def test_numbers(typed, number):
    assert read_number(typed, "Here") == number


@pytest.mark.parametrize("typed", ["7", "7%", "٪۷", "7 %"])
def test_percent(typed):
    assert read_number(typed, "Here", percent=True) == 0.07


@pytest.mark.parametrize("typed", ["", "1,500", "1/2", "20%", "ten", "nan", "1.234,5", "1 5", "1_5", "1..2"])
def test_what_may_mean_two_things_is_refused(typed):
    with pytest.raises(InputError, match=r"^Here: "):
        read_number(typed, "Here")


@given(st.floats(-1e12, 1e12), st.booleans())
def test_a_number_survives_the_page_exactly(number, percent):
    assert read_number(as_typed(number, percent=percent), "", percent=percent) == number


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("ماتریس ۱۳۷۸.xlsx", "ماتریس ۱۳۷۸.xlsx"),
        ("../sam.csv", "sam.csv"),
        ("C:\\data\\sam.csv", "sam.csv"),
        ("..", "_"),
        ("NUL.csv", "_NUL.csv"),
        ("a:b\x00<i>.csv", "a_b__i_.csv"),
        ("س" * 300 + ".csv", "س" * 98 + ".csv"),
    ],
)
def test_an_upload_stays_in_its_own_folder_until_it_is_let_go(name, kept, tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    file = File(name, b"1")
    assert [(path.parent.parent, path.name) for path in tmp_path.rglob("*") if path.is_file()] == [
        (tmp_path, kept)
    ]
    del file
    gc.collect(0)
    assert list(tmp_path.iterdir()) == []
