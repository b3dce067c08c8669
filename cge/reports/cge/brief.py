"""The page that opens the report, for a reader who decides and does not model.

It words the figures that the findings use, and says what the model cannot say.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from cge.reports.cge.brief_charts import (
    economy_chart,
    firms,
    gains_chart,
    indicators,
    output_chart,
    revenue_chart,
)
from cge.reports.cge.certainty import certainty, serious_cautions
from cge.reports.cge.distribution import two_levels
from cge.reports.cge.figures import APPRECIABLE, Case, Figure, total
from cge.reports.cge.further import years_of
from cge.reports.cge.money import savers_assets
from cge.reports.cge.phrases import extremes, labelled, moving, ranked, uncapitalised, with_change
from cge.reports.cge.projection import present_values
from cge.reports.cge.reform import reform
from cge.reports.cge.revenue_use import (
    changes_of,
    debt_follows_budget,
    ended_after,
    ends_of,
    fullest_year,
    has_subsidies,
    main_uses,
    with_direction,
)
from cge.reports.cge.view import View, sentences
from cge.reports.kit import Brief, Column, Part, Table
from cge.scenarios import balancing_item

# Another line of the budget gets a sentence if it takes at least this share of the largest change.
NOTABLE_SHARE = 0.5
_IN_FORCE = ("real_tax_revenue", "balance_to_gdp", "utility", "real_gdp")


def brief(view: View) -> Brief:
    case = view.focus
    if has_results(case):
        budget, industries = _budget(view, case), _industries(view, case)
        # Where the budget has nothing to chart, industries get a part and a chart of their own.
        own = Part(view("brief.industries"), [industries], output_chart(view))
        is_apart = not budget.chart and bool(industries)
        gains = _gains(view, case, "" if is_apart else industries)
        effects = [budget, gains, *[own] * is_apart, _economy(view, case)]
        parts = [*_in_force_and_after(view, case, effects), certainty(view, case)]
    else:
        parts = [Part(view("brief.results"), [view("brief.nothing")])]
    return Brief(
        view.title,
        reform(view, case),
        [part for part in parts if part.texts],
        subtitle=sentences(*_scope(view, case)),
        notices=serious_cautions(view, case),
        note=view("brief.note", threshold=APPRECIABLE),
    )


def has_results(case: Case) -> bool:
    """Says whether the brief has its usual parts, and not one sentence that nothing changes."""
    return case.moves or bool(ends_of(case))


def _scope(view: View, case: Case) -> Iterator[str]:
    """Says which scenario and which year the figures are for."""
    if len(view.cases) > 1:
        yield view("brief.scenario", name=case.label, count=len(view.cases))
    if view.year is None:
        yield view("brief.subtitle")
        return
    yield view("brief.subtitle_dynamic", year=view.say.digits(str(view.year)))
    if ends := ends_of(case):
        wording = "brief.ended" if len(ends) == len(changes_of(case)) else "brief.partly_ended"
        yield view(wording, year=view.say.digits(str(max(ends))))
    if _is_coming_in(view, case, view.year):
        yield view("brief.coming_in")


def _in_force_and_after(view: View, case: Case, effects: list[Part]) -> list[Part]:
    """Puts a temporary change's last year in force first, since what lingers may have the other sign.

    If it ends by stages, little may be left by then, so the year before the first stage is given too.
    """
    ends = ends_of(case)
    years = years_of(view, _IN_FORCE).get(case.name, {}) if ends else {}
    if not years:
        return effects
    last = max(ends)
    first = min(
        fullest_year(case, c, end) for c in changes_of(case) if (end := ended_after(case, c)) is not None
    )
    early, year, later = (view.say.digits(str(each)) for each in (first, last, view.year))
    extent = "" if len(ends) == len(changes_of(case)) else "_partly"
    then, parts = sentences(*_in_short(view, case, years[last], last)), []
    if first < last:
        texts = _paragraphs(_in_short(view, case, years[first], first))
        parts.append(Part(view("brief.in_force_partly", year=early), texts))
        then = sentences(view("brief.already_less"), then)
    texts = [then, view(f"brief.afterwards{extent}", year=later)]
    parts.append(Part(view(f"brief.in_force{extent}", year=year), texts))
    return parts + [
        replace(part, title=view(f"brief.later{extent}", title=part.title, year=later)) for part in effects
    ]


def _in_short(view: View, case: Case, then: Case, year: int) -> Iterator[str]:
    """Words an earlier year's main figures, which are all that `then` has."""
    revenue = then.headlines["revenue"]
    if revenue.known and (revenue.base or revenue.moves):
        wording = "brief.revenue_in_year" + "_net" * has_subsidies(case)
        yield view(wording, move=moving(view, revenue, "amount"), year=view.say.digits(str(year)))
    if (balance := then("balance_to_gdp")).known:
        wording = "brief.balance_then" if _counts_investment(case) else "brief.saving_then"
        yield view(wording, move=moving(view, balance, "points"))
    if (consumption := then.headlines["utility"]).known:
        yield view("brief.consumption", move=moving(view, consumption))
    yield view("brief.gdp", move=moving(view, then("real_gdp")))
    if _is_coming_in(view, case, year):
        yield view("brief.coming_in")


