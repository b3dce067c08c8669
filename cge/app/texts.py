"""The page's words, from the catalogue that the report uses too."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cached_property

from cge import InputError
from cge.common import Language, Message, language, language_codes
from cge.model import LABELS

__all__ = ["Texts", "as_typed", "language_codes"]

_PLAIN = {
    **{zero + digit: str(digit) for zero in (0x0660, 0x06F0) for digit in range(10)},
    **str.maketrans("−–،٪\xa0\u202f٬", "--,%   ", "\u200c\u200e\u200f"),
}
# Study files take rates as fractions. On the page, that advice would make a rate 100 times too small.
_IN_PERCENT = Message(
    "page.in_percent", "This message gives rates as fractions. On this page, type them in percent: 10 is 10%."
)


@dataclass(frozen=True)
class Texts:
    code: str = "en"

    @cached_property
    def say(self) -> Language:
        return replace(language(self.code), substitutes={"shock.fractions": _IN_PERCENT})

    def __call__(self, key: str, /, **values: str | float) -> str:
        return self.say(f"app.{key}", **values)

    def word(self, name: str, *groups: str, otherwise: str | None = None) -> str:
        """The first of these groups' texts for a name, or else the name."""
        found = self.say.first([f"{group}.{name}" for group in groups], LABELS)
        return found or (name if otherwise is None else otherwise)

    def variable(self, name: str) -> str:
        return self.word(name, "variable")

    def setting(self, key: str) -> str:
        """The name of "closure.external" or "elasticities.armington"."""
        section, _, name = key.partition(".")
        return self.word(name, "closure" if section == "closure" else "elasticity")

    def own(self, texts: dict[str, str], field: str) -> str:
        """A user's text, in this language if they gave it so."""
        return texts.get(f"{field}_{self.code}") or texts.get(field, "")

    def number(self, typed: str, where: str = "", *, percent: bool = False) -> float:
        """Reads a number from any keyboard. In a field that is in percent, 10 and 10% are both 0.1."""
        text = re.sub(r"(?<=\d) (?=\d{3}\b)", "", typed.translate(_PLAIN)).strip(" %" if percent else " ")
        if not text:
            raise InputError(
                Message("page.blank", "a number is missing. Type it, or remove the line.").at(where)
            )
        if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
            raise InputError(
                Message(
                    "page.comma",
                    'the comma in "{typed}" may mark thousands or decimals. Leave it out, or use a point.',
                    typed=typed,
                ).at(where)
            )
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
        raise InputError(
            Message("page.not_a_number", '"{typed}" is not a number. Write it as 12.5.', typed=typed).at(
                where
            )
        )


def as_typed(number: float | None, *, percent: bool = False) -> str:
    """The text that `Texts.number` reads back as exactly this number."""
    if number is None:
        return ""
    return f"{Decimal(repr(float(number))).scaleb(2 * percent).normalize():f}"
