"""The report's charts of the baseline beside each scenario, its fan charts, and its sums over time."""

from collections.abc import Sequence
from dataclasses import replace

from cge.reports.cge.figures import Case, unit_of
from cge.reports.cge.further import MOST_SCENARIOS, Row, for_scenarios, grouped, key_in, rows_of, years_of
from cge.reports.cge.shapes import in_focus
from cge.reports.cge.view import View, decimals_for, sentences
from cge.reports.kit import Block, Column, Lines, Panel, Series, Table
from cge.scenarios import Sweep

MOST_FANS = 6
RATIOS = ("debt_to_gdp", "balance_to_gdp", "revenue_to_gdp", "current_account_to_gdp")


def projections(view: View) -> list[Block]:
    return [*_ratios(view), *_present_values(view), *_multipliers(view)]


def _ratios(view: View) -> list[Block]:
    """Charts the budget in levels. The baseline is that of the scenario in focus."""
    years = years_of(view, RATIOS)
    if not (own := years.get(view.focus.name)):
        return []
    names = sorted(years, key=lambda name: name != view.focus.name)[: MOST_SCENARIOS - 1]
    panels = [
        Panel(
            view.variable(ratio),
            [
                Series(view("projection.baseline"), [100 * case(ratio).base for case in own.values()]),
                *(
                    Series(view.named[n].label, [100 * c(ratio).value for c in years[n].values()])
                    for n in names
                ),
            ],
        )
        for ratio in RATIOS
        if view.focus(ratio).known
    ]
    title, unit = view("projection.ratios"), view("budget.of_gdp")
    return [
        Lines(
            title,
            list(own),
            panels,
            unit=unit,
            x_label=view("column.year"),
            from_zero=False,
            key="path_budget",
        )
    ]


def _discounted(view: View) -> str:
    dynamics = view.run.study.dynamics
    assert dynamics
    rate, year = (
        view.level("interest_rate", dynamics.discount_rate),
        view.say.digits(str(dynamics.first_year)),
    )
    return view("projection.discounted", rate=rate, year=year)


def present_values(view: View) -> dict[str, dict[str, float]]:
    """Gives each scenario's changes in present value, with all households as one."""
    found: dict[str, dict[str, float]] = {}
    for (name, variable), rows in grouped(rows_of(view, "present_values"), "scenario", "variable").items():
        found.setdefault(name, {})[variable] = sum(row["change"] for row in rows)
    return found


def _present_values(view: View) -> list[Block]:
    if not (changes := present_values(view)):
        return []
    variables = list(changes[view.focus.name])
    places = decimals_for((x for own in changes.values() for x in own.values()), 4)
    heads = [
        Column(view("head.scenario")),
        *(Column(view.variable(name), places, signed=True) for name in variables),
    ]
    rows = [(view.named[name].label, *map(own.get, variables)) for name, own in changes.items()]
    unit = view("projection.change", unit=view.level_unit("real_gdp"))
    note = sentences(_discounted(view), view("projection.horizon"))
    return [Table(view("further.present_values"), heads, rows, unit=unit, note=note, key="present_values")]


def _multipliers(view: View) -> list[Block]:
    found = grouped(
        (row for row in rows_of(view, "multipliers") if row["multiplier"] is not None), "scenario"
    )
    if not found:
        return []
    heads = [
        Column(view("head.scenario")),
        *(Column(view(f"projection.{n}"), 2) for n in ("first", "fifth", "last")),
    ]
    rows = [
        (view.named[name].label, *(own[i]["multiplier"] if i < len(own) else None for i in (0, 4, -1)))
        for name, own in found.items()
    ]
    unit, note = (
        view("projection.multiplier"),
        sentences(_discounted(view), view("projection.multiplier_note")),
    )
    return [Table(view("further.multipliers"), heads, rows, unit=unit, note=note, key="multipliers")]


def over_all_years(view: View, case: Case) -> str:
    """Gives the finding on present values."""
    changes = present_values(view).get(case.name, {})
    parts = [
        view(f"projection.{name}", size=view.size(changes[name], "amount", signed=True))
        for name in ("real_tax_revenue", "equivalent_variation")
        if changes.get(name)
    ]
    return (
        sentences(view("projection.finding", parts=view.say.join(parts)), _discounted(view)) if parts else ""
    )


def fans(view: View) -> list[Block]:
    return for_scenarios(view, rows_of(view, "fans"), _fans)


def _fans(view: View, case: Case, rows: list[Row]) -> list[Block]:
    """Charts each ratio to GDP in levels, with the baseline, and then every followed result's change."""
    width = view("unit.percent", value=100 * (view.run.study.sweep or Sweep()).interval)
    years, results = list(grouped(rows, "year")), grouped(rows, "variable", "account", "by")
    note = sentences(view("projection.bands", width=width), view("further.interval_note"))
    empty = Lines("", years, [], note=note, x_label=view("column.year"))
    charts, panels = [], []
    for own in results.values():
        key, by_measure = key_in(own[0]), grouped(own, "measure")
        if key[0] in RATIOS[:2]:
            baseline = _bands(view("projection.baseline"), by_measure["base"], 100)
            series = [*baseline, *_bands(case.label, by_measure["value"], 100)]
            unit = in_focus(view, view("budget.of_gdp"), case)
            chart = replace(empty, title=view.describe(key), unit=unit, key=f"fan_{key[0]}", from_zero=False)
            charts.append(replace(chart, panels=[Panel("", series)]))
        changes, is_rate = by_measure.get("change") or by_measure["change_pct"], unit_of(key[0]) == "rate"
        if any(row["low"] or row["high"] for row in changes):
            head = view.change_unit(
                "points" if is_rate else "amount" if "change" in by_measure else "percent", key[0]
            )
            title = view("aside", name=view.describe(key), value=head)
            panels.append(Panel(title, _bands(case.label, changes, 100 if is_rate else 1)))
    if panels:
        unit, title = in_focus(view, view("further.from_baseline"), case), view("further.fans")
        charts.append(replace(empty, title=title, panels=panels[:MOST_FANS], unit=unit, key="fan_changes"))
    return list(charts)


def _bands(name: str, rows: Sequence[Row], scale: float) -> list[Series]:
    return [
        Series(name, *([scale * row[column] for row in rows] for column in ("central", *ends)))
        for ends in (("low", "high"), ("lower_quartile", "upper_quartile"))
    ]
