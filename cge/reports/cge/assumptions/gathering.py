"""Puts a scenario's statements together, and finds those in which it departs from its study."""

from collections import Counter
from collections.abc import Callable, Hashable, Iterable
from typing import Any

from cge.model import OWN_NESTS, SECTIONS
from cge.reports.cge.assumptions.changes import changes, changes_of_baseline
from cge.reports.cge.assumptions.closure import closure
from cge.reports.cge.assumptions.elasticities import elasticities
from cge.reports.cge.assumptions.sections import baseline, label_of, sections
from cge.reports.cge.assumptions.statement import Statement
from cge.reports.cge.figures import Case
from cge.reports.cge.once import once
from cge.reports.cge.policy import MOST_NAMES
from cge.reports.cge.view import View
from cge.scenarios import Scenario


def statements(view: View, case: Case) -> list[Statement]:
    """All that one scenario changed and assumed."""
    return [*_kept(view, case, changes, case.name), *assumed(view, case)]


def assumed(view: View, case: Case) -> list[Statement]:
    """What one scenario assumed. Those that share a model share its closure and its sections."""
    model = id(case.outcome.economy)
    found = [
        *_kept(view, case, closure, model),
        *_kept(view, case, elasticities, (model, repr(case.scenario.elasticities))),
        *_kept(view, case, sections, model),
    ]
    found += _kept(view, case, _over_time, case.name)
    if any(warning.key == "custom.changed" for warning in case.outcome.warnings):
        found.append(
            Statement(
                view("exhibit.closure"), view("stated.python"), view("stated.in_python"), False, "closure"
            )
        )
    return found


def _over_time(view: View, case: Case) -> list[Statement]:
    dynamics = view.run.study.dynamics
    return [*baseline(view, case, dynamics), *changes_of_baseline(view, case, dynamics)] if dynamics else []


def _kept(
    view: View, case: Case, part: Callable[[View, Case], Iterable[Statement]], key: Hashable
) -> list[Statement]:
    return once(view, (part, key), lambda: list(part(view, case)))


def departures(view: View) -> dict[str, list[str]]:
    """By a scenario's name, the assumptions that it has of its own, and that not every scenario shares."""
    general = view.run.study.model_copy(update={"scenario": []}).scenarios()[0]
    each = {case.name: assumed(view, case) for case in view.cases}
    users = Counter(row[:3] for rows in each.values() for row in rows)
    found = {}
    for case in view.cases:
        rows = [row for row in each[case.name] if users[row[:3]] < len(each)]
        added = [
            name for name in SECTIONS if getattr(general, name) is None and name in {r.section for r in rows}
        ]
        own = [
            _phrase(view, row)
            for row in rows
            if _setting(case.scenario, row.key) != _setting(general, row.key)
            and not (row.is_default and row.section in added)
            and row.key not in added
        ]
        more = [view("stated.more", count=len(own) - MOST_NAMES)] if len(own) > MOST_NAMES + 1 else []
        texts = [view("stated.with_section", name=label_of(view, name)) for name in added]
        found[case.name] = [*texts, *(own[:MOST_NAMES] if more else own), *more]
    return found


def _setting(scenario: Scenario, key: str) -> Any:
    """Reads what a scenario gives for a key such as "closure.factors"."""
    section, _, name = key.partition(".")
    if name.startswith(OWN_NESTS):
        _, kind, nest = name.split(".", 2)
        return getattr(getattr(scenario.nests, kind, {}).get(nest), "elasticity", None)
    return getattr(getattr(scenario, section, None), name, None)


def _phrase(view: View, row: Statement) -> str:
    item = view("stated.elasticity", name=row.item) if row.section == "elasticities" else row.item
    return view("pair", name=item, value=row.value)
