"""The page's words, from the catalogue that the report uses too."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from cge import InputError
from cge.api import LABELS, SETTABLE, PageLanguage, label_of_setting
from cge.common import Message, language, language_codes
from cge.sam import Sam

__all__ = ["Options", "Texts", "as_typed", "language_codes", "read_number"]

Options = list[tuple[str, str]]  # each choice's value, and its text

_PLAIN = {
    **{zero + digit: str(digit) for zero in (0x0660, 0x06F0) for digit in range(10)},
    **str.maketrans("−–،٪\xa0\u202f٬", "--,%   ", "\u200c\u200e\u200f"),
    ord("∞"): "inf",
}


@dataclass(frozen=True)
class Texts:
    """Words in one language. With a SAM, its accounts go by their labels."""

    code: str = "en"
    sam: Sam | None = None

    @cached_property
    def say(self) -> PageLanguage:
        return PageLanguage(self.code, language(self.code).texts, self._labels)

    @cached_property
    def _labels(self) -> dict[str, str]:
        accounts = self.sam.accounts if self.sam else ()
        return {account.name: self.own(vars(account), "label") or account.name for account in accounts}

    def __call__(self, key: str, /, **values: str | float) -> str:
        return self.say(f"app.{key}", **values)

    def word(self, name: str, *groups: str, otherwise: str | None = None) -> str:
        """The first of these groups' texts for a name, or else the name."""
        found = self.say.first([f"{group}.{name}" for group in groups], LABELS)
        return found or (name if otherwise is None else otherwise)

    def variable(self, name: str) -> str:
        return self.word(name, "variable")

    def setting(self, key: str, *, is_brief: bool = False) -> str:
        """The label of "closure.external" or "money.anchor". A brief one does not say "elasticity"."""
        if is_brief and key.startswith("elasticities."):
            return self.word(key.partition(".")[2], "elasticity")
        return label_of_setting(self.say, key) or key

    def choice(self, key: str, word: str) -> str:
        """The label of a word or an account that a setting is given."""
        own = self.word(f"{key}.{word}", "key_word", otherwise="")
        account = "" if key in SETTABLE and SETTABLE[key].shape == "word" else self._labels.get(word)
        return own or account or self.word(word, "choice", "variable", "app.word", "run.account")

    def choices(self, key: str, words: Iterable[str]) -> Options:
        every = list(words)
        accounts = dict(self.accounts(word for word in every if word in self._labels))
        is_word = key in SETTABLE and SETTABLE[key].shape == "word"
        return [(w, accounts[w] if w in accounts and not is_word else self.choice(key, w)) for w in every]

    def account(self, name: str) -> str:
        """An account's label with its name beside it, since labels may repeat."""
        if (label := self._labels.get(name)) is None:
            return self.word(name, "variable", "run.account")
        return name if label == name else self.say("run.aside", name=label, value=name)

    def accounts(self, names: Iterable[str]) -> Options:
        """Accounts to choose from. A label stands alone unless another of them has it too."""
        labels = {name: self._labels.get(name, "") for name in names}
        counts = Counter(labels.values())
        return [(n, text if text and counts[text] == 1 else self.account(n)) for n, text in labels.items()]

    def some(self, texts: Iterable[str], most: int = 2) -> str:
        """A list in a sentence, cut short if it is long."""
        every = list(texts)
        rest = self.say("run.more", count=len(every) - most)
        return self.say.join([*every[:most], rest] if len(every) > most + 1 else every)

    def own(self, texts: dict[str, str], field: str) -> str:
        """A user's text, in this language if they gave it so."""
        return texts.get(f"{field}_{self.code}") or texts.get(field, "")


def read_number(typed: str, where: str = "", *, percent: bool = False) -> float:
    """Reads a number from any keyboard. In a field that is in percent, 10 and 10% are both 0.1."""
    text = re.sub(r"(?<=\d) (?=\d{3}\b)", "", typed.translate(_PLAIN)).strip(" %" if percent else " ")
    if not text:
        raise InputError(Message("page.blank", "a number is missing. Type it, or remove the line.").at(where))
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        fault = Message(
            "page.comma",
            'the comma in "{typed}" may mark thousands or decimals. Leave it out, or use a point.',
            typed=typed,
        )
        raise InputError(fault.at(where))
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
    fault = Message("page.not_a_number", '"{typed}" is not a number. Write it as 12.5.', typed=typed)
    raise InputError(fault.at(where))


def read_whole(typed: str, where: str = "") -> int:
    """Reads a year or a count."""
    if not (number := read_number(typed, where)).is_integer():
        raise InputError(Message("page.not_whole", '"{typed}" is not a whole number.', typed=typed).at(where))
    return int(number)


def as_typed(number: float | None, *, percent: bool = False) -> str:
    """The text that `read_number` reads back as exactly this number."""
    if number is None:
        return ""
    return f"{Decimal(repr(float(number))).scaleb(2 * percent).normalize():f}".replace("Infinity", "inf")
