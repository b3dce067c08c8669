"""What the report says of a VAT, and of satellite accounts."""

from cge.reports.cge.figures import Case, Figure, total
from cge.reports.cge.shapes import across, bars, by_account, keys_of
from cge.reports.cge.view import View, sentences
from cge.reports.kit import Block, Section

_VAT_TOTALS = ("vat_revenue", "hidden_vat", "vat_gap", "other_sales_tax")


def _borne(view: View, case: Case) -> dict[str, Figure]:
    """Gives the VAT that each sort of buyer bears."""
    base, paid = view.base, case.by_account("vat_paid")
    sorts = {
        "households": base.households,
        "other_consumers": [h for h in base.consumers if h not in base.households],
        "activities": list(base.activities),
        "investment": list(base.investment_goods),
    }
    totals = {sort: total(paid[b] for b in buyers if b in paid) for sort, buyers in sorts.items()}
    return {
        view(f"vat.{sort}"): each for sort, each in totals.items() if each.known and (each.base or each.value)
    }


def vat_finding(view: View, case: Case) -> str:
    revenue, gap = case("vat_revenue").value, case("vat_gap").value
    if not revenue > 0:
        return ""

    def percent(share: float) -> str:
        return view.size(100 * share, "percent")

    shares = [
        view("aside", name=name, value=percent(x.value / revenue)) for name, x in _borne(view, case).items()
    ]
    return sentences(
        view("vat.borne", buyers=view.say.join(shares)),
        view("vat.gap", share=percent(gap / (gap + revenue))) if gap > 0 else "",
    )


def satellite_finding(view: View, case: Case) -> str:
    found = []
    for name, figure in case.by_account("satellite").items():
        base, value = (view.level("satellite", level) for level in (figure.base, figure.value))
        if not figure.moves:
            found.append(view("satellite.stays", name=name, base=base))
        else:
            change = view.size(figure.percent, "percent", signed=True) if figure.base else value
            found.append(view("satellite.moves", name=name, base=base, value=value, change=change))
    return sentences(*found)


def buyers_sections(view: View) -> list[Section]:
    parts = {"vat": _vat(view), "satellite": _satellites(view)}
    return [Section(view(f"{name}.title"), blocks, name) for name, blocks in parts.items() if blocks]


def _vat(view: View) -> list[Block]:
    case = view.focus
    if not (totals := [key for name in _VAT_TOTALS for key in keys_of(view, name) if not key[1]]):
        return []
    borne = {view.variable("vat_paid"): _borne(view, case)}
    by_good = ["vat", "vat_collection", "vat_revenue", "hidden_vat", "vat_gap", "other_sales_tax"]
    return [
        *across(view, "vat", view("vat.title"), totals),
        *bars(view, "vat_paid", borne, "vat_paid"),
        *by_account(view, "vat_by_good", by_good),
    ]


def _satellites(view: View) -> list[Block]:
    blocks: list[Block] = [*across(view, "satellites", view("satellite.title"), keys_of(view, "satellite"))]
    for number, name in enumerate(view.focus.by_account("satellite"), start=1):
        uses = {name: view.focus.summed("satellite_use", 1, [name])}
        blocks += bars(
            view, f"satellite_{number}", uses, "satellite_use", view("satellite.by_source", name=name)
        )
    return blocks
