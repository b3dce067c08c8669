"""Words the model's messages for the page and the brief: labels for keys, rates in per cent, and no flags.

A message keeps its own template, with a label for each key that it marks up, unless `instead.toml` has
another under its key. An empty one leaves the message out. There, `{level:size}` is in per cent if the
message is about a rate, and a template under `instead_of_rate` holds only for such a message.
The brief looks in `in_brief.toml` first, since its reader has no study to edit.
"""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from numbers import Real
from typing import Any, ClassVar

from cge.common import Language, Message
from cge.model import LABELS, VARIABLES, Closure, Elasticities, Entry, described
from cge.scenarios import Study

# Each key of a study that a reader can set, such as "closure.crawl" or "money.anchor".
SETTABLE = (
    described(Closure, "closure.", Entry("rate"))
    | described(Elasticities, "elasticities.", Entry())
    | described(Study)
)
# Messages about what a file holds, whose names must stay as the file has them.
_ABOUT_FILES = ("sam", "files.", "stocks", "survey.", "gdx.")
# The section whose keys a message means by a bare `rate` or `stock`, where its own key does not say.
_SECTIONS = {"corporate": "corporate_tax", "preferential": "preferential_rates", "limits": "debt"}
IN_A_STUDY_FILE = "page.in_file"
_CHOICE = re.compile(r'\b(\w+) = "(\w+)"')
_IN_THE_BASELINE = re.compile(r"dynamics\.(shock|target) \d+")
_AS_TYPED = ("typed", "given", "text", "file", "label", "field", "folder")
_NAMES_A_SETTING = ("key", "name", "parameter", "setting", "what")


def label_of_setting(say: Language, key: str) -> str:
    """Gives the label of a key such as "closure.external" or "money.anchor", or else ""."""
    section, _, name = key.partition(".")
    if section == "elasticities" and (label := say.first([f"elasticity.{name}"], LABELS)):
        return say("app.assumptions.elasticity", name=label)
    return say.first([key if section == "closure" else f"key.{key}"], LABELS)


def is_rate(name: str) -> bool:
    """Says whether a parameter, a result or a setting is a rate, which the page takes in per cent."""
    if name in VARIABLES:
        return VARIABLES[name].unit == "rate"
    setting = SETTABLE.get(setting_in(name))
    return bool(setting and setting.shape == "number" and setting.entry.unit == "rate")


def setting_in(key: str) -> str:
    """Gives the setting that a longer key lies in: "vat.rate" for "vat.rate.c_food"."""
    while key and key not in SETTABLE:
        key = key.rpartition(".")[0]
    return key


def section_of(message: Message) -> str:
    """Gives the section of a study that a message is about, if its key says so."""
    topic = message.key.partition(".")[0]
    return _SECTIONS.get(topic, topic)


def parts_of(message: Message) -> Iterator[Message]:
    """Gives a message and every message inside it."""
    yield message
    for value in message.values.values():
        for item in value if isinstance(value, list | tuple) else [value]:
            if isinstance(item, Message):
                yield from parts_of(item)


