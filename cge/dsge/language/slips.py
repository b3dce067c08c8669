"""Finds lines that are valid, and yet seem not to do what their author meant."""

import re
from collections.abc import Iterable, Iterator
from difflib import get_close_matches

from cge.common import Message
from cge.dsge.language.matlab_lines import split_statements
from cge.dsge.language.syntax import Statement


def misspelt_parameters(
    statements: list[Statement], text: str, parameters: Iterable[str]
) -> Iterator[Message]:
    """Warns of each value given to a name that is nearly a parameter's, and that nothing in `text` reads."""
    spelt = {name.lower(): name for name in parameters}
    for statement in statements:
        for part in split_statements(statement.text) if statement.name == "matlab" else ():
            target = re.match(r"([A-Za-z]\w*)\s*=(?!=)", part)
            if not target or target[1] in spelt.values():
                continue
            nearest = get_close_matches(target[1].lower(), spelt, n=1, cutoff=0.8)
            if nearest and not re.search(rf"\b{target[1]}\b(?!\s*=(?!=))", text):
                yield Message(
                    "dsge.misspelt_parameter",
                    '"{name}" is not a parameter, and nothing reads it. Did you mean "{nearest}"?',
                    name=target[1],
                    nearest=spelt[nearest[0]],
                ).at(statement.place.message)
