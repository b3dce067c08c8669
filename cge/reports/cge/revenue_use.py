"""The findings on the budget: what became of the revenue, and what that does to the deficit and to debt."""

from collections.abc import Iterable

from cge.model import GOVERNMENT, TAXES
from cge.reports.cge.figures import APPRECIABLE, NOISE, Case, Figure, total
from cge.reports.cge.view import View, sentences
from cge.scenarios import Shock, Target, Yearly

# A use below this share of the largest is left out of the sentence.
LEAST_USE = 0.005

_TRANSFERRED = ("transfers", "capital_transfers", "price_subsidy")


def uses_of_revenue(case: Case) -> tuple[list[str], float, dict[str, float]]:
    """Gives the taxes that the scenario changes, their real revenue's change, and uses that add up to it.

    Where it changes none, the revenue is all that government receives.
    """
    revenue, spending, taxes = (
        {line: case.real(figure).change for line, figure in case.by_account(name).items()}
        for name in ("government_revenue", "government_spending", "tax_revenue")
    )
    shocked, freed = (
        [tax for tax in taxes if tax in {c.parameter for c in changes if not has_ended(case, c)}]
        for changes in (case.scenario.shock, case.scenario.target)
    )
    # An exemption, a bracket or a deduction changes a tax's static estimate, but not its rate.
    shocked += [
        tax
        for tax, static in case.by_account("static_tax_revenue").items()
        if static.moves and tax not in (*shocked, *freed) and not _rate_moves(case, tax)
    ]
    changed = shocked or freed
    # What government buys in a given volume costs more or less only because its prices change.
    is_given = "government_consumption" in GOVERNMENT.chosen(case.scenario.closure).uses
    priced = ["consumption"] if is_given and not _rate_moves(case, "government_consumption") else []
    uses = {
        "spent": _sum(spending, set(spending) - {*_TRANSFERRED, "subsidies", "interest", *priced}),
        "priced": _sum(spending, priced),
        "transferred": _sum(spending, _TRANSFERRED),
        "interest": _sum(spending, ["interest"]),
        "saved": case.real(case("budget_balance")).change if spending else 0.0,
    }
    received = sum(revenue.values()) - _sum(spending, ["subsidies"])
    if not changed:
        return [], received, uses
    to_others = sum(taxes.values()) - _sum(revenue, TAXES) + _sum(spending, ["subsidies"])
    raised = _sum(taxes, changed)
    uses["handed_back"] = to_others - from_adjusting_taxes(case, changed)
    return changed, raised, uses | {"offset": raised - uses["handed_back"] - received}


def from_adjusting_taxes(case: Case, changed: list[str]) -> float:
    """The change in the real revenue of the other taxes, whose rates a target or the closure moves."""
    others = {tax: figure for tax, figure in case.by_account("tax_revenue").items() if tax not in changed}
    return sum(case.real(figure).change for tax, figure in others.items() if _rate_moves(case, tax))


def changes_of(case: Case) -> list[Shock | Target]:
    return [*case.scenario.shock, *case.scenario.target]


def ends_of(case: Case) -> list[int]:
    """The last year in force of each change that has lapsed."""
    return [year for change in changes_of(case) if (year := ended_after(case, change)) is not None]


def has_ended(case: Case, change: Shock | Target) -> bool:
    """Says whether a shock or a target has lapsed by the year of the case's figures."""
    return ended_after(case, change) is not None


def ended_after(case: Case, change: Shock | Target) -> int | None:
    """Gives the last year in force of a change that has lapsed by the year of the case's figures."""
    if (year := case.outcome.year) is None:
        return None
    last = min(end for end in (year, change.end, case.scenario.end) if end is not None)
    # A path may also end a change, by coming back to where it changes nothing.
    last = max((each for each in _reach(case, change) if each <= last), default=last)
    return last if last < year else None


