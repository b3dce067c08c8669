"""The report's section on money and banks, and the findings that say where the money went."""

from collections.abc import Iterator, Sequence

from cge.model import Roles
from cge.reports.cge.figures import ABSENT, Case, Figure, Measure, total
from cge.reports.cge.phrases import labelled, moving, with_change
from cge.reports.cge.shapes import in_focus
from cge.reports.cge.view import View, decimals_for, sentences
from cge.reports.kit import Bars, Block, Column, Series, Table

# A change in the price level of more than this many per cent is said to revalue debts.
REVALUING = 0.5
# Only after these shocks is a change in government's rate the price of borrowing more.
_SPENDING = {"public_investment", "government_consumption"}


def savers_assets(view: View, case: Case, roles: Roles) -> dict[str, Figure]:
    """Gives what households and firms hold, at current prices, by the kind of asset."""
    base = view.base
    savers = [
        h for h in base.of_kind("household", "enterprise") if h not in (roles.central_bank, *roles.banks)
    ]
    held = case.summed("holdings", 0, savers)
    kinds = {
        "deposits": [n for n in roles.deposits if n not in roles.transactions],
        "cash": roles.transactions,
        "foreign": [
            n for n, paper in base.instruments.items() if paper.foreign and n not in roles.transactions
        ],
    }
    return {kind: total(held.get(n, ABSENT) for n in names) for kind, names in kinds.items()}


def _asset_prices(view: View, case: Case) -> dict[str, Figure]:
    prices = {view.label(n): price for n, price in case.by_account("asset_price").items()}
    return prices | ({view("word.property"): case("property_price")} if case("property_price").known else {})


def _lines(view: View, case: Case, roles: Roles) -> dict[str, Figure]:
    """Gives the amounts and prices of the monetary table, at current prices."""
    lines = {view(f"money.{kind}"): figure for kind, figure in savers_assets(view, case, roles).items()}
    for name in ("base_money", "broad_money", "bank_credit", "private_credit", "new_lending", "public_debt"):
        lines[view.variable(name)] = case(name)
    lines |= {view("money.price_of", name=name): price for name, price in _asset_prices(view, case).items()}
    lines |= {view.variable(name): case(name) for name in ("exchange_rate", "cpi")}
    return {name: figure for name, figure in lines.items() if figure.known and figure.base}


def money(view: View) -> list[Block]:
    """Gives the section's blocks: every scenario's summary, and then the focus scenario in detail."""
    case = view.focus
    blocks: list[Block] = [*money_summary(view)]
    if not (roles := case.roles):
        return blocks
    lines = _lines(view, case, roles)
    changes = [(figure.percent, case.real(figure).percent) for figure in lines.values()]
    places = decimals_for((change for pair in changes for change in pair), least=2)
    heads = [
        *(Column(view(f"head.{name}")) for name in ("base", "after")),
        *(Column(view(f"money.{name}"), places, signed=True) for name in ("nominal_change", "real_change")),
    ]
    rows = [(name, f.base, f.value, *pair) for (name, f), pair in zip(lines.items(), changes, strict=True)]
    unit = in_focus(view, view("money.levels", unit=view.money))
    blocks.append(
        Table(view("money.table"), ["", *heads], rows, unit=unit, note=_anchor(view, roles), key="money")
    )
    invested = case.by_account("own_investment")
    if any(figure.moves for figure in invested.values()):
        label, values = view.variable("own_investment"), [figure.percent for figure in invested.values()]
        unit = in_focus(view, view("unit.change_real"))
        blocks.append(
            Bars(
                view("money.investment_chart"),
                view.labels(invested),
                [Series(label, values)],
                unit=unit,
                decimals=decimals_for(values, least=1),
                key="own_investment",
            )
        )
    return blocks


def money_summary(view: View) -> list[Table]:
    """Gives the table of every scenario that has [money], if any does."""
    rows = {case.label: _summary_of(view, case, case.roles) for case in view.cases if case.roles}
    if not rows:
        return []
    names = [n for n in next(iter(rows.values())) if any(row[n].known for row in rows.values())]
    measures: dict[str, Measure] = {name: "amount" if name == "revenue" else "percent" for name in names}
    changes = {name: [row[name].measured(measures[name]) for row in rows.values()] for name in names}
    heads = [
        Column(
            view(f"money.head_{name}"),
            decimals_for(changes[name], least=2 * (measures[name] == "percent"), most=3),
            signed=True,
        )
        for name in names
    ]
    table = Table(
        view("topic.money"),
        [view("head.scenario"), *heads],
        list(zip(rows, *changes.values(), strict=True)),
        unit=view("money.summary_unit", unit=view.money),
        note=view("money.summary_note"),
        key="money_scenarios",
    )
    return [table]


