"""The elasticities that some equation of the model holds, by account."""

import math
from collections.abc import Iterator

from cge.model import OWN_NESTS, PERFECT, elasticity_named, set_by_closure
from cge.reports.cge.assumptions.statement import Statement, by_value
from cge.reports.cge.figures import Case
from cge.reports.cge.view import View


def elasticities(view: View, case: Case) -> Iterator[Statement]:
    economy, topic = case.outcome.economy, view("exhibit.elasticities")
    overridden = set_by_closure(economy.base, case.scenario.closure)
    for name, every in case.outcome.elasticities.items():
        record, is_nest = elasticity_named(name), name.startswith(OWN_NESTS)
        used = (
            record.calibrates(economy.base)
            if record.calibrates
            else economy.elasticity_slots.get(name, every)
        )
        values = {a: (value, a in overridden.get(name, ())) for a, value in every.items() if a in used}
        label = (
            view("stated.in_nest", name=name.split(".", 2)[2]) if is_nest else view.word(name, "elasticity")
        )
        for item, (value, by_closure) in by_value(view, label, values, named=len({*every.values()}) > 1):
            text = view.say.number(math.inf if value >= PERFECT else value)
            is_default = value == min(record.default, PERFECT) and not by_closure
            if by_closure:
                text = view("aside", name=text, value=view("stated.by_closure"))
            elif record.remark and any(other != record.default for other, _ in values.values()):
                text = view("aside", name=text, value=view.say.worded(record.remark))
            yield Statement(topic, item, text, is_default, f"elasticities.{name}")
