"""Parsers whose tables are kept beside Python's bytecode, since building them is a sixth of a short run."""

from contextlib import suppress
from importlib.util import cache_from_source
from pathlib import Path

from lark import Lark


def lalr(name: str, grammar: str, starts: list[str]) -> Lark:
    """Makes a parser whose tables are kept on disk.

    Lark builds the tables again if the grammar has changed, or if it cannot read or write the file.
    """
    tables = Path(cache_from_source(__file__)).with_name(f"{name}.lark-tables")
    with suppress(OSError):
        tables.parent.mkdir(exist_ok=True)
    return Lark(grammar, parser="lalr", start=starts, cache=str(tables))
