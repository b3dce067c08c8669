"""Texts and numbers in the reader's language. Each language is a folder of catalogues in `texts/`."""

import math
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cache
from numbers import Real
from pathlib import Path
from string import Formatter
from typing import Any

from cge.common.catalogue import Catalogue
from cge.common.errors import InputError
from cge.common.messages import Message, edited, listing

_CATALOGUES = Path(__file__).parent / "texts"
_UNPRINTABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_LEFT_TO_RIGHT_MARK = "\u200e"
MISSING = "–"


@dataclass(frozen=True)
class Language:
    """One language's texts. Call it for one of them: `say("kit.largest", shown=15, total=100)`."""

    code: str
    texts: Mapping[str, str] = field(repr=False)

    def __call__(self, key: str, /, **values: str | float) -> str:
        """A text from the catalogue. Numbers go through `number`, and messages through `worded`."""
        shown = {
            name: self._value(v, "") if isinstance(v, str) else self.number(v) for name, v in values.items()
        }
        return self.texts[key].format_map(shown)

    @property
    def rtl(self) -> bool:
        return self.texts["language.direction"] == "rtl"

    def embed(self, text: str) -> str:
        """Marks Latin text, so that a right-to-left sentence does not turn "50% & more" around."""
        if self.rtl and not has_rtl_letters(text) and any(map(str.isalpha, text)):
            return _LEFT_TO_RIGHT_MARK + text + _LEFT_TO_RIGHT_MARK
        return text

    def worded(self, text: str) -> str:
        """A message in this language, or in English if it has no translation. Other text stays as it is."""
        if self.code == "en" or not isinstance(text, Message):
            return text
        return self.filled(text, self.template_of(text))

    def template_of(self, message: Message) -> str:
        own = message.translations.get(self.code)
        return own or self.texts.get(f"message.{message.key}", message.template)

    def filled(self, message: Message, template: str) -> str:
        """A message's place and values, put into a template."""
        body = "".join(
            literal + (self._value(message.values[name], form or "") if name else "")
            for literal, name, form, _ in Formatter().parse(template)
        )
        return edited(f"{self._value(message.place, '')}: {body}" if message.place else body, message.edits)

    def first(self, keys: Iterable[str], labels: Mapping[str, Message], prefix: str = "") -> str:
        """Gives the first of these texts that a record's `labels`, or else the catalogue, has."""
        found = (self.worded(labels[key]) if key in labels else self.texts.get(prefix + key) for key in keys)
        return str(next(filter(None, found), ""))

    def _value(self, value: Any, form: str) -> str:
        if isinstance(value, list | tuple):
            return self("kit.comma").join(self._value(item, form) for item in value)
        if isinstance(value, Message):
            return self.worded(value)
        if isinstance(value, Real):
            return _LEFT_TO_RIGHT_MARK * bool(self.rtl and value < 0) + self.digits(format(value, form))
        return self.embed(format(value, form))

    def number(self, value: float | None, decimals: int | None = None, *, signed: bool = False) -> str:
        """A number with `decimals` places, or else with four significant figures. Never a negative zero."""
        if value is None or math.isnan(value):
            return MISSING
        size = "∞" if math.isinf(value) else _magnitude(abs(value), decimals)
        sign = "" if not size.strip("0.") else "−" if value < 0 else "+" if signed else ""
        # Without the mark, right-to-left text would put the sign after the digits.
        mark = _LEFT_TO_RIGHT_MARK if self.rtl and (sign or "e" in size) else ""
        return mark + self.digits(sign + size)

    def digits(self, text: str) -> str:
        """The same text in this language's digits and separators."""
        return text.translate(str.maketrans("0123456789.,", self.texts["language.digits"]))

    def join(self, names: Iterable[str]) -> str:
        """A list in a sentence: "a, b and c"."""
        *first, last = list(names) or [""]
        return self("kit.and", first=self("kit.comma").join(first), last=last) if first else last


def _magnitude(size: float, decimals: int | None) -> str:
    if decimals is not None:
        return f"{size:,.{decimals}f}"
    if 999.5 <= size < 1e15:
        return f"{size:,.0f}"
    return f"{size:.4g}".replace("e-0", "e-").replace("e+", "e").replace("-", "−")


def has_rtl_letters(text: str) -> bool:
    return any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)


def printable(text: str) -> str:
    """A text without the control characters that XML forbids, which pasted names can carry."""
    return _UNPRINTABLE.sub(" ", text)


def language_codes() -> list[str]:
    return sorted(path.name for path in _CATALOGUES.iterdir() if path.is_dir())


@cache
def language(code: str = "en") -> Language:
    if code not in language_codes():
        raise InputError(
            Message(
                "common.no_language",
                'There is no language "{code}". Choose from: {choices}.',
                code=code,
                choices=listing(language_codes()),
            ).offering(language_codes())
        )
    return Language(code, Catalogue(_CATALOGUES / code))
