"""The manual's tables of parameters, closures, elasticities and results, from the blocks' records."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from cge.common.languages import language
from cge.model.catalogue import ELASTICITIES, PARAMETERS, SETTINGS, VARIABLES
from cge.model.records.closures import Setting


def parameters() -> Iterator[str]:
    yield from head("Parameter", "`accounts`", "`by`", "Unit", "Meaning")
    for name, parameter in PARAMETERS.items():
        indexes = [*(index.what for index in parameter.over), "", ""][:2]
        needs = f"It needs {parameter.needs}" if parameter.needs else ""
        yield row(f"`{name}`", *indexes, parameter.unit, ". ".join(filter(None, [parameter.meaning, needs])))


def closures() -> Iterator[str]:
    yield from head("Key", "Choice", "What it assumes", "It brings in")
    for name, setting in SETTINGS.items():
        if not setting.choices:
            yield row(f"`{name}`", default_of(setting), f"{setting.label}.", "")
        for i, choice in enumerate(sorted(setting.choices.values(), key=lambda c: c.word != setting.default)):
            word = f"`{choice.word}`" + " (default)" * (choice.word == setting.default)
            yield row(f"`{name}`" * (i == 0), word, choice.assumes, names(choice.uses))


def default_of(setting: Setting) -> str:
    return f"By default `{setting.default}`" if setting.default not in (None, [], {}) else ""


def elasticities() -> Iterator[str]:
    yield from head("Name", "Elasticity", "For", "Default")
    for name, record in ELASTICITIES.items():
        yield row(f"`{name}`", record.label, record.over.what, f"{record.default:g}".replace("-", "−"))


def variables() -> Iterator[str]:
    yield from head("Variable", "`account`, `by`", "Unit", "Meaning")
    results = (result for result in VARIABLES.values() if result.topic != "parameters")
    for topic, own in groupby(results, lambda result: result.topic):
        yield row(f"**{language()(f'run.topic.{topic}')}**", "", "", "")
        yield from (row(f"`{each.name}`", each.over, each.unit, each.meaning or each.label) for each in own)


def names(words: Iterable[str]) -> str:
    return ", ".join(f"`{word}`" for word in words)


def head(*columns: str) -> list[str]:
    return [row(*columns), "|---" * len(columns) + "|"]


def row(*cells: str) -> str:
    return "| " + " | ".join(cells) + " |"