@dataclass(frozen=True)
class PageLanguage(Language):
    """A language as the page speaks it. `accounts` has the label of each account of the SAM in use."""

    accounts: Mapping[str, str] = field(default_factory=dict, repr=False)
    of_a_rate: bool = False  # The message that is being worded is about a rate,
    of_a_file: bool = False  # or about what a file holds.

    first_groups: ClassVar[tuple[str, ...]] = ()  # of templates that go before the page's

    def worded(self, text: str) -> str:
        if not isinstance(text, Message):
            return text
        if text.key == IN_A_STUDY_FILE:  # It must be mended there, in the file's own terms.
            return Language(self.code, self.texts).worded(text)
        if not text.key and _CHOICE.fullmatch(text):
            return str(self._named(str(text)))
        if text.translations and not text.place:  # a record's own words
            return self._labelled(self.template_of(text), text).format()
        inner = replace(
            self,
            of_a_rate=self._is_of_a_rate(text),
            of_a_file=text.key.startswith(_ABOUT_FILES) if text.key else self.of_a_file,
        )
        if not (template := inner.page_template(text)):
            return ""
        values = {name: inner._shown(name, value) for name, value in text.values.items()}
        place = filter(None, map(self._step, text.place))
        worded = inner.filled(text.having(values, place), template)
        # A part that was left out leaves its spaces, or a line with only its full stop.
        return re.sub(r"\n[\s.]*(?=\n|$)", "", re.sub("  +", " ", worded)).strip()

    def page_template(self, message: Message) -> str:
        groups = [*self.first_groups, *["instead_of_rate"] * self.of_a_rate, "instead"]
        others = (self.texts.get(f"{group}.{message.key}") for group in groups)
        return self._labelled(next((t for t in others if t is not None), self.template_of(message)), message)

    def _is_of_a_rate(self, message: Message) -> bool:
        names = [
            value
            for part in parts_of(message)
            for name, value in part.values.items()
            if name in _NAMES_A_SETTING
            and isinstance(value, str)
            and (value in VARIABLES or setting_in(value))
        ]
        is_said = any(part.key == "usual.as_rate" for part in parts_of(message))
        return is_said or (is_rate(names[0]) if names else self.of_a_rate)

    def _value(self, value: Any, form: str) -> str:
        if form not in ("size", "percent") or not isinstance(value, Real):
            return super()._value(value, form)
        if form == "size" and not self.of_a_rate:
            return self.number(float(value))
        return self.texts["run.unit.percent"].format(value=self.number(100 * float(value)))

    def _labelled(self, template: str, message: Message) -> str:
        """Puts a label in the place of each `key`, [section] and "word" of a template, and drops flags."""
        section = section_of(message)

        def quoted(name: str, written: str) -> str:
            label = self._label(f"{section}.{name}") or self._label(name)
            return self._quoted(label) if label else written

        def chosen(found: re.Match[str]) -> str:
            return self._quoted(self._chosen(found[1], found[2])) or found[0]

        template = re.sub(r" \((--|`cge )[^)]*\)", "", template)
        template = _CHOICE.sub(chosen, template)
        template = re.sub(r"\[(\w+)\]", lambda found: quoted(found[1], found[0]), template)
        template = re.sub(r"`([^`]+)`", lambda found: quoted(found[1], self._quoted(found[1])), template)
        template = re.sub(r'["«]([a-z_]+)["»]', lambda found: quoted(found[1], found[0]), template)
        return re.sub(r"(?<![{\w])[a-z]+(_[a-z]+)+", lambda found: quoted(found[0], found[0]), template)

    def _quoted(self, text: str) -> str:
        return text and self.texts["app.quoted"].format(text=text)

    def _chosen(self, name: str, word: str) -> str:
        setting, choice = self._label(name), self.first([f"choice.{word}"], LABELS) or self._label(word)
        return setting and choice and self("run.pair", name=setting, value=choice)

    def _label(self, name: str) -> str:
        """Gives the page's word for a name from a study file, or else ""."""
        if "." in name:
            key = setting_in(name)
            account = name.removeprefix(key).lstrip(".")
            if label := label_of_setting(self, name):
                return label
            if key and SETTABLE[key].is_table:
                label, of = label_of_setting(self, key), self.accounts.get(account, account)
                return label if account == "default" else self("run.aside", name=label, value=of)
            return ""
        groups = ("app.term", "variable", "closure", "choice", "key", "elasticity", "app.kind")
        keys = [f"key.{key}" for key in SETTABLE if key.endswith(f".{name}")]
        return self.first([*(f"{group}.{name}" for group in groups), *keys], LABELS)

    def _shown(self, placeholder: str, value: Any) -> Any:
        return value if placeholder in _AS_TYPED else self._named(value)

    def _named(self, value: Any) -> Any:
        """Gives the label of a value that is a name."""
        if isinstance(value, list | tuple):
            return [self._named(item) for item in value]
        if isinstance(value, Message) or not isinstance(value, str) or self.of_a_file:
            return value
        if choice := _CHOICE.fullmatch(value):
            return self._quoted(self._chosen(*choice.groups())) or value
        bare = value.strip('"')
        # An account without a label may have the name of the tax that it collects.
        is_account = bare in self.accounts and (bare != value or bare not in VARIABLES)
        label = self.accounts[bare] if is_account else self._label(bare)
        return value if not label else label if bare == value else self._quoted(label)

    def _step(self, step: str) -> str:
        if isinstance(step, Message) and (step.key or step.translations):
            return step if self.worded(step) else ""
        return self._label(step) or step


class BriefLanguage(PageLanguage):
    """A language as the brief speaks it, to a reader who sees neither the study nor its files."""

    first_groups = ("in_brief",)

    def _shown(self, placeholder: str, value: Any) -> Any:
        if placeholder == "kind":  # which may also be the name of an account or a setting
            return self.texts.get(f"app.kind.{value}", value)
        return replace(self, of_a_file=False)._named(value)

    def _label(self, name: str) -> str:
        if found := _IN_THE_BASELINE.fullmatch(name):
            return self(f"run.sure.baseline_{found[1]}")
        if label := super()._label(name):
            return label
        # A key that the page has no field for, such as a nest's elasticity, goes by its section.
        section = "." in name and label_of_setting(self, setting_in(name))
        return self("run.sure.under", name=section) if section else ""

    def _value(self, value: Any, form: str) -> str:
        if form.endswith("%"):  # as the brief's other sentences write per cent
            return self.texts["run.unit.percent"].format(value=self._value(100 * value, f"{form[:-1]}f"))
        text = super()._value(value, form)
        if not isinstance(value, Real):
            return text
        # Without the mark, right-to-left text would put a plus sign after the digits.
        return "\u200e" * (self.rtl and text.startswith("+")) + text.replace("-", "−")
