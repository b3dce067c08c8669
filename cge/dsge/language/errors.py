"""Errors that say where in a model file they arose."""

from collections.abc import Iterator
from contextlib import contextmanager

from cge.common import InputError, Message, NoSolution, joined
from cge.dsge.language.source import Place

_LINE_KEYS = ("dsge.place_line", "dsge.place_column", "files.line")


class Unsupported(InputError):
    """The file asks for something that is not supported. What ran before it still holds."""


def placed(place: Place | str | None, text: str) -> Message:
    """Gives the message "PLACE: TEXT", which keeps its place as data."""
    return joined([text]).at(place.message if isinstance(place, Place) else place)


@contextmanager
def located(where: Place | str, file: str) -> Iterator[None]:
    """Puts `where` before any error raised inside, unless the error names a line or the model `file`."""
    try:
        yield
    except (InputError, NoSolution) as error:
        message = error.message
        if message.place[:1] == (file,) or _names_a_line(message):
            raise
        kind = next(one for one in (Unsupported, InputError, NoSolution) if isinstance(error, one))
        raise kind(placed(where, message)) from None


def _names_a_line(message: Message) -> bool:
    parts = (part for part in (*message.place, *message.values.values()) if isinstance(part, Message))
    return message.key in _LINE_KEYS or any(map(_names_a_line, parts))
