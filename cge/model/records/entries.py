"""The record of a key in one of a study's sections: its unit, and the accounts that it takes."""

from collections.abc import Iterator
from dataclasses import KW_ONLY, dataclass
from types import UnionType
from typing import Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

from pydantic import BaseModel


@dataclass(frozen=True, eq=False)
class Entry:
    """Marks a key that the page has a field for, as in `Annotated[Rate, Entry("rate")]`.

    Its label is in `cge/common/texts/LANGUAGE/keys.toml`. The page keeps other keys as the study gave them.
    """

    unit: Literal["", "rate", "amount", "file"] = ""
    _: KW_ONLY
    over: tuple[str, ...] = ()  # the kinds of account that index it, where it is a table
    names: tuple[str, ...] = ()  # the kinds of account that it names
    is_rare: bool = False  # The page folds it away.


Shape = Literal["number", "whole", "word", "account", "accounts", "truth", "file", "section"]


class Described(NamedTuple):
    """A key with what its type adds. It is one value, a table by account, or either."""

    entry: Entry
    shape: Shape
    is_single: bool
    is_table: bool
    is_required: bool
    default: Any
    words: tuple[str, ...]


def described(schema: type[BaseModel], prefix: str = "", usual: Entry | None = None) -> dict[str, Described]:
    """Gives each key that has an entry, however deep it lies, under a name such as "money.anchor".

    `usual` stands for the entry of the schema's own keys that have none.
    """
    found = {}
    for name, given in schema.model_fields.items():
        if not (entry := next((item for item in given.metadata if isinstance(item, Entry)), usual)):
            continue
        forms = list(_forms(given.annotation))
        tables = [get_args(form)[1] for form in forms if get_origin(form) is dict]
        singles = [form for form in forms if get_origin(form) is not dict]
        kind = singles[0] if singles else next(_forms(tables[0]))
        shape, is_required = _shape(entry, kind), given.is_required()
        default = None if is_required else given.get_default(call_default_factory=True)
        words = get_args(kind) if shape == "word" else ()
        found[prefix + name] = Described(
            entry, shape, bool(singles), bool(tables), is_required, default, words
        )
        if shape == "section":
            found |= described(kind, f"{prefix}{name}.")
    return found


def _forms(annotation: Any) -> Iterator[Any]:
    """Lists the types that a key may have, without their limits."""
    origin = get_origin(annotation)
    if origin is Annotated:
        yield from _forms(get_args(annotation)[0])
    elif origin in (Union, UnionType):
        for part in get_args(annotation):
            yield from _forms(part)
    elif annotation is not type(None):
        yield annotation


def _shape(entry: Entry, kind: Any) -> Shape:
    if entry.unit == "file":
        return "file"
    shapes: dict[Any, Shape] = {float: "number", int: "whole", bool: "truth", str: "account"}
    shapes |= {Literal: "word", list: "accounts"}
    return (
        "section"
        if get_origin(kind) is None and issubclass(kind, BaseModel)
        else shapes[get_origin(kind) or kind]
    )
