"""Notes and errors as data, so that the terminal, the page and each language can word them."""

import re
from collections.abc import Iterable, Mapping
from difflib import SequenceMatcher, get_close_matches
from numbers import Integral, Real
from typing import Any, Self


class Message(str):
    """A text for the user. As a string it is the English wording, and it keeps the parts that made it.

        Message("shock.no_second_index", '"{name}" has no second index.', name=name).at(where)

    `key` finds the other languages' templates, in `texts/LANGUAGE/messages`. A value may be a number, a name,
    a list of names or another message. `place` says where the fault lies, from the file inwards, and
    `choices` are the names that would settle it. An f-string or `+` gives back bare English, so pass a
    message on as a value of another, or through `joined`.
    """

    key: str
    template: str
    values: Mapping[str, Any]
    place: tuple[str, ...]
    choices: tuple[str, ...]
    translations: Mapping[str, str]  # templates that come with the message, by language
    edits: tuple[tuple[str, str], ...] = ()  # patterns and their replacements, for the text in any language

    def __new__(cls, key: str, template: str, /, **values: Any) -> Self:
        inner = (value.choices for value in values.values() if isinstance(value, Message))
        parts = {"key": key, "template": template, "values": values, "place": (), "translations": {}}
        return cls._of(parts | {"choices": next(filter(None, inner), ())})

    @classmethod
    def _of(cls, parts: dict[str, Any]) -> Self:
        shown = {n: ", ".join(v) if isinstance(v, list | tuple) else v for n, v in parts["values"].items()}
        text = parts["template"].format_map(shown)
        text = f"{', '.join(parts['place'])}: {text}" if parts["place"] else text
        message = str.__new__(cls, edited(text, parts.get("edits", ())))
        vars(message).update(parts)
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return self._of, (vars(self),)

    def at(self, *place: object) -> Self:
        """The same message, with these steps before those of its own place. Empty steps are left out."""
        steps = (step if isinstance(step, str) else str(step) for step in place if step)
        return self._of(vars(self) | {"place": (*steps, *self.place)})

    def having(self, values: Mapping[str, Any], place: Iterable[str]) -> Self:
        """The same message, with other values and another place, as a front end names them."""
        return self._of(vars(self) | {"values": values, "place": tuple(place)})

    def offering(self, choices: Iterable[str]) -> Self:
        """The same message, with the names that would settle it."""
        return self._of(vars(self) | {"choices": tuple(choices)})

    def editing(self, pattern: str, replacement: str) -> Self:
        """The same message, with a change of layout in every language, such as spaces for line breaks."""
        return self._of(vars(self) | {"edits": (*self.edits, (pattern, replacement))})


def edited(text: str, edits: Iterable[tuple[str, str]]) -> str:
    """A message's text, in any language, after its edits."""
    for pattern, replacement in edits:
        text = re.sub(pattern, replacement, text)
    return text


def to_json(value: Any) -> Any:
    """A message as lists and dictionaries, to be stored and then read by `from_json`."""
    if isinstance(value, Message):
        return {"message": to_json(vars(value))}
    if isinstance(value, Mapping):
        return {"table": {name: to_json(item) for name, item in value.items()}}
    if isinstance(value, list | tuple):
        return [to_json(item) for item in value]
    if isinstance(value, Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, Integral) else float(value)
    return str(value)


def from_json(stored: Any) -> Any:
    """The message that `to_json` stored."""
    if isinstance(stored, list):
        return tuple(map(from_json, stored))
    if not isinstance(stored, dict):
        return stored
    if "message" in stored:
        return Message._of(from_json(stored["message"]))
    return {name: from_json(item) for name, item in stored["table"].items()}


def words(english: str, **translations: str) -> Message:
    """A fixed text that carries its own translations, as a record's label does: `words("Tariff", fa=...)`."""
    templates = {code: text.replace("{", "{{").replace("}", "}}") for code, text in translations.items()}
    own = Message("", english.replace("{", "{{").replace("}", "}}"))
    return own._of(vars(own) | {"translations": templates})


def verbatim(text: str) -> Message:
    """A text that no language rewords, such as a library's own error. A message is left as it is."""
    return text if isinstance(text, Message) else Message("", "{text}", text=text)


def joined(parts: Iterable[str], between: str = " ") -> Message:
    """Sentences or lines as one message, each still in the reader's language. Empty ones are left out."""
    values = {f"part{i}": part for i, part in enumerate(filter(None, parts))}
    return Message("", between.join(f"{{{name}}}" for name in values), **values)


def listing(names: Iterable[str], most: int = 8) -> Message:
    """Names for a message, cut short when there are many."""
    every = list(names)
    if len(every) <= most:
        return Message("", "{names}", names=every)
    return Message("common.and_more", "{names} and {count} more", names=every[:most], count=len(every) - most)


def _is_near(typed: str, known: str) -> bool:
    """Tells a misspelling from another name. Words that both have, such as "tax", are no evidence."""
    first, second = re.split(r"[\W_]+", typed), re.split(r"[\W_]+", known)
    own, other = "".join(w for w in first if w not in second), "".join(w for w in second if w not in first)
    if not own or not other or max(len(own), len(other)) <= 2 or other.startswith(own):
        return True
    return SequenceMatcher(None, own, other).ratio() >= (0.6 if own[0] == other[0] else 0.75)


def suggest(name: str, known: Iterable[str]) -> Message:
    """A sentence that offers the nearest known name, or else lists the choices."""
    by_lower_case = {choice.lower(): choice for choice in known}
    alike = get_close_matches(name.lower(), by_lower_case, n=5)
    if nearest := [choice for choice in alike if _is_near(name.lower(), choice)]:
        choice = by_lower_case[nearest[0]]
        return Message("common.did_you_mean", 'Did you mean "{name}"?', name=choice).offering([choice])
    if not by_lower_case:
        return Message("common.no_choices", "There are none.")
    choices = by_lower_case.values()
    return Message("common.choose_from", "Choose from: {names}.", names=listing(choices, 20)).offering(
        choices
    )
