"""The brief's three charts: where the revenue goes, who gains and loses, and the economy as a whole."""

import math
from collections.abc import Mapping

from cge.reports.cge.distribution import deciles_chart
from cge.reports.cge.figures import Case, Figure
from cge.reports.cge.further import years_of
from cge.reports.cge.phrases import labelled
from cge.reports.cge.revenue_use import LEAST_USE, from_adjusting_taxes, has_subsidies, main_uses
from cge.reports.cge.shapes import in_year
from cge.reports.cge.view import View, decimals_for
from cge.reports.kit import Bars, Chart, Lines, Panel, Series

MOST_BARS = 10
TOPICS_OF_CHARTS = {
    "brief_revenue": ("taxes", "budget"),
    "brief_gains": ("welfare", "distribution", "institutions", "factors"),
    "brief_output": ("production",),
    "brief_economy": ("economy", "welfare", "investment", "money"),
}
_INDICATORS = (
    "real_gdp",
    "utility",
    "total_investment",
    "new_lending",
    "cpi",
    "exchange_rate",
    "property_price",
)
_OVER_TIME = ("gdp", "consumption", "investment")


def indicators(case: Case) -> dict[str, Figure]:
    """The results that sum up the economy. All are real but consumer prices, which only money can move."""
    headlines = case.headlines
    found = {
        "gdp": headlines["gdp"],
        "consumption": headlines["utility"],
        "investment": headlines["investment"],
        "lending": case.real(case("new_lending")),
        **({"prices": case("cpi")} if case.roles and not case.holds_prices else {}),
        "currency": headlines["exchange_rate"],
        "property": case.real(case("property_price")),
    }
    return {name: figure for name, figure in found.items() if figure.base > 0}


def firms(case: Case) -> dict[str, Figure]:
    """Each enterprise's real disposable income."""
    incomes, bank = case.by_account("real_disposable_income"), case.roles and case.roles.central_bank
    return {
        name: incomes[name] for name in case.base.of_kind("enterprise") if name in incomes and name != bank
    }


def revenue_chart(view: View) -> Chart | None:
    """Charts revenue, then outlays, then the balance. Each bar is above 0 where what it names rises."""
    case = view.focus
    taxes, raised, uses = main_uses(case)
    if not uses:
        return None
    least = LEAST_USE * max(map(abs, uses.values()))
    adjusting = from_adjusting_taxes(case, taxes) if "handed_back" in uses else 0.0
    others = {"adjusting": adjusting, "other": -uses.pop("offset", 0.0)}
    uses["handed_back"] = uses.get("handed_back", 0.0) + adjusting
    uses["saved"] = uses.pop("saved", 0.0)  # which puts it last
    bars = {"raised" if taxes else "received": raised}
    bars |= {name: change for name, change in (others | uses).items() if abs(change) > least}
    wider = {
        "received": has_subsidies(case),
        "transferred": case("government_spending", "price_subsidy").moves,
    }
    labels = [view(f"brief.bar.{name}" + "_with_subsidies" * wider.get(name, False)) for name in bars]
    values, unit = list(bars.values()), view.money
    # A narrow chart has no room for figures in the tens of millions.
    if (largest := max(map(abs, values))) >= 1e7:
        scale = 1000 ** int(math.log(largest / 100, 1000))
        values, unit = [value / scale for value in values], view("brief.in_multiples", scale=scale, unit=unit)
    return Bars(
        view("brief.revenue_chart" if taxes and raised > 0 else "brief.budget_chart"),
        labels,
        [Series(view("head.change"), values)],
        unit=in_year(view, view("brief.revenue_unit", unit=unit)),
        decimals=decimals_for(values),
        key="brief_revenue",
    )


def gains_chart(view: View) -> Chart | None:
    """Charts deciles if there is a survey, else groups of households, else institutions, or else factors."""
    case = view.focus
    deciles = [chart for chart in deciles_chart(view) if isinstance(chart, Bars)]
    if deciles:
        figures = dict(zip(deciles[0].labels, case.by_account("decile_spending").values(), strict=True))
        return _bars(view, "brief_gains", view("exhibit.deciles"), figures)
    if len(households := case.by_account("utility")) > 1:
        return _bars(view, "brief_gains", view("brief.households_chart"), labelled(view, households))
    incomes = {name: case("real_disposable_income", name) for name in households} | firms(case)
    if len(incomes) > 1:
        return _bars(view, "brief_gains", view("brief.incomes_chart"), labelled(view, incomes))
    wages = {name: case.real(price) for name, price in case.by_account("factor_price").items()}
    return _bars(view, "brief_gains", view("brief.factors_chart"), labelled(view, wages))


def output_chart(view: View) -> Chart | None:
    return _bars(
        view, "brief_output", view("exhibit.output"), labelled(view, view.focus.by_account("output"))
    )


def economy_chart(view: View) -> Chart | None:
    path = years_of(view, _INDICATORS).get(view.focus.name, {})
    if len(path) < 2:
        figures = {view(f"brief.name.{name}"): figure for name, figure in indicators(view.focus).items()}
        return _bars(view, "brief_economy", view("brief.economy_chart"), figures, least=1)
    years = [indicators(case) for case in path.values()]
    series = [
        Series(view(f"brief.name.{name}"), [year[name].percent for year in years])
        for name in _OVER_TIME
        if all(name in year for year in years)
    ]
    if not any(year[name].is_appreciable() for year in years for name in _OVER_TIME if name in year):
        return None
    unit = view("further.percent_from_baseline")
    return Lines(view("brief.years_chart"), list(path), [Panel("", series)], unit=unit, key="brief_economy")


def _bars(view: View, key: str, title: str, figures: Mapping[str, Figure], least: int = 2) -> Chart | None:
    """Charts changes in per cent. Of many, it shows both ends, so that neither side is lost from view."""
    changes = {name: figure.percent for name, figure in figures.items() if figure.base > 0}
    if len(changes) < least or not any(figures[name].is_appreciable() for name in changes):
        return None
    names, note = list(changes), ""
    if len(names) > MOST_BARS:
        names.sort(key=lambda name: -changes[name])
        end = MOST_BARS // 2 - 1
        names, note = [*names[:end], *names[-end:]], view("brief.both_ends", count=end, total=len(changes))
    values = [changes[name] for name in names]
    unit, places = in_year(view, view("unit.change_pct")), decimals_for(values, least=1, most=2)
    return Bars(title, names, [Series(title, values)], unit=unit, note=note, decimals=places, key=key)
