"""A scenario's findings, as computed sentences. Each says only what the figures show, and all are real."""

from collections.abc import Mapping

from cge.reports.cge.balancing import balancing_finding
from cge.reports.cge.buyers import satellite_finding, vat_finding
from cge.reports.cge.distribution import distribution_finding
from cge.reports.cge.figures import Case, Figure, total
from cge.reports.cge.money import money_findings
from cge.reports.cge.phrases import extremes, labelled, moving, ranked, with_change
from cge.reports.cge.policy_findings import income_tax_finding, trade_finding
from cge.reports.cge.projection import over_all_years
from cge.reports.cge.revenue_use import budget_finding, use_of_revenue
from cge.reports.cge.sensitivity import robustness
from cge.reports.cge.targets import freed
from cge.reports.cge.view import View, sentences


def findings_of(view: View, case: Case) -> list[str]:
    if not case.moves:
        return [view("finding.nothing")]
    parts = (_revenue, vat_finding, satellite_finding, income_tax_finding, trade_finding, _welfare)
    economy = (distribution_finding, _exchange_rate, _investment, _gains_and_losses, _movers, _rates)
    revenue, *others = (
        part(view, case) for part in (*parts, *economy, budget_finding, over_all_years, robustness)
    )
    found = [revenue, *money_findings(view, case), *others, balancing_finding(view)]
    return [*freed(view, case), *filter(None, found)]


def _revenue(view: View, case: Case) -> str:
    revenue = case("real_tax_revenue")
    taxes = [tax for tax, static in case.by_account("static_tax_revenue").items() if static.moves]
    if not (revenue.base or revenue.moves or taxes):
        return use_of_revenue(view, case)
    found = [view("finding.revenue", move=moving(view, revenue, "amount"))]
    for tax in taxes:
        move = moving(view, case.real(case("tax_revenue", tax)), "amount")
        static = view.size(case("static_tax_revenue", tax).change, "amount", signed=True)
        # After the first year, the static estimate rests on no base that was ever observed.
        wording = "finding.tax" if view.year is None else "finding.tax_alone"
        found.append(view(wording, tax=view.variable(tax), move=move, static=static))
    return sentences(*found, use_of_revenue(view, case))


def _welfare(view: View, case: Case) -> str:
    utility = case.headlines["utility"]
    if not utility.known:
        return ""
    variation = view("finding.variation", size=view.size(utility.change, "amount", signed=True))
    return sentences(
        view("finding.utility", move=moving(view, utility)), variation if utility.is_appreciable() else ""
    )


def _exchange_rate(view: View, case: Case) -> str:
    rate = case("exchange_rate")
    if not rate.known:
        return ""
    nominal = view("finding.nominal", move=moving(view, rate)) if case("cpi").moves else ""
    real = view("finding.exchange_rate", move=moving(view, case.real(rate)))
    return sentences(real, nominal, _held_by_the_closure(view, case))


def _held_by_the_closure(view: View, case: Case) -> str:
    """Says when the closure holds the currency steady, so that this does not pass for a result."""
    saving = case("foreign_saving")
    if case.roles and case.roles.settings.anchor == "exchange_rate":
        return view("money.pegged")
    if case.is_pegged:
        size = view.size(abs(saving.change), "amount")
        move = view("finding.rises" if saving.change > 0 else "finding.falls", size=size)
        return view("finding.pegged", move=move if saving.moves else view("finding.stays"))
    return view("finding.calm") if case.flight_returns else ""


def _investment(view: View, case: Case) -> str:
    found = [view("finding.gdp", move=moving(view, case("real_gdp")))]
    if case("total_investment").known:
        found.append(view("finding.investment", move=moving(view, case("total_investment"))))
    if good := case.capital_good:
        price, quantity = moving(view, case.real(case("price", good))), moving(view, case("supply", good))
        found.append(view("finding.good", good=view.label(good), price=price, quantity=quantity))
    if case("property_price").known and not case.roles:  # else it is among the asset prices
        found.append(view("finding.property", move=moving(view, case.real(case("property_price")))))
    return sentences(*found)


def _gains_and_losses(view: View, case: Case) -> str:
    """Says who gains and loses: among households, and among institutions with all households as one."""
    found, incomes = [], case.by_account("real_disposable_income")
    households = case.by_account("utility")
    if len(households) > 1:
        found.append(_sides(view, "households", labelled(view, households)))
        together = total(incomes.pop(name) for name in view.base.of_kind("household") if name in incomes)
        groups = {view("word.households_together"): together, **labelled(view, incomes)}
    else:
        groups = labelled(view, incomes)
    return sentences(*found, _sides(view, "institutions", groups) if len(groups) > 1 else "")


def _sides(view: View, measure: str, figures: Mapping[str, Figure]) -> str:
    def side(word: str, sign: int) -> str:
        names = ranked(figures, sign)
        listed = view.some([with_change(view, name, figures[name]) for name in names])
        return view(
            f"finding.{word}{'s' * (len(names) > 1)}" if names else f"finding.no_{word}", names=listed
        )

    if not any(figure.is_appreciable() for figure in figures.values()):
        return ""
    return view(
        "finding.sides", measure=view(f"finding.{measure}"), gain=side("gainer", 1), loss=side("loser", -1)
    )


def _movers(view: View, case: Case) -> str:
    moves = {"output": extremes(view, case.by_account("output")), "stocks": extremes(view, case.real_stocks)}
    return sentences(*(view(f"finding.{wording}", moves=text) for wording, text in moves.items() if text))


def _rates(view: View, case: Case) -> str:
    found = []
    for variable in ("unemployment_rate", "interest_rate"):
        moved = [(name, f) for name, f in case.by_account(variable).items() if f.is_appreciable("points")]
        moved.sort(key=lambda pair: -abs(pair[1].change))
        if changes := [with_change(view, view.label(n), figure, "points") for n, figure in moved]:
            found.append(view("finding.rates", variable=view.variable(variable), changes=view.some(changes)))
    return sentences(*found)