def _is_coming_in(view: View, case: Case, year: int) -> bool:
    """Says whether some change that has not ended by this year has yet to reach its full size."""
    dynamics, own = view.run.study.dynamics, case.scenario
    assert dynamics
    for change in changes_of(case):
        start = next(date for date in (change.start, own.start, dynamics.first_year) if date is not None)
        steps, end = getattr(change, "phase_in", None) or own.phase_in or 1, ended_after(case, change)
        if year < start + steps - 1 and (end is None or year <= end):
            return True
    return False


def _paragraphs(*groups: Iterator[str] | str) -> list[str]:
    texts = (group if isinstance(group, str) else sentences(*group) for group in groups)
    return list(filter(None, texts))


# The budget


def _budget(view: View, case: Case) -> Part:
    title = view("brief.budget")
    if not case("budget_balance").known:
        return Part(title, _paragraphs(sentences(*_revenue(view, case), view("brief.no_government"))))
    texts = _paragraphs(sentences(*_revenue(view, case), *_other_lines(view, case), *_balance(view, case)))
    return Part(title, texts, revenue_chart(view), _shares(view, case))


def _revenue(view: View, case: Case) -> Iterator[str]:
    revenue = case.headlines["revenue"]
    if revenue.base or revenue.moves:
        wording = "brief.revenue" if view.year is None else "brief.revenue_in_year"
        wording += "_net" * has_subsidies(case)
        yield view(wording, move=moving(view, revenue, "amount"), year=view.say.digits(str(view.year)))
    if summed := present_values(view).get(case.name, {}).get("real_tax_revenue"):
        yield view("brief.over_the_years", size=view.size(summed, "amount", signed=True))


def _other_lines(view: View, case: Case) -> Iterator[str]:
    """Gives what tax revenue alone would hide: a rebate, the loss of oil's income, or a subsidy's cost."""
    taxes = case.headlines["revenue"]
    received = case.real(total(case.of("government_revenue").values()))
    subsidies, held = (case.real(case("government_spending", n)) for n in ("subsidies", "price_subsidy"))
    _, raised, _ = main_uses(case)
    largest = max(abs(raised), *(abs(f.change) for f in (taxes, received, subsidies, held) if f.known))
    least = max(NOTABLE_SHARE * largest, APPRECIABLE / 100 * case("gdp").base)
    if abs(received.change - taxes.change) > least:
        yield view("brief.received", move=moving(view, received, "amount"))
    for name, cost in (("subsidies", subsidies), ("price_subsidy", held)):
        if abs(cost.change) > least:
            yield view(f"brief.{name}", move=moving(view, cost, "amount"))


