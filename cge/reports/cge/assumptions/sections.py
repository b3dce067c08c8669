"""The settings of a study's further sections, such as [money], [vat] and [dynamics]."""

from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import BaseModel

from cge.model import SECTIONS, match, usual_of
from cge.reports.cge.assumptions.statement import Statement, by_value, in_percent, in_years, listed
from cge.reports.cge.figures import Case
from cge.reports.cge.policy import MOST_NAMES
from cge.reports.cge.view import View
from cge.scenarios import Dynamics, Yearly

# These say how a file is read. What was read is stated in their place.
_READING = ("sheet", "decimal", "encoding")


def sections(view: View, case: Case) -> Iterator[Statement]:
    for name, section in SECTIONS.items():
        if (given := getattr(case.scenario, name)) is None:
            continue
        ctx = case.outcome.economy.context
        values = dict(given) | dict(section.as_applied(ctx, given) if section.as_applied else {})
        unused = (*_READING, *(section.yearly if view.year is None else ()))
        found = list(_stated(view, name, given, {k: v for k, v in values.items() if k not in unused}))
        yield from found or [
            Statement(title_of(view, name), title_of(view, name), view("stated.on"), False, name)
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
            values[key] = view("stated.follows", name=view.word(forecast, "closure"))
    if case.scenario.money:  # Inflation is then a result.
        del values["inflation"]
    yield from _stated(view, "dynamics", dynamics, values)


def title_of(view: View, section: str) -> str:
    return view("exhibit.dynamics") if section == "dynamics" else view.word(section, "section")


def _stated(view: View, section: str, given: BaseModel, values: Mapping[str, Any]) -> Iterator[Statement]:
    fields, general = type(given).model_fields, getattr(view.run.study, section)
    for key, value in values.items():
        # What is empty goes without saying, unless a scenario has emptied it.
        is_empty = value is None or value is False or value in ([], {})
        if is_empty and (getattr(given, key, None) or not getattr(general, key, None)):
            continue
        kind = usual_of(type(given), key).kind if key in fields else "number"
        is_default = key not in fields or getattr(given, key) == fields[key].get_default(
            call_default_factory=True
        )
        label, is_whole = _label(view, section, key), value is not getattr(given, key, None)
        for item, text in _rows(
            view, label, None if is_empty else value, (section, key), kind, is_whole=is_whole
        ):
            yield Statement(title_of(view, section), item, text, is_default, f"{section}.{key}")


def _label(view: View, section: str, key: str) -> str:
    return view.say.first([f"closure.{section}_{key}", f"closure.{key}"], {}, "run.") or key


def _rows(
    view: View, item: str, value: Any, place: tuple[str, str], kind: str, *, is_whole: bool
) -> Iterator[tuple[str, str]]:
    """Gives one row for a value, and for a table one for each value that it holds.

    A table `is_whole` if the model has spread it over every account to which it applies.
    """
    if isinstance(value, list) and isinstance(value[0], BaseModel):
        value = {view.say.number(number): part for number, part in enumerate(value, start=1)}
    if not isinstance(value, Mapping):
        yield item, _text(view, value, place, kind)
        return
    texts = {key: _text(view, part, place, kind) for key, part in value.items()}
    rest = texts.pop("default", None)
    yield from by_value(view, item, texts, named=len(texts) <= MOST_NAMES or not is_whole, is_whole=is_whole)
    if rest is not None:
        yield view("aside", name=item, value=view("others")) if texts else item, rest


def _text(view: View, value: Any, place: tuple[str, str], kind: str) -> str:
    section, key = place
    match value:
        case None:
            return view("none")
        case bool():
            return view("stated.yes")
        case str():
            account, own = match(value, view.sam.position), view.say.first([f"{key}.{value}"], {}, "run.")
            return own or (view.label(account) if account else view.word(value, "choice"))
        case list():
            return listed(view, value)
        case Yearly():
            return in_years(view, {y: _text(view, x, place, kind) for y, x in value.by_year.items()})
        case BaseModel():
            parts = (
                view(
                    "pair",
                    name=_label(view, section, name),
                    value=_text(view, part, (section, name), "number"),
                )
                for name, part in value
                if part is not None and name != "elasticity"  # which stands with the other elasticities
            )
            return view("semicolon").join(parts)
        case Mapping():
            parts = (
                view("aside", name=listed(view, [k]), value=_text(view, x, place, kind))
                for k, x in value.items()
            )
            return view.say.join(parts)
    if kind == "rate" or key in ("rate", "marginal"):
        return in_percent(view, value)
    number = view.say.number(value)
    return view("unit.amount", value=number, unit=view.money) if kind == "amount" else number