def fullest_year(case: Case, change: Shock | Target, last: int) -> int:
    """Gives the year after which a path tapers off to its `last`. Any other change ends at once."""
    size = change.amount if isinstance(change, Shock) else change.size
    reach = _reach(case, change) if isinstance(size, Yearly) else {}
    most = (1 - NOISE) * max(reach.values(), default=0.0)
    return max((year for year, moved in reach.items() if year <= last and moved >= most), default=last)


def _reach(case: Case, change: Shock | Target) -> dict[int, float]:
    """How large a change is in each year in which it does anything. It is empty if only its dates tell."""
    if isinstance(change, Shock):
        pairs = zip(case.scenario.shock, case.outcome.reach, strict=False)
        return next((reach for shock, reach in pairs if shock is change), {})
    if isinstance(change.size, Yearly) and change.goal != "value" and not change.speed:
        return {year: abs(size) for year, size in change.size.by_year.items() if size}
    return {}


def has_subsidies(case: Case) -> bool:
    """Says whether the data have subsidies, which tax revenue is net of and government's revenue is not."""
    return case("government_spending", "subsidies").base > 0


def _rate_moves(case: Case, tax: str) -> bool:
    return any(rate.moves for rate in case.of(tax).values())


def _sum(changes: dict[str, float], lines: Iterable[str]) -> float:
    return sum(changes.get(line, 0.0) for line in lines)


def main_uses(case: Case) -> tuple[list[str], float, dict[str, float]]:
    """Gives `uses_of_revenue` with only the uses that are worth a mention, the largest first."""
    taxes, raised, uses = uses_of_revenue(case)
    least = max(LEAST_USE * max(map(abs, uses.values())), APPRECIABLE / 100 * case.base.size)
    largest = sorted(uses.items(), key=lambda item: -abs(item[1]))
    return taxes, raised if abs(raised) > least / 100 else 0.0, {u: x for u, x in largest if abs(x) > least}


def with_direction(use: str, change: float) -> str:
    """The name under which the catalogues word a use that rises or falls."""
    return f"{use}_{'up' if change > 0 else 'down'}"


def use_of_revenue(view: View, case: Case) -> str:
    taxes, raised, uses = main_uses(case)
    parts = [
        view(f"use.{with_direction(use, change)}", size=view.size(abs(change), "amount"))
        for use, change in uses.items()
    ]
    if not parts:
        return ""
    source = view.say.join(map(view.variable, taxes)) if taxes else view.variable("government_revenue")
    size = view.size(raised, "amount", signed=True)
    return view("use.sentence", source=source, size=size, uses=view("semicolon").join(parts))


def budget_finding(view: View, case: Case) -> str:
    balance, debt = (_share(view, case(name), name) for name in ("balance_to_gdp", "debt_to_gdp"))
    return sentences(balance, debt, _assets(view, case) if debt else "")


def debt_follows_budget(case: Case) -> bool:
    """Says whether public debt moves with the deficit, and not with what its holders want."""
    return bool(case.roles.financing if case.roles else case.scenario.debt)


def _assets(view: View, case: Case) -> str:
    """Sets government's assets beside its gross debt, which also falls when it sells them."""
    governments = case.base.of_kind("government")
    held = case.real(total(case.summed("holdings", 0, governments).values()))
    owed, least = case.real(case("public_debt")), 1e-6 * view.base.size
    if not held.known or abs(held.change) <= max(LEAST_USE * abs(owed.change), least):
        return ""
    debt, assets = (view.size(figure.change, "amount", signed=True) for figure in (owed, held))
    follows = "" if debt_follows_budget(case) else view("use.debt_follows_holders")
    return sentences(view("use.debt_and_assets", debt=debt, assets=assets), follows)


def _share(view: View, share: Figure, name: str) -> str:
    if not share.is_appreciable("points"):
        return ""
    base, value = (view("unit.percent", value=view.say.number(100 * x, 2)) for x in share[:2])
    return view(f"use.{name}", base=base, value=value)
