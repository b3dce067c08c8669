"""Findings on income taxes, labour supply, quotas and preferential exchange rates, where a study has them."""

from cge.reports.cge.figures import Case, Figure, total
from cge.reports.cge.view import View, sentences


def income_tax_finding(view: View, case: Case) -> str:
    names = ("marginal_corporate_rate", "average_tax_rate", "marginal_tax_rate")
    found = [_rates(view, case, name) for name in names]
    if (work := total(case.of("labour_supplied").values())).moves:
        found.append(view("policy.work", change=view.size(work.percent, "percent", signed=True)))
    return sentences(*found)


def _rates(view: View, case: Case, name: str) -> str:
    """Words a rate's move by its levels if every account has the same, and else by its changes."""
    figures, what = list(case.of(name).values()), view.variable(name)
    if not any(figure.moves for figure in figures):
        return ""
    levels = {
        (view.level(name, f.base), view.level(name, f.value if abs(f.value) > 1e-9 else 0)) for f in figures
    }
    if len(levels) == 1:
        base, value = levels.pop()
        return view("policy.level", what=what, base=base, value=value)
    low, high = (view.size(end(f.points for f in figures), "points", signed=True) for end in (min, max))
    return view("policy.range", what=what, low=low, high=high)


def trade_finding(view: View, case: Case) -> str:
    found, premiums = [], case.of("quota_premium")
    for side in ("imports", "exports"):
        quotas = {c: figure for (c, own), figure in premiums.items() if own == side}
        if binding := [_with_premium(view, c, figure) for c, figure in quotas.items() if figure.moves]:
            rent = case.real(total(case("quota_rent", c, side) for c in quotas))
            found.append(
                view(f"policy.{side}_bind", names=view.some(binding), rent=view.size(rent.value, "amount"))
            )
        if idle := view.labels(c for c, figure in quotas.items() if not figure.moves):
            found.append(view(f"policy.{side}_idle", names=view.some(idle)))
        if (subsidy := case.summed("exchange_subsidy", 1).get(side)) and subsidy.moves:
            sign = 1 if side == "imports" else -1
            base, value = (view.size(sign * x + 0, "amount") for x in case.real(subsidy)[:2])
            found.append(view(f"policy.{side}_exchange", base=base, value=value))
    return sentences(*found)


def _with_premium(view: View, c: str, premium: Figure) -> str:
    return view("aside", name=view.label(c), value=view.size(100 * premium.value, "percent"))
