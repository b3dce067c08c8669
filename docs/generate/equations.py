"""The listing of equations, from the docstrings of the constraints.

The last paragraph of such a docstring is its formula, in LaTeX. An expression is listed if it has one too.
"""

import ast
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from cge.model.catalogue import BLOCKS

ROOT = Path(__file__).resolve().parents[2]
FILES = [*(f"cge/model/{file.replace('.', '/')}.py" for file in BLOCKS), "cge/scenarios/running/swaps.py"]


class Stated(NamedTuple):
    name: str
    is_constraint: bool
    words: list[str]
    formula: str  # empty if it has none


def stated_in(source: str) -> Iterator[Stated]:
    """Yields each function that a Pyomo decorator makes a constraint or an expression, in order."""
    functions = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)]
    for function in sorted(functions, key=lambda node: node.lineno):
        kinds = {
            getattr(call.func, "attr", "") for call in function.decorator_list if isinstance(call, ast.Call)
        }
        if kinds & {"Constraint", "Expression"}:
            paragraphs = [
                " ".join(text.split()) for text in (ast.get_docstring(function) or "").split("\n\n")
            ]
            has_formula = len(paragraphs) > 1 and "=" in paragraphs[-1]
            words, formula = (paragraphs[:-1], paragraphs[-1]) if has_formula else (paragraphs, "")
            yield Stated(function.name, "Constraint" in kinds, words, formula)


def listing() -> Iterator[str]:
    yield "# The equations"
    yield (
        "This is every equation that is solved, under its name in the Pyomo model and with its file. Those "
        "marked *definition* are expressions that the equations use. [The model](model.md) explains the "
        "[notation](model.md#notation) and the assumptions. A study has only the equations of its closure."
    )
    for file in FILES:
        source = (ROOT / file).read_text(encoding="utf-8")
        if not (found := [each for each in stated_in(source) if each.formula]):
            continue
        yield f"## {Path(file).stem.replace('_', ' ').capitalize()}"
        purpose = (ast.get_docstring(ast.parse(source)) or "").split("\n\n")[0]
        yield f"{purpose} The file is [`{file}`](../{file})."
        for each in found:
            yield f"`{each.name}`{'' if each.is_constraint else ' (*definition*)'}. {' '.join(each.words)}"
            yield f"```math\n{each.formula}\n```"
