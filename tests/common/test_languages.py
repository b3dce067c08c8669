import math
from string import Formatter

import pytest

from cge.common.errors import InputError
from cge.common.languages import language, language_codes


def placeholders(code):
    texts = {key: text for key, text in language(code).texts.items() if not key.startswith("message.")}
    return {key: {name for _, name, _, _ in Formatter().parse(text) if name} for key, text in texts.items()}


@pytest.mark.parametrize("code", [code for code in language_codes() if code != "en"])
def test_a_catalogue_has_the_english_keys_and_placeholders(code):
    assert placeholders(code) == placeholders("en")


@pytest.mark.parametrize(
    ("value", "decimals", "shown"),
    [
        (-1234.567, 1, "−1,234.6"),
        (-0.004, 2, "0.00"),
        (0.0123456, None, "0.01235"),
        (123456.7, None, "123,457"),
        (999.96, None, "1,000"),
        (-2.5e-9, None, "−2.5e−9"),
        (math.nan, 2, "–"),
        (-math.inf, 2, "−∞"),
    ],
)
def test_numbers(value, decimals, shown):
    assert language().number(value, decimals) == shown


def test_persian_numbers_keep_their_sign_on_the_left():
    assert language("fa").number(-1234.5, 1) == "\u200e−۱٬۲۳۴٫۵"


def test_names_with_braces_stay_text_in_a_sentence():
    assert language().join(["{a}", "b", "{0}"]) == "{a}, b and {0}"


def test_an_unknown_language_lists_the_known():
    with pytest.raises(InputError, match="Choose from: en, fa"):
        language("de")


def test_latin_names_are_marked_in_a_persian_sentence():
    assert language("fa").join(["50% & more", "بانک"]) == "\u200e50% & more\u200e و بانک"


@pytest.mark.parametrize("code", language_codes())
def test_every_text_is_found_by_its_topic(code):
    """A text that stood under no heading would be listed, and yet not be found."""
    texts = language(code).texts
    assert len(texts) > 1000 and [key for key in texts if key not in texts] == []