def _summary_of(view: View, case: Case, roles: Roles) -> dict[str, Figure]:
    real = {
        "deposits": savers_assets(view, case, roles)["deposits"],
        "lending": case("new_lending"),
        "shares": next(iter(case.of("asset_price").values()), ABSENT),
        "property": case("property_price"),
        "revenue": case("financial_tax_revenue"),
    }
    return {"cpi": case("cpi")} | {name: case.real(figure) for name, figure in real.items()}


def money_findings(view: View, case: Case) -> list[str]:
    """Follows the money from the price level to savers, banks, borrowers and the budget."""
    if not (roles := case.roles):
        return []
    parts = (_prices, _savers, _lending, _borrowing)
    return list(filter(None, (sentences(*part(view, case, roles)) for part in parts)))


def _anchor(view: View, roles: Roles) -> str:
    return view(f"money.anchor_{roles.settings.anchor}")


def _prices(view: View, case: Case, roles: Roles) -> Iterator[str]:
    yield _anchor(view, roles)
    if (prices := case("cpi")).moves:
        yield view("money.prices", move=moving(view, prices))
    if abs(prices.percent) > REVALUING:
        yield view("money.debts_shrink" if prices.change > 0 else "money.debts_grow")
    if case("base_money").moves or case("broad_money").moves:
        yield view(
            "money.aggregates", base=moving(view, case("base_money")), broad=moving(view, case("broad_money"))
        )


def _savers(view: View, case: Case, roles: Roles) -> Iterator[str]:
    moved = [
        view("money.holding", name=view(f"money.in_{kind}"), move=moving(view, real, "amount"))
        for kind, figure in savers_assets(view, case, roles).items()
        if figure.known and (real := case.real(figure)).is_appreciable()
    ]
    if moved:
        yield view("money.savers", moves=view("semicolon").join(moved))
    prices = {name: case.real(price) for name, price in _asset_prices(view, case).items()}
    yield _listed(view, "asset_prices", prices)


def _lending(view: View, case: Case, roles: Roles) -> Iterator[str]:
    if (credit := case("private_credit")).base:
        yield view("money.credit", move=moving(view, case.real(credit), "amount"))
        yield view("finding.nominal", move=moving(view, credit)) if case("cpi").moves else ""
    if (lent := case.real(case("new_lending"))).moves:
        yield view("money.new_lending", move=moving(view, lent, "amount"))
    # Under rationing, all who borrow in one instrument are equally short of it.
    scarcity = {view.label(n): figure for (n, _), figure in case.of("scarcity").items()}
    if abs(case("cpi").percent) <= REVALUING or roles.loan:  # else it mostly shows the revaluation
        yield _listed(view, "scarcity", scarcity, "points")
    yield _listed(view, "investment", labelled(view, case.by_account("own_investment")), most=6)
    yield _listed(view, "margin", labelled(view, case.by_account("bank_margin")), "points")


def _borrowing(view: View, case: Case, roles: Roles) -> Iterator[str]:
    borrowed = case("borrowing_requirement")
    if not borrowed.moves:
        return
    size = view.size(abs(borrowed.change), "amount")
    change = view("finding.rises" if borrowed.change > 0 else "finding.falls", size=size)
    yield view("money.borrowing" if roles.financing else "money.borrowing_follows", move=change)
    share = 100 * borrowed.change / case("gdp").base
    shocked = {shock.parameter for shock in case.scenario.shock}
    only_spends = view.year is None and not case.scenario.target and shocked <= _SPENDING
    for n in roles.financing:
        if n in roles.placed_with:
            yield view("money.placed", holder=view.label(roles.placed_with[n]), name=view.label(n))
        elif (rate := case("interest_rate", n)).moves and only_spends and abs(share) > 0.01:
            yield view(
                "money.rate_response",
                name=view.label(n),
                size=view.size(rate.points / share, "points", signed=True),
            )


def _listed(
    view: View, wording: str, figures: dict[str, Figure], measure: Measure = "percent", most: int = 3
) -> str:
    """Gives a sentence that lists the figures that move, the largest change first."""
    moved = (name for name in figures if figures[name].is_appreciable(measure))
    ranked = sorted(moved, key=lambda name: -abs(figures[name].change))
    changes: Sequence[str] = [with_change(view, name, figures[name], measure) for name in ranked]
    return view(f"money.{wording}", changes=view.some(changes, most)) if changes else ""
