"""The manual's tables of parameters, closures, elasticities and results, from the blocks' records."""

from collections.abc import Iterable, Iterator
from itertools import groupby
from math import isinf
from typing import get_args

from cge.common.languages import language
from cge.model.catalogue import ELASTICITIES, PARAMETERS, SETTINGS, VARIABLES
from cge.model.records.closures import Setting
from cge.model.records.usual import AN_ELASTICITY, ANY, Usual, usual_of
from cge.scenarios.study.schema import Study


def parameters() -> Iterator[str]:
    yield from head("Parameter", "`accounts`", "`by`", "Unit", "Usual range", "Meaning")
    for name, parameter in PARAMETERS.items():
        indexes = [*(index.what for index in parameter.over), "", ""][:2]
        needs = f"It needs {parameter.needs}" if parameter.needs else ""
        meaning = ". ".join(filter(None, [parameter.meaning, needs]))
        yield row(f"`{name}`", *indexes, parameter.unit, span(parameter.usual_range), meaning)


def span(usual: Usual) -> str:
    if usual.kind == "amount" and isinf(usual.high):
        return f"A change of up to {usual.worded(usual.step)}"
    return (
        ""
        if isinf(usual.high)
        else f"{usual.worded(usual.low)} to {usual.worded(usual.high)}".replace("-", "−")
    )


def usual_settings() -> Iterator[str]:
    yield from head("Setting", "Usual range")
    for section in Study.model_fields:
        annotation = Study.model_fields[section].annotation
        for schema in (annotation, *get_args(annotation)):
            for key in getattr(schema, "model_fields", ()):
                if (usual := usual_of(schema, key)) not in (ANY, AN_ELASTICITY):
                    yield row(f"`{section}.{key}`", span(usual))
    yield row("Any other elasticity, but `factor_mobility`", f"Up to {AN_ELASTICITY.high:g}")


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
