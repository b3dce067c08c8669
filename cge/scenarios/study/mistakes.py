"""Turns what pydantic finds in a study into messages that say where, what, and how to fix it."""

import re
from collections.abc import Mapping, Sequence
from typing import Any, get_args

from pydantic import BaseModel, ValidationError

from cge.common.messages import suggest

_EXPECTED = {
    "float_type": "must be a number, without quotes",
    "finite_number": "must be a finite number",
    "int_type": "must be a whole number, without quotes",
    "string_type": "must be text, in quotes",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
    "dict_type": "must be a table, as in {{ name = 1 }}",
    "list_type": 'must be a list, as in ["a", "b"]',
    "greater_than": "must be above {gt:g}",
    "greater_than_equal": "must be {ge:g} or more",
    "less_than": "must be below {lt:g}",
    "less_than_equal": "must be {le:g} or less",
}


def explain(error: ValidationError, schema: type[BaseModel], content: Mapping[str, Any], source: str) -> str:
    problems: dict[str, str] = {}
    # A setting that may be a number or a table fails as both. The form that the user chose comes first.
    for fault in sorted(error.errors(), key=lambda fault: fault["type"].endswith("_type")):
        place, key, block = _locate(fault["loc"], schema, content)
        where = ", ".join(filter(None, [source, *place]))
        if not any(known.startswith(f"{where}, {key}.") for known in problems):
            problems.setdefault(f"{where}, {key}", f"{where}: {_problem(fault, key, block)}")
    lines = sorted(problems.values(), key=lambda line: " is missing" in line)
    return "\n".join(lines[:6] + [f"and {len(lines) - 6} more"] * (len(lines) > 6))


def _locate(
    steps: Sequence[str | int], block: type[BaseModel], content: Any
) -> tuple[list[str], str, type[BaseModel]]:
    """The repeated blocks that lead to a fault, its key from there, and the schema that holds it."""
    place: list[str] = []
    keys: list[str] = []
    inner: type[BaseModel] | None = block
    for step in steps:
        if isinstance(step, int) and isinstance(content, list | tuple):
            content = content[step]
            if inner:
                name = content.get("name") if isinstance(content, Mapping) else None
                place.append(".".join(keys) + (f' "{name}"' if name else f" {step + 1}"))
                keys = []
        elif isinstance(step, str) and (inner or (isinstance(content, Mapping) and step in content)):
            keys.append(step)
            content = content.get(step) if isinstance(content, Mapping) else None
            if inner:
                block, field = inner, inner.model_fields.get(step)
                inner = _schema_in(field.annotation) if field else None
    return place, ".".join(keys), block


def _schema_in(annotation: Any) -> type[BaseModel] | None:
    if not get_args(annotation) and isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_schema_in, get_args(annotation))), None)


def _problem(fault: Any, key: str, block: type[BaseModel]) -> str:
    kind, given, limits, name = fault["type"], fault["input"], fault.get("ctx", {}), key.rpartition(".")[2]
    field = block.model_fields.get(name)
    if kind == "extra_forbidden":
        return f'unknown key "{key}". {suggest(name, block.model_fields)}'
    if kind == "missing":
        return f"`{key}` is missing. Add it."
    if kind == "value_error":
        return str(limits["error"])
    if kind == "literal_error":
        choices = [choice.lower() for choice in re.findall(r"\b(?!or\b)\w+", limits["expected"])]
        return f"`{key}` cannot be {_shown(given)}. {suggest(str(given), choices)}"
    if kind in ("too_short", "string_too_short"):
        return f"`{key}` is empty. Fill it in, or remove it."
    if kind == "list_type" and field and _schema_in(field.annotation):
        return f"`{key}` can be repeated, so its heading takes double brackets: [[...]]."
    if kind == "model_type":
        return f"`{key}` must be one block of settings, under a heading in single brackets."
    expected = _EXPECTED[kind].format(**limits) if kind in _EXPECTED else f"is wrong ({fault['msg']})"
    return f"`{key}` {expected}, but is {_shown(given)}. Correct it."


def _shown(value: Any) -> str:
    return f'"{value}"' if isinstance(value, str) else str(value).lower()[:60]
