"""Turns what pydantic finds in a study into messages that say where, what, and how to fix it."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, get_args, get_origin

from pydantic import BaseModel, ValidationError

from cge.common import Message, joined, suggest, verbatim

MOST_LINES = 6


def explain(
    error: ValidationError, schema: type[BaseModel], content: Mapping[str, Any], source: str
) -> Message:
    """The first few mistakes, one on each line. Missing keys come last, since a misspelt key causes one."""
    problems: dict[tuple[tuple[str, ...], str], tuple[bool, Message]] = {}
    # A setting that may be a number or a table fails as both. The form that the user chose comes first.
    for fault in sorted(error.errors(), key=lambda fault: fault["type"].endswith("_type")):
        place, key, block = _locate(fault["loc"], schema, content)
        if not any(where == place and known.startswith(f"{key}.") for where, known in problems):
            problem = _problem(fault, key, block).at(source, *place)
            problems.setdefault((place, key), (fault["type"] == "missing", problem))
    lines = [problem for _, problem in sorted(problems.values(), key=lambda found: found[0])]
    if (count := len(lines) - MOST_LINES) > 0:
        lines[MOST_LINES:] = [Message("mistake.more", "and {count} more", count=count)]
    return lines[0] if len(lines) == 1 else joined(lines, "\n")


def _locate(
    steps: Sequence[str | int], block: type[BaseModel], content: Any
) -> tuple[tuple[str, ...], str, type[BaseModel]]:
    """The repeated blocks that lead to a fault, its key from there, and the schema that holds it."""
    place: list[str] = []
    keys: list[str] = []
    inner: type[BaseModel] | None = block
    is_named = False  # The next step is a name of the user's own, such as a nest's.
    for step in steps:
        if isinstance(step, int) and isinstance(content, list | tuple):
            content = content[step]
            if inner:
                name = content.get("name") if isinstance(content, Mapping) else None
                place.append(_step(".".join(keys), name, step + 1))
                keys = []
        elif isinstance(step, str) and (inner or (isinstance(content, Mapping) and step in content)):
            keys.append(step)
            content = content.get(step) if isinstance(content, Mapping) else None
            if inner and not is_named:
                block, field = inner, inner.model_fields.get(step)
                inner = _schema_in(field.annotation) if field else None
                is_named = bool(field and get_origin(field.annotation) is dict)
            else:
                is_named = False
    return tuple(place), ".".join(keys), block


def _step(heading: str, name: object, number: int) -> str:
    """One of several blocks under the same heading, as a step of a place."""
    if name:
        return (
            Message("place.scenario", 'scenario "{name}"', name=name)
            if heading == "scenario"
            else f'{heading} "{name}"'
        )
    numbered = {
        "scenario": Message("place.scenario_number", "scenario {number}", number=number),
        "shock": Message("place.shock", "shock {number}", number=number),
        "target": Message("place.target", "target {number}", number=number),
    }
    return numbered.get(heading, f"{heading} {number}")


def _schema_in(annotation: Any) -> type[BaseModel] | None:
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_schema_in, get_args(annotation))), None)


def _problem(fault: Any, key: str, block: type[BaseModel]) -> Message:
    kind, given, limits, name = fault["type"], fault["input"], fault.get("ctx", {}), key.rpartition(".")[2]
    field = block.model_fields.get(name)
    if kind == "extra_forbidden":
        return Message(
            "mistake.unknown_key",
            'unknown key "{key}". {advice}',
            key=key,
            advice=suggest(name, block.model_fields),
        )
    if kind == "missing":
        return Message("mistake.missing", "`{key}` is missing. Add it.", key=key)
    if kind == "value_error":
        return _own_message(limits["error"])
    if kind == "literal_error":
        choices = [choice.lower() for choice in _allowed(limits)]
        return Message(
            "mistake.not_a_choice",
            "`{key}` cannot be {given}. {advice}",
            key=key,
            given=_shown(given),
            advice=suggest(str(given), choices),
        )
    if kind in ("too_short", "string_too_short"):
        return Message("mistake.empty", "`{key}` is empty. Fill it in, or remove it.", key=key)
    if kind == "list_type" and field and _schema_in(field.annotation):
        return Message(
            "mistake.double_brackets",
            "`{key}` can be repeated, so its heading takes double brackets: [[...]].",
            key=key,
        )
    if kind == "model_type":
        return Message(
            "mistake.single_brackets",
            "`{key}` must be one block of settings, under a heading in single brackets.",
            key=key,
        )
    expected = _expected(kind, limits) or Message("mistake.wrong", "is wrong ({reason})", reason=fault["msg"])
    return Message(
        "mistake.value",
        "`{key}` {expected}, but is {given}. Correct it.",
        key=key,
        expected=expected,
        given=_shown(given),
    )


def _own_message(error: Exception) -> Message:
    """The message with which one of our validators refused a value."""
    return verbatim(error.args[0] if len(error.args) == 1 else str(error))


def _allowed(limits: Mapping[str, Any]) -> list[str]:
    """The choices of a setting, which pydantic gives only as one text."""
    return re.findall(r"\b(?!or\b)\w+", limits["expected"])


def _expected(kind: str, limits: Mapping[str, Any]) -> Message | None:
    """What a key must be, for the kinds of fault that have words of our own."""
    limit = next(iter(limits.values()), None)
    match kind:
        case "float_type":
            return Message("mistake.number", "must be a number, without quotes")
        case "finite_number":
            return Message("mistake.finite", "must be a finite number")
        case "int_type":
            return Message("mistake.whole", "must be a whole number, without quotes")
        case "string_type":
            return Message("mistake.text", "must be text, in quotes")
        case "bool_type" | "bool_parsing":
            return Message("mistake.truth", "must be true or false")
        case "dict_type":
            return Message("mistake.table", "must be a table, as in {{ name = 1 }}")
        case "list_type":
            return Message("mistake.list", 'must be a list, as in ["a", "b"]')
        case "greater_than":
            return Message("mistake.above", "must be above {limit:g}", limit=limit)
        case "greater_than_equal":
            return Message("mistake.at_least", "must be {limit:g} or more", limit=limit)
        case "less_than":
            return Message("mistake.below", "must be below {limit:g}", limit=limit)
        case "less_than_equal":
            return Message("mistake.at_most", "must be {limit:g} or less", limit=limit)
    return None


def requirement(fault: Any) -> Message:
    """What a value that pydantic refused must be, as a sentence with no full stop.

    The English is pydantic's own. Other languages word `expected`.
    """
    kind, limits = fault["type"], fault.get("ctx", {})
    if kind == "value_error":
        return _own_message(limits["error"]).editing(r"\.$", "")
    expected = _expected(kind, limits)
    if kind == "literal_error":
        expected = Message("mistake.one_of", "must be one of: {names}", names=_allowed(limits))
    english = fault["msg"].replace("Input should", "It must").replace("'", '"')
    return Message("mistake.requirement", "{english}", english=english, expected=expected or english)


def _shown(value: Any) -> str:
    return f'"{value}"' if isinstance(value, str) else str(value).lower()[:60]
