"""What the results rest on: the data, the closure, the elasticities and the checks on each solution."""

import math
from collections.abc import Callable, Mapping
from typing import Any

from cge.model import PERFECT, SETTINGS, elasticity_named, match, replaced_settings
from cge.reports.cge.figures import Case
from cge.reports.cge.policy import changes_of_baseline
from cge.reports.cge.view import View
from cge.reports.kit import Block, Bullets, Section, Table
from cge.sam import KINDS

Choices = dict[str, dict[str, list[str]]]


def method(view: View) -> list[Section]:
    notes = [*filter(None, [view.caveat]), *view.notes, *view.warnings]
    data: list[Block] = [*([Bullets(notes)] if notes else []), accounts(view), *inputs(view)]
    return [
        Section(view("topic.data"), data),
        Section(view("topic.assumptions"), [*assumptions(view)]),
        Section(view("topic.checks"), [checks(view)]),
    ]


def accounts(view: View) -> Table:
    kinds = {kind: names for kind in KINDS if (names := view.sam.names(kind))}
    rows = [
        (view.word(k, "kind", "variable"), len(names), view.some(view.labels(names), 10))
        for k, names in kinds.items()
    ]
    return Table(view("exhibit.accounts"), [view("head.kind"), view("head.count"), ""], rows, key="accounts")


def inputs(view: View) -> list[Table]:
    rows = [[name, digest[:16]] for name, digest in view.run.inputs]
    return [Table(view("exhibit.inputs"), [view("head.file"), "SHA-256"], rows, key="inputs")] if rows else []


def assumptions(view: View) -> list[Table]:
    tables = [closure(view), elasticities(view)]
    if dynamics := view.run.study.dynamics:
        # A rate that is not given follows from its forecast, and is then not 0.
        forecasts = {"labour_growth": dynamics.population_growth, "productivity_growth": dynamics.gdp_growth}
        implied = {name for name, forecast in forecasts.items() if forecast is not None}
        hidden = {"shock", "target", *(implied - dynamics.model_fields_set)}
        settings = dynamics.model_dump(exclude_none=True, exclude=hidden) | {
            "first_year": view.say.digits(str(dynamics.first_year))
        }
        rows = [(view.word(name, "closure"), _in_words(view, value)) for name, value in settings.items()]
        rows += [(view("projection.baseline"), change) for change in changes_of_baseline(view, dynamics)]
        heads = [view("head.setting"), view("head.value")]
        tables.append(Table(view("exhibit.dynamics"), heads, rows, key="dynamics"))
    return tables


def closure(view: View) -> Table:
    return _table(view, "closure", "setting", _settings(view, _closure_of, "closure"))


def elasticities(view: View) -> Table:
    settings = _settings(view, _elasticities_of, "elasticity")
    return _table(view, "elasticities", "elasticity", settings, view("exhibit.elasticities_note"))


def checks(view: View) -> Table:
    names = view.focus.outcome.checks._fields
    heads = [view.word(name, "head") for name in ("scenario", *names)]
    rows = [
        [case.label, *(float(f"{x:.1e}") if isinstance(x, float) else x for x in case.outcome.checks)]
        for case in view.cases
    ]
    return Table(
        view("exhibit.checks"),
        heads,
        rows,
        note=view("exhibit.checks_note"),
        name=view("topic.checks"),
        key="checks",
    )


def departures(view: View) -> dict[str, list[str]]:
    """By a scenario's label, the assumptions in which it differs from most others."""
    elastic = _settings(view, _elasticities_of, "elasticity")
    settings = _settings(view, _closure_of, "closure")
    settings |= {view("aside", name=view("head.elasticity"), value=name): c for name, c in elastic.items()}
    found: dict[str, list[str]] = {case.label: [] for case in view.cases}
    for name, choices in settings.items():
        for value, labels in list(choices.items())[1:]:
            for label in labels if value else ():
                found[label].append(view("pair", name=name, value=value.removesuffix(" *")))
    return found