def _balance(view: View, case: Case) -> Iterator[str]:
    share = case("balance_to_gdp")
    if not _counts_investment(case):
        yield view("brief.without_investment", move=moving(view, share, "points"))
    elif not share.is_appreciable("points"):
        yield view("brief.balance_stays")
    else:
        before, after = (_side(level) for level in share[:2])
        wording = with_direction(after, share.change) if before == after != "balance" else f"to_{after}"
        yield view(f"brief.{wording}", size=view.size(abs(share.points), "points"))
    if (
        share.is_appreciable("points")
        and balancing_item(view.base, case.scenario)
        and not case.of("government_saving")
    ):
        yield view("brief.saving_held")
    elif _is_balance_given(view, case):
        yield view("brief.balance_given")


def _is_balance_given(view: View, case: Case) -> bool:
    """Says whether spending follows revenue to leave the real balance as it was, so that it is no result."""
    balance, received = (
        case.real(total(case.of(n).values())) for n in ("budget_balance", "government_revenue")
    )
    is_chosen = balancing_item(view.base, case.scenario) or any(
        target.variable in ("budget_balance", "balance_to_gdp") for target in case.scenario.target
    )
    follows = case.scenario.closure.government == "saving_share"
    return follows and received.moves and not (balance.moves or is_chosen)


def _counts_investment(case: Case) -> bool:
    """Says whether the balance is a deficit or surplus. Else it is only government's saving."""
    return case("government_spending", "investment").known


def _side(balance: float) -> str:
    return "balance" if abs(100 * balance) < APPRECIABLE else "surplus" if balance > 0 else "deficit"


def _shares(view: View, case: Case) -> Table:
    balance = case("balance_to_gdp")
    name = (
        "saving"
        if not _counts_investment(case)
        else "deficit"
        if balance.base + balance.value < 0
        else "surplus"
    )
    shares = {
        "net_taxes" if has_subsidies(case) else "taxes": case("total_tax_revenue").over(case("gdp")),
        "all_revenue": case("revenue_to_gdp"),
        name: balance.negated if name == "deficit" else balance,
        **({"debt": case("debt_to_gdp")} if debt_follows_budget(case) else {}),
    }
    rows = [
        (view(f"brief.name.{name}"), 100 * share.base, 100 * share.value, share.points)
        for name, share in shares.items()
        if share.known
    ]
    levels = (Column(view(f"brief.{name}"), 2) for name in ("without", "with"))
    return Table("", [view("brief.of_gdp"), *levels, Column(view("head.change"), 2, signed=True)], rows)


# Who gains and loses


def _gains(view: View, case: Case, industries: str) -> Part:
    producers = sentences(_firms(view, case), industries)
    texts = _paragraphs(_households(view, case), _poverty(view, case), producers)
    return Part(view("brief.gains"), texts, gains_chart(view))


def _households(view: View, case: Case) -> Iterator[str]:
    if not (together := case.headlines["utility"]).known:
        return
    groups = labelled(view, case.by_account("utility"))
    overall = view("brief.consumption", move=moving(view, together))
    yield view("brief.together", sentence=uncapitalised(overall)) if len(groups) > 1 else overall
    if case("budget_balance").known or case("total_investment").known:
        yield view("brief.consumption_only")
    if len(groups) > 1:
        yield _sides(view, "groups", groups)


def _firms(view: View, case: Case) -> str:
    if len(incomes := firms(case)) == 1:
        return view("brief.one_firm", move=moving(view, total(incomes.values())))
    return _sides(view, "firms", labelled(view, incomes))


def _sides(view: View, who: str, figures: dict[str, Figure]) -> str:
    """Counts those who gain and those who lose, and names the first of each."""
    found = []
    for side, sign in (("gain", 1), ("lose", -1)):
        if names := ranked(figures, sign):
            first = with_change(view, names[0], figures[names[0]])
            how_many = "one" if len(names) == 1 else "all" if len(names) == len(figures) else "some"
            ends = [figures[name] for name in (names[0], names[-1])]
            if names[1:] and math.isclose(*(figure.percent for figure in ends), rel_tol=1e-3):
                first, how_many = view.size(abs(ends[0].percent), "percent"), f"{how_many}_alike"
            found.append(view(f"brief.{side}_{how_many}", name=first, count=len(names), total=len(figures)))
    return view(f"brief.{who}", sides=view("semicolon").join(found)) if found else ""


