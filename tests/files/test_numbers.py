import pytest

from cge import InputError
from cge.files.numbers import decimal_marks, parse_number
from cge.files.text import fold, read_text, words


@pytest.mark.parametrize(
    ("text", "mark", "value"),
    [
        ("1,234.5", ".", 1234.5),
        ("1.234,5", ",", 1234.5),
        ("1 234,5", ",", 1234.5),
        ("1\u202f234\xa0567", ".", 1234567),
        ("1'234.5", ".", 1234.5),
        ("12,34,567", ".", 1234567),
        ("(1,200)", ".", -1200),
        ("−3.5", ".", -3.5),
        ("3.5-", ".", -3.5),
        ("1.5E-3", ".", 0.0015),
        ("۱۲٫۵", ".", 12.5),
        ("١٬٢٣٤٫٥", ".", 1234.5),
        ("\u200f۱۲/۵", "/", 12.5),
        ("۱،۲۰۰/۵", "/", 1200.5),
        ("１２．５", ".", 12.5),
        ("$ 12", ".", 12),
        (" - ", ".", None),
        ("..", ".", None),
        ("ـ", ".", None),
    ],
)
def test_numbers_as_people_write_them(text, mark, value):
    assert parse_number(text, mark) == value


@pytest.mark.parametrize(
    "text", ["1,5", "1,23", "0,123", "1/2", "12%", "1_0", "nan", "1e999", "--3", "(-3)", "3 4"]
)
def test_what_is_not_a_number_is_never_guessed(text):
    with pytest.raises(ValueError, match=r"."):
        parse_number(text, ".")


@pytest.mark.parametrize(
    ("cells", "marks"),
    [
        (["1,234", "5"], (".", ",")),
        (["1,234", "0,5"], (",",)),
        (["1,234", "1,234,567"], (".",)),
        (["۱/۵"], ("/",)),
        (["1/5"], (".",)),
    ],
)
def test_the_decimal_mark_follows_from_the_whole_table(cells, marks):
    assert decimal_marks(cells) == marks


def test_spellings_of_one_name():
    assert fold("شركت\u200cهاي  مالي ۲") == fold("شرکت های مالی 2")
    assert fold(" Rest of World") == fold("rest ofworld") != fold("rest-of-world")
    assert words("Impôts_DirectsHH2") == "impots directs hh 2"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("خانوارها,دولت", "cp1256"),
        ("Правительство,Труд", "cp1251"),
        ("Ménages,Año", "cp1252"),
        ("دولت,a", "utf-16"),
        ("state,firms", "utf-16-le"),
        ("دولت", "utf-8-sig"),
    ],
)
def test_encodings_are_recognised(tmp_path, text, encoding):
    (tmp_path / "a.txt").write_bytes(f"{text}\r\n".encode(encoding))
    assert read_text(tmp_path / "a.txt") == f"{text}\n"


def test_a_wrong_encoding_is_named(tmp_path):
    (tmp_path / "a.txt").write_bytes("دولت".encode("cp1256"))
    with pytest.raises(InputError, match="not utf-8 text"):
        read_text(tmp_path / "a.txt", "utf-8")
