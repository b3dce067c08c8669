"""The report's section on finance: stocks, portfolios and the flow of funds."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

from cge.reports.cge.balance_sheets import balance_sheets
from cge.reports.cge.figures import NOISE, Figure, total
from cge.reports.cge.shapes import bars, biggest, by_account, in_focus, largest
from cge.reports.cge.view import View, decimals_for, sentences
from cge.reports.kit import Block, Column, Flow, Sankey, Series, Stacks, Table
from cge.sam import TAXES

K = TypeVar("K")

MOST_NODES = 10
MOST_HOLDERS = 8  # in the table, which has a column for each


def finance(view: View) -> list[Block]:
    if not view.base.instruments:
        return []
    stocks = {view.variable("instrument_stock"): view.focus.by_account("instrument_stock")}
    return [
        *bars(view, "instruments", stocks, "instrument_stock"),
        *_portfolios(view),
        *_flow_of_funds(view),
        *balance_sheets(view),
        *by_account(view, "finance", ["instrument_stock", "interest_rate"]),
    ]


def _portfolio_shifts(view: View) -> dict[str, dict[str, float]]:
    """By holder and asset, the change in its share, in points. A short position has no share."""
    held: dict[str, dict[str, Figure]] = {}
    for (instrument, holder), figure in view.focus.of("holdings").items():
        if figure.base > 0:
            held.setdefault(holder, {})[view.label(instrument)] = figure
    for holder, figure in view.focus.by_account("property_holdings").items():
        held.setdefault(holder, {})[view("word.property")] = figure
    return {
        holder: {asset: figure.over(total(assets.values())).points for asset, figure in assets.items()}
        for holder, assets in held.items()
    }


def _portfolios(view: View) -> list[Block]:
    every, title = _portfolio_shifts(view), view("exhibit.portfolios")
    shifts = {holder: assets for holder, assets in every.items() if any(assets.values())}
    if not shifts:
        return [view("unchanged", names=title)] if every else []
    still = view.labels(holder for holder in every if holder not in shifts)
    unchanged = view("unchanged", names=view.some(still, 6)) if still else ""
    sizes = _sizes((asset, abs(shift)) for assets in shifts.values() for asset, shift in assets.items())
    group = _grouping(view, sizes)
    series = [
        Series(name, [sum(s for a, s in assets.items() if group(a) == name) for assets in shifts.values()])
        for name in sorted(
            dict.fromkeys(map(group, sizes)), key=lambda name: name not in sizes
        )  # others last
    ]
    places = decimals_for((shift for one in series for shift in one.values), least=1)
    unit, note = (
        in_focus(view, view("exhibit.portfolios_unit")),
        sentences(view("exhibit.portfolios_note"), unchanged),
    )
    chart = Stacks(
        title, view.labels(shifts), series, unit=unit, note=note, decimals=places, key="portfolios"
    )

    holders, cut = biggest(view, list(shifts), lambda h: max(map(abs, shifts[h].values())), MOST_HOLDERS)
    heads = [Column(label, places, signed=True) for label in view.labels(holders)]
    rows = [[asset, *(shifts[holder].get(asset) for holder in holders)] for asset in sizes]
    return [
        largest(view, chart),
        Table(title, ["", *heads], rows, unit=unit, note=sentences(cut, unchanged), key="portfolio_shares"),
    ]


def _flow_of_funds(view: View) -> list[Block]:
    """Charts who supplies and who raises funds through each instrument.

    Each instrument takes in exactly what it gives out, since negative flows change sides.
    """
    supplied, raised = [], []
    for variable, sign in (("net_purchases", 1), ("net_borrowing", -1)):
        for (instrument, institution), figure in view.focus.of(variable).items():
            ends, amount = (view.label(institution), view.label(instrument)), sign * figure.value
            if amount > 0:
                supplied.append(Flow(*ends, amount))
            else:
                raised.append(Flow(ends[1], ends[0], -amount))
    headings = [view(f"word.{name}") for name in ("suppliers", "instruments", "raisers")]
    return _sankey(view, supplied, raised, headings, view("exhibit.flow_of_funds_note"))


def flow_of_saving(view: View) -> list[Block]:
    """Charts the flow of funds in an economy with no instruments.

    Funds pass from savers through the capital accounts, taken as one.
    """
    sam, pool = view.focus.outcome.rebuild_sam(), view("word.saving")
    inside = [sam.position[name] for name in sam.names("capital_account")]
    paid_in = (sam.cells[inside].sum(axis=0) - sam.cells[:, inside].sum(axis=1)).tolist()
    net = _sizes(
        (view("word.investment") if account.kind in _INVESTED_IN else view.label(account.name), amount)
        for account, amount in zip(sam.accounts, paid_in, strict=True)
        if account.kind != "capital_account"
    )
    supplied = [Flow(name, pool, amount) for name, amount in net.items() if amount > 0]
    raised = [Flow(pool, name, -amount) for name, amount in net.items() if amount < 0]
    return _sankey(view, supplied, raised, (), view("exhibit.flow_of_saving_note"))


_INVESTED_IN = ("activity", "commodity", "sector", "investment", *TAXES)


def _sankey(
    view: View, supplied: list[Flow], raised: list[Flow], headings: Sequence[str], note: str
) -> list[Block]:
    sources = _grouping(view, _sizes((flow.source, flow.value) for flow in supplied))
    middles = _grouping(view, _sizes((flow.target, flow.value) for flow in supplied))
    targets = _grouping(view, _sizes((flow.target, flow.value) for flow in raised))
    stages = []
    for flows, start, end in ((supplied, sources, middles), (raised, middles, targets)):
        merged = _sizes(((start(flow.source), end(flow.target)), flow.value) for flow in flows)
        stages.append(
            [Flow(*ends, value) for ends, value in merged.items() if value > NOISE * view.base.size]
        )
    if not all(stages):
        return []
    title, unit = view("exhibit.flow_of_funds"), in_focus(view, view.level_caption("saving"))
    places = decimals_for(flow.value for flow in stages[0])
    return [
        Sankey(title, stages, unit=unit, note=note, headings=headings, decimals=places, key="flow_of_funds")
    ]


def _sizes(amounts: Iterable[tuple[K, float]]) -> dict[K, float]:
    sizes: dict[K, float] = {}
    for name, amount in amounts:
        sizes[name] = sizes.get(name, 0.0) + amount
    return sizes


def _grouping(view: View, sizes: dict[str, float]) -> Callable[[str], str]:
    """Groups accounts for a chart: the largest keep their names, and the rest share one."""
    ranked = sorted(sizes, key=lambda name: -sizes[name])
    kept = set(ranked if len(ranked) <= MOST_NODES else ranked[: MOST_NODES - 3])
    return lambda name: name if name in kept else view("others")