def _poverty(view: View, case: Case) -> Iterator[str]:
    if (rate := case("poverty_rate")).known:
        base, value = two_levels(view, rate, is_share=True)
        wording = "poverty" if rate.is_appreciable("points") else "poverty_stays"
        yield view(f"brief.{wording}", base=base, value=value)
        # The poor can gain or lose much while none of them crosses the line.
        if wording == "poverty_stays" and (gap := case("poverty_gap")).is_appreciable("points"):
            yield view("brief.poverty_gap", move=moving(view, gap))
    deciles = case.by_account("decile_spending")
    if deciles and deciles["1"].base:
        yield view("brief.deciles", poorest=moving(view, deciles["1"]), richest=moving(view, deciles["10"]))


def _industries(view: View, case: Case) -> str:
    moves = extremes(view, case.by_account("output"))
    return moves and view("brief.output", moves=moves)


# Lending and prices


def _economy(view: View, case: Case) -> Part:
    groups = (part(view, case) for part in (_lending, _prices, _activity))
    return Part(view("brief.economy"), _paragraphs(*groups), economy_chart(view))


def _lending(view: View, case: Case) -> Iterator[str]:
    if not (roles := case.roles):
        yield view("brief.no_banks")
        if moves := extremes(view, case.real_stocks):
            yield view("brief.assets", moves=moves)
        return
    move = partial(moving, view)
    if (lent := case.real(case("new_lending"))).known:
        yield view("brief.lending", move=move(lent), stock=move(case.real(case("private_credit"))))
    if (deposits := savers_assets(view, case, roles)["deposits"]).known:
        yield view("brief.deposits", move=move(case.real(deposits)))
    if case.holds_prices:
        yield view("brief.prices_held")
    else:
        yield view("brief.prices", move=move(case("cpi")))


def _prices(view: View, case: Case) -> Iterator[str]:
    found = indicators(case)
    if "property" in found:
        yield view("brief.property", move=moving(view, found["property"]))
    elif moves := extremes(view, _shop_prices(case)):
        yield view("brief.goods", moves=moves)
    if "currency" in found:
        wording = (
            "currency_pegged" if case.is_pegged else "currency_calm" if case.flight_returns else "currency"
        )
        yield view(f"brief.{wording}", move=moving(view, found["currency"]))


def _shop_prices(case: Case) -> dict[str, Figure]:
    """The real price that households pay for each good, with VAT, on what they bought in the base year."""
    costs: dict[str, list[Figure]] = {}
    households = set(case.base.households)
    for (good, buyer), bought in case.of("consumption").items():
        if buyer in households and bought.base > 0:
            price = own if (own := case("buyer_price", good, buyer)).known else case("price", good)
            costs.setdefault(good, []).append(price.times(bought._replace(value=bought.base)))
    return {good: case.real(total(figures)) for good, figures in costs.items()}


def _is_investment_given(case: Case) -> bool:
    return case.scenario.closure.saving == "investment_driven" and not case("total_investment").moves


def _activity(view: View, case: Case) -> Iterator[str]:
    found = indicators(case)
    if "investment" in found and not _is_investment_given(case):
        yield view(
            "brief.activity", gdp=moving(view, case("real_gdp")), move=moving(view, found["investment"])
        )
    else:
        yield view("brief.gdp", move=moving(view, case("real_gdp")))
        if "investment" in found:
            yield view("brief.investment_given")
    rates = labelled(view, case.by_account("unemployment_rate"))
    moved = sorted(
        (n for n in rates if rates[n].is_appreciable("points")), key=lambda n: -abs(rates[n].change)
    )
    if moved:
        changes = [with_change(view, name, rates[name], "points") for name in moved]
        yield view("brief.unemployment", changes=view.some(changes, 2))
