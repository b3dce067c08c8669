"""The report's sections on the real economy."""

from collections.abc import Sequence
from dataclasses import replace

from cge.model import VARIABLES
from cge.reports.cge.budget import budget
from cge.reports.cge.distribution import distribution
from cge.reports.cge.figures import ABSENT, Figure, total
from cge.reports.cge.finance import finance, flow_of_saving
from cge.reports.cge.money import money
from cge.reports.cge.shapes import across, bars, by_account, folded, in_focus, keys_of, nominal_note
from cge.reports.cge.view import View, decimals_for, sentences
from cge.reports.kit import Block, Cell, Column, Section, Table


def topics(view: View) -> list[Section]:
    sections = []
    for topic, blocks in _TOPICS.items():
        names = [name for name in variables_of(view, topic) if not _is_detailed(name)]
        if content := [*blocks(view), *(folded(view, names) if topic not in ("economy", "taxes") else [])]:
            sections.append(Section(view(f"topic.{topic}"), content, topic))
    return sections


def _is_detailed(name: str) -> bool:
    return name in VARIABLES and VARIABLES[name].is_detailed


def variables_of(view: View, topic: str) -> list[str]:
    if topic == "added":
        return list(dict.fromkeys(n for case in view.cases for n in case.figures if n not in VARIABLES))
    return [name for name, variable in VARIABLES.items() if variable.topic == topic]


def _one_chart(view: View, key: str, variable: str, note: str = "") -> list[Block]:
    return bars(view, key, {view.variable(variable): view.focus.by_account(variable)}, variable, note=note)


def _economy(view: View) -> list[Block]:
    apart = ("real_gdp_production", "gdp_income", "satellite", "foreign_saving")
    names = [name for name in variables_of(view, "economy") if name not in apart]
    keys = [key for name in names for key in keys_of(view, name)]
    return [
        *across(view, "economy", view("exhibit.economy"), keys),
        *across(view, "foreign_saving", view.variable("foreign_saving"), keys_of(view, "foreign_saving")),
    ]


def _taxes(view: View) -> list[Block]:
    case, keys = view.focus, keys_of(view, "tax_revenue")
    if not keys:
        return []
    taxes = {view.variable(key[1]): (case(*key), case("static_tax_revenue", key[1])) for key in keys}
    taxes[view("total")] = total(f for f, _ in taxes.values()), total(f for _, f in taxes.values())
    places = decimals_for((figure.change for figure, _ in taxes.values()), 4)
    heads = [
        *(Column(view(f"head.{name}"), places) for name in ("base", "after")),
        Column(view("head.change"), places, signed=True),
        Column(view("head.change_pct"), 2, signed=True),
        Column(view("head.static"), places, signed=True),
    ]
    rows: list[Sequence[Cell]] = [
        (name, f.base, f.value, f.change, f.percent, static.change) for name, (f, static) in taxes.items()
    ]
    unit, note = in_focus(view, view.level_caption("tax_revenue")), nominal_note(view, ["tax_revenue"])
    if view.year is None:
        note = sentences(note, view("static_note") if note else "")
    else:  # as in the findings, a later year has no static estimate
        heads, rows = heads[:-1], [row[:-1] for row in rows]
    table = Table(view("exhibit.taxes"), ["", *heads], rows, unit=unit, note=note, totals=1, key="taxes")
    return [table, *folded(view, ["tax_revenue", "real_tax_revenue", "price_subsidy"])]


def _welfare(view: View) -> list[Block]:
    note = view("utility_note")
    table = by_account(view, "welfare", ["utility", "equivalent_variation", "consumer_price"])
    return [
        *(_one_chart(view, "utility", "utility", note) if len(view.base.households) > 1 else []),
        *(replace(t, note=sentences(t.note, note)) for t in table),
        *_one_chart(view, "real_income", "real_disposable_income"),
    ]


def _institutions(view: View) -> list[Block]:
    case, names = view.focus, ("disposable_income", "consumption_spending", "saving")
    earned = {view.variable("factor_income"): case.summed("factor_income", 1)}
    return [
        *bars(view, "factor_income", earned, "factor_income"),
        *bars(view, "institutions", {view.variable(n): case.by_account(n) for n in names}, "saving"),
    ]


def _production(view: View) -> list[Block]:
    table = by_account(view, "production", ["output", "value_added", "activity_price"])
    return [*_one_chart(view, "output", "output"), *table]


def _goods(view: View) -> list[Block]:
    case = view.focus
    prices = case.by_account("activity_price") | case.by_account("price")
    bought = case.summed("consumption", 0, view.base.households)
    spent = {good: quantity.times(prices.get(good, ABSENT)) for good, quantity in bought.items()}
    series = {view("word.spending"): spent, view("word.quantity"): bought}
    return [
        *_one_chart(view, "prices", "price"),
        *bars(view, "household_spending", series, "price"),
        *by_account(view, "goods", ["price", "producer_price", "supply", "home_sales", "exports", "imports"]),
    ]


def _trade(view: View) -> list[Block]:
    return [*_one_chart(view, "exports", "exports"), *_one_chart(view, "imports", "imports")]


def _factors(view: View) -> list[Block]:
    table = by_account(view, "factors", ["factor_price", "employment", "unemployment_rate"])
    return [*_one_chart(view, "factor_prices", "factor_price"), *table]


def _investment(view: View) -> list[Block]:
    if not view.base.investment_goods:
        return []
    return [
        *([] if view.focus("property_price").known else [view("investment_note")]),
        *by_account(view, "investment", ["investment", "investment_price"]),
        *(_capital_good(view, good) if (good := view.focus.capital_good) else []),
        *([] if view.base.instruments else flow_of_saving(view)),
    ]


def _capital_good(view: View, good: str) -> list[Block]:
    """Who buys the commodity on which investors spend most."""
    case, households = view.focus, view.base.households
    consumers = case.summed("consumption", 1, [good])
    uses: dict[str, Figure] = {
        "households": total(f for name, f in consumers.items() if name in households),
        "other_consumers": total(f for name, f in consumers.items() if name not in households),
        "investment": total(case.summed("investment_demand", 1, [good]).values()),
        "intermediate": case("intermediate_demand", good),
        "home_demand": case("supply", good),
    }
    charts = {
        "good_by_use": {view(f"word.{use}"): figure for use, figure in uses.items() if figure.known},
        "good_by_activity": case.summed("intermediate_use", 1, [good]),
    }
    return [
        block
        for key, figures in charts.items()
        for block in bars(
            view,
            key,
            {view("word.quantity"): figures},
            "supply",
            view(f"exhibit.{key}", good=view.label(good)),
        )
    ]


_TOPICS = {
    "economy": _economy,
    "taxes": _taxes,
    "budget": budget,
    "welfare": _welfare,
    "distribution": distribution,
    "institutions": _institutions,
    "production": _production,
    "goods": _goods,
    "trade": _trade,
    "factors": _factors,
    "investment": _investment,
    "finance": finance,
    "money": money,
    "added": lambda _: [],
}
