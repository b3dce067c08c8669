"""The page's words, from the catalogue that the report uses too."""

import re
from dataclasses import dataclass
from decimal import Decimal

from cge import InputError
from cge.common.languages import Language, language, language_codes

__all__ = ["Texts", "as_typed", "language_codes"]

_PLAIN = {
    **{zero + digit: str(digit) for zero in (0x0660, 0x06F0) for digit in range(10)},
    **str.maketrans("−–،٪\xa0\u202f٬", "--,%   ", "\u200c\u200e\u200f"),
}


@dataclass(frozen=True)
class Texts:
    code: str = "en"

    @property
    def say(self) -> Language:
        return language(self.code)

    def __call__(self, key: str, /, **values: str | float) -> str:
        return self.say(f"app.{key}", **values)

    def word(self, name: str, *groups: str, otherwise: str | None = None) -> str:
        """The first of these groups' texts for a name, or else the name."""
        found = (self.say.texts.get(f"{group}.{name}") for group in groups)
        return next(filter(None, found), name if otherwise is None else otherwise)

    def variable(self, name: str) -> str:
        return self.word(name, "run.variable")

    def setting(self, key: str) -> str:
        """The name of "closure.external" or "elasticities.armington"."""
        section, _, name = key.partition(".")
        return self.word(name, "run.closure" if section == "closure" else "run.block")

    def own(self, texts: dict[str, str], field: str) -> str:
        """A user's text, in this language if they gave it so."""
        return texts.get(f"{field}_{self.code}") or texts.get(field, "")

    def note(self, message: str) -> str:
        return self.say.translated(self.say.translated(message, "run.message"), "app.message")

    def in_percent(self, text: str) -> str:
        """Study files take rates as fractions. Here that advice would make a rate 100 times too small."""
        for code in (self.code, "en"):
            text = text.replace(language(code)("run.message.fractions"), self("mistake.in_percent"))
        return text

    def number(self, typed: str, where: str, *, percent: bool = False) -> float:
        """A number from any keyboard. In a field that is in percent, 10 and 10% are both 0.1."""
        text = re.sub(r"(?<=\d) (?=\d{3}\b)", "", typed.translate(_PLAIN)).strip(" %" if percent else " ")
        if not text:
            raise InputError(self("mistake.blank", where=where))
        if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
            raise InputError(self("mistake.comma", where=where, text=typed))
        if re.fullmatch(r"[-+]?[1-9]\d{0,2}(,\d{3})+([.٫]\d*)?", text):
            text = text.replace(",", "")
        # Persian writers use a slash for the decimal mark. Among Latin digits, 1/2 may be a half.
        is_persian = any(letter.isdigit() and not letter.isascii() for letter in typed)
        try:
            number = Decimal(re.sub("[,٫/]" if is_persian else "[,٫]", ".", text))
            if not number.is_nan() and "_" not in text:
                return float(number.scaleb(-2) if percent else number)
        except ArithmeticError:
            pass
        raise InputError(self("mistake.number", where=where, text=typed))


def as_typed(number: float | None, *, percent: bool = False) -> str:
    """The text that `Texts.number` reads back as exactly this number."""
    if number is None:
        return ""
    return f"{Decimal(repr(float(number))).scaleb(2 * percent).normalize():f}"
