"""The settings of a study's further sections, such as [money], [vat] and [dynamics]."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any

from pydantic import BaseModel

from cge.model import SECTIONS, described, match
from cge.reports.cge.assumptions.statement import Statement, by_value, in_percent, in_years, listed
from cge.reports.cge.figures import Case
from cge.reports.cge.policy import MOST_NAMES
from cge.reports.cge.view import View
from cge.scenarios import Dynamics, Study, Yearly

# These say how a file is read. What was read is stated in their place.
_READING = ("sheet", "decimal", "encoding")


def sections(view: View, case: Case) -> Iterator[Statement]:
    for name, section in SECTIONS.items():
        if (given := getattr(case.scenario, name)) is None:
            continue
        applied = section.as_applied(case.outcome.economy.context, given) if section.as_applied else {}
        unused = (*_READING, *(section.yearly if view.year is None else ()))
        values = {key: value for key, value in {**dict(given), **applied}.items() if key not in unused}
        title = label_of(view, name)
        yield from [*_stated(view, name, given, values)] or [
            Statement(title, title, view("stated.on"), False, name)
        ]


def baseline(view: View, case: Case, dynamics: Dynamics) -> Iterator[Statement]:
    """States the years that were solved, and how the baseline grows."""
    values: dict[str, Any] = {key: value for key, value in dynamics if key not in ("shock", "target")}
    values["years"] = (view.year or 0) - dynamics.first_year + 1  # fewer, if a year had no equilibrium
    values["first_year"] = view.say.digits(str(dynamics.first_year))
    values["capital_stock"] = dynamics.capital_stock or view("stated.implied_stock")
    # A rate that is not given follows from its forecast, and is then not 0.
    for key, forecast in (("labour_growth", "population_growth"), ("productivity_growth", "gdp_growth")):
        if values[forecast] is not None and key not in dynamics.model_fields_set:
            values[key] = view("stated.follows", name=label_of(view, f"dynamics.{forecast}"))
    if case.scenario.money:  # Inflation is then a result.
        del values["inflation"]
    yield from _stated(view, "dynamics", dynamics, values)


def label_of(view: View, key: str) -> str:
    """Names a section, or a key in it such as "money.anchor"."""
    return view.say.first([f"run.stated_key.{key}", f"key.{key}"], {}) or key.rpartition(".")[2]


def _stated(view: View, section: str, given: BaseModel, values: Mapping[str, Any]) -> Iterator[Statement]:
    fields, general = type(given).model_fields, getattr(view.run.study, section)
    topic = view("exhibit.dynamics") if section == "dynamics" else label_of(view, section)
    for name, value in values.items():
        key, typed = f"{section}.{name}", getattr(given, name, None)
        # What is empty goes without saying, unless a scenario has emptied it.
        is_empty = value is None or value is False or value in ([], {})
        if is_empty and (typed or not getattr(general, name, None)):
            continue
        is_default = name not in fields or typed == fields[name].get_default(call_default_factory=True)
        for item, text in _rows(view, key, None if is_empty else value, is_whole=value is not typed):
            yield Statement(topic, item, text, is_default, key)


def _rows(view: View, key: str, value: Any, *, is_whole: bool) -> Iterator[tuple[str, str]]:
    """Gives one row for a value, and for a table one for each value that it holds.

    A table `is_whole` if the model has spread it over every account to which it applies.
    """
    item = label_of(view, key)
    if isinstance(value, list) and isinstance(value[0], BaseModel):
        value = {view.say.number(number): part for number, part in enumerate(value, start=1)}
    if isinstance(value, BaseModel):
        yield from ((label_of(view, f"{key}.{k}"), _text(view, f"{key}.{k}", part)) for k, part in value)
    elif isinstance(value, Mapping):
        texts = {account: _text(view, key, part) for account, part in value.items()}
        rest = texts.pop("default", None)
        yield from by_value(
            view, item, texts, named=len(texts) <= MOST_NAMES or not is_whole, is_whole=is_whole
        )
        if rest is not None:
            yield view("aside", name=item, value=view("others")) if texts else item, rest
    else:
        yield item, _text(view, key, value)


def _text(view: View, key: str, value: Any) -> str:
    match value:
        case None:
            return view("none")
        case bool():
            return view("stated.yes")
        case str():
            word = view.say.texts.get(f"key_word.{key}.{value}")
            return word or view.label(match(value, view.sam.position) or value)
        case list():
            return listed(view, value)
        case Yearly():
            return in_years(view, {year: _text(view, key, x) for year, x in value.by_year.items()})
        case BaseModel():
            # A nest's elasticity stands with the others.
            parts = {
                f"{key.partition('.')[0]}.{k}": x for k, x in value if x is not None and k != "elasticity"
            }
            pairs = (view("pair", name=label_of(view, k), value=_text(view, k, x)) for k, x in parts.items())
            return view("semicolon").join(pairs)
        case Mapping():
            pairs = (
                view("aside", name=listed(view, [h]), value=_text(view, key, x)) for h, x in value.items()
            )
            return view.say.join(pairs)
    unit, number = _units().get(key), view.say.number(value)
    if unit == "rate":
        return in_percent(view, value)
    return view("unit.amount", value=number, unit=view.money) if unit == "amount" else number


@cache
def _units() -> dict[str, str]:
    """Each key's unit. Those that the page has no field for are added here."""
    shares = (
        "income_tax.rate",
        "corporate_tax.coverage",
        "resources.share",
        "resources.owners",
        "debt.holders",
    )
    return {key: each.entry.unit for key, each in described(Study).items()} | dict.fromkeys(shares, "rate")
