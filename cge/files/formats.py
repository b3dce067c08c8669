"""What every writer of results shares: the choice of formats, and CSV that a spreadsheet opens safely."""

from collections.abc import Collection, Iterable, Mapping

from cge.common import InputError, Message, suggest


def formats_among(
    known: Collection[str], formats: str | Iterable[str], other_names: Mapping[str, str] | None = None
) -> list[str]:
    """Gives the formats that a text such as "xlsx, html", or a list, names.

    Any that is not known is refused.
    """
    names = formats.replace(",", " ").split() if isinstance(formats, str) else formats
    chosen = [(other_names or {}).get(name := given.lower().lstrip("."), name) for given in names]
    for name in chosen or [""]:
        if name not in known:
            raise InputError(
                Message(
                    "formats.unknown",
                    'There is no format "{name}". {hint}',
                    name=name,
                    hint=suggest(name, known),
                )
            )
    return chosen


def guarded(text: str) -> str:
    """Puts an apostrophe before text that a spreadsheet would run as a formula."""
    return "'" + text if text.lstrip().startswith(("=", "+", "-", "@")) else text


def csv_encoding(text: str) -> str:
    """Chooses the encoding of a CSV file.

    Excel misreads Persian without a byte-order mark, and some scripts trip over one.
    """
    return "utf-8" if text.isascii() else "utf-8-sig"