def _settings(view: View, read: Callable[[View, Case], dict[str, str]], group: str) -> Choices:
    """By setting and value, the scenarios that have it. The commonest value comes first."""
    each = {case.label: read(view, case) for case in view.cases}
    found: Choices = {}
    for name in dict.fromkeys(name for settings in each.values() for name in settings):
        choices: dict[str, list[str]] = {}
        for label, settings in each.items():
            choices.setdefault(settings.get(name, ""), []).append(label)
        found[view.word(name, group)] = dict(sorted(choices.items(), key=lambda choice: -len(choice[1])))
    return found


def _table(view: View, key: str, head: str, settings: Choices, note: str = "") -> Table:
    """A row for each setting, and one more for each other value that some scenarios give it."""
    rows = [
        [name, value, _users(view, labels, is_commonest=at == 0)]
        for name, choices in settings.items()
        for at, (value, labels) in enumerate(choices.items())
        if value
    ]
    width = 3 if any(len(choices) > 1 for choices in settings.values()) else 2
    heads = [view(f"head.{head}"), view("head.value"), view("topic.scenarios")]
    return Table(view(f"exhibit.{key}"), heads[:width], [row[:width] for row in rows], note=note, key=key)


def _users(view: View, labels: list[str], *, is_commonest: bool) -> str:
    if len(labels) == len(view.cases):
        return view("all")
    return view("all_others") if is_commonest and len(labels) > 2 else view.some(labels, 6)


def _closure_of(view: View, case: Case) -> dict[str, str]:
    """A scenario's closure in words, with only the settings that bear on this economy."""
    chosen, base = case.scenario.closure, view.base
    settings = chosen.model_dump() | {"external": case.outcome.external}
    # A peg that stands still is idle as a crawl, but is a peg all the same.
    idle = [
        name for name in settings if f"closure.{name}" in case.outcome.idle and not SETTINGS[name].choices
    ]
    shown = {
        name: _in_words(view, value)
        for name, value in settings.items()
        if value and SETTINGS[name].is_offered(base) and name not in idle
    }
    shown["numeraire"] = _account_or(view, chosen.numeraire, "variable")
    if base.instruments:
        shown.setdefault("market_rates", view("none"))
    if case.scenario.property:
        shown["property"] = _in_words(view, case.scenario.property.stock)
    for name in ("debt", "public_capital"):
        settings = section.model_dump(exclude_none=True) if (section := getattr(case.scenario, name)) else {}
        shown |= {f"{name}_{key}": _in_words(view, value) for key, value in settings.items()}
    if case.roles:
        shown = {name: words for name, words in shown.items() if name not in replaced_settings(case.scenario)}
        money = case.roles.settings.model_dump(
            exclude=set() if view.year else {"anchor_growth", "adaptation"}
        )
        shown |= {name: _in_words(view, value) for name, value in money.items() if value}
        if borrowed := case.roles.settings.working_capital:
            shown["working_capital"] = _in_words(view, {borrowed.loan: borrowed.share})
        shown["anchor"] = view(f"anchor.{case.roles.settings.anchor}")
    return shown


def _in_words(view: View, value: Any) -> str:
    if isinstance(value, Mapping):
        pairs = [
            view(
                "aside",
                name=view("others") if name == "default" else _account_or(view, name),
                value=_in_words(view, item),
            )
            for name, item in value.items()
        ]
        return view.some(pairs, 8)
    if isinstance(value, list):
        return view.some([_account_or(view, name) for name in value], 8)
    if isinstance(value, str):
        text = view.word(value, "choice", "variable")
        return _account_or(view, value) if text == value else text
    return view.say.number(value)


def _account_or(view: View, name: str, *groups: str) -> str:
    account = match(name, view.sam.position)
    return view.label(account) if account else view.word(name, *groups)


def _elasticities_of(view: View, case: Case) -> dict[str, str]:
    """The elasticities in use, each as one value or a range, and starred if it is the default."""
    shown = {}
    for name, values in case.outcome.elasticities.items():
        if values and f"elasticities.{name}" not in case.outcome.idle:
            low, high = (end(values.values()) for end in (min, max))
            ends = [view.say.number(math.inf if end >= PERFECT else end) for end in (low, high)]
            is_default = low == high == elasticity_named(name).default
            shown[name] = (
                view("range", low=ends[0], high=ends[1]) if low < high else ends[0] + " *" * is_default
            )
    return shown
