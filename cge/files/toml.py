"""Reads TOML as people type it, in whichever editor."""

import re
import tomllib
from pathlib import Path
from typing import Any

from cge.common import InputError, Message
from cge.files.places import line_place
from cge.files.text import DIGITS, INVISIBLE, read_text

MOST_CHARACTERS = 5_000_000

_PLAIN = {**DIGITS, **INVISIBLE, **str.maketrans("\xa0\u2007\u202f\u3000\f−–٫،", "     --.,")}
_STRING_OR_COMMENT = re.compile(
    r"""(\"\"\".*?\"\"\"|'''.*?'''|"(?:\\.|[^"\\\n])*"|'[^'\n]*'|[“”„«][^“”»"\n]*[“”»"]|[‘’][^‘’\n]*[‘’]|\#[^\n]*)""",
    re.DOTALL,
)
_PATH = re.compile(r'^(\s*(?:data\.)?(?:sam|accounts|stocks)\s*=\s*")([^"\n]*\\[^"\n]*)"', re.MULTILINE)
_HINTS = (
    (r"=\s*-?[\d.]+\s*[%٪]", Message("files.toml_rate", "Write a rate as a fraction: 0.1 for 10%.")),
    (
        r"=\s*-?\d+[,/٬]\d",
        Message(
            "files.toml_separators", "Write numbers with a decimal point and no separators, as in 2000.5."
        ),
    ),
    (
        r"=\s*-?(\.\d|\d+\.(?!\d))",
        Message("files.toml_point", "Write a digit on each side of the point, as in 0.1."),
    ),
    (r"=\s*(True|False|TRUE|FALSE)\b", Message("files.toml_truth", "Write true and false in lower case.")),
    (
        r"^\s*\[(scenario[\w.]*)\]",
        Message(
            "files.toml_brackets", "A block that can be repeated takes double brackets, as in [[scenario]]."
        ),
    ),
    (
        r"""=\s*\[?\s*[^\W\d](?!rue|alse|nf)""",
        Message("files.toml_quotes", 'Put names in quotes, as in name = "tax".'),
    ),
    (
        r"[{,]\s*[^\s\"'=,{]*[^\x00-\x7f][^\"'=,]*=",
        Message("files.toml_quoted_key", 'Put an account\'s name in quotes, as in {{ "name" = 2 }}.'),
    ),
)


def read_toml(path: Path) -> dict[str, Any]:
    """Reads a TOML file. A syntax error names its line, with a hint for the usual slips."""
    text = read_text(path)
    if len(text) > MOST_CHARACTERS:
        raise InputError(
            Message(
                "files.toml_too_long",
                "a study may have {limit:,} characters. Split it into several.",
                limit=MOST_CHARACTERS,
            ).at(path)
        )
    text = _as_meant(text)
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise InputError(
            Message(
                "files.toml_nested", "the brackets are nested too deeply. Check that they are closed."
            ).at(path)
        ) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(_explain(path, text, str(error))) from None


def _as_meant(text: str) -> str:
    """Undoes what word processors and Persian keyboards do, and lets Windows paths stand as they are."""
    parts = _STRING_OR_COMMENT.split(text)
    parts[::2] = [code.translate(_PLAIN) for code in parts[::2]]
    parts[1::2] = [part if part[0] in "\"'#" else f'"{part[1:-1]}"' for part in parts[1::2]]
    return _PATH.sub(lambda found: f'{found[1]}{_forward(found[2])}"', "".join(parts))


def _forward(path: str) -> str:
    if re.fullmatch(r"(?:[^\\]|\\\\|\\u[0-9a-fA-F]{4})*", path):  # escaped as TOML asks
        return path
    return path.replace("\\", "/")


def _explain(path: Path, text: str, error: str) -> Message:
    lines = text.split("\n")
    problem, _, place = error.rpartition(" (at ")
    number = int(found[1]) if (found := re.match(r"line (\d+)", place)) else len(text.rstrip().split("\n"))
    line = lines[number - 1].strip()
    usual = Message(
        "files.toml_form",
        "A study is a TOML file of lines such as key = value; docs/studies.md has examples.",
    )
    if problem.startswith("Cannot overwrite"):
        usual = Message(
            "files.toml_repeated",
            "Give each key once in a block. A new scenario or shock needs its own [[...]] heading.",
        )
    hint = next((hint for pattern, hint in _HINTS if re.search(pattern, line)), usual)
    return Message(
        "files.toml_unreadable",
        "cannot read `{text}` ({cause}).\n{hint}",
        text=line[:80],
        cause=problem[:1].lower() + problem[1:],
        hint=hint,
    ).at(path, line_place(number))
