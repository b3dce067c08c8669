"""Each institution's balance sheet before and after the shock, and who owes whom."""

from collections import defaultdict
from collections.abc import Iterator

from cge.reports.cge.figures import Case, Figure, total
from cge.reports.cge.shapes import biggest, in_focus
from cge.reports.cge.view import View, decimals_for, sentences
from cge.reports.kit import Block, Cell, Column, Details, Flow, Sankey, Table

MOST_PARTIES = 10


def _sides(view: View, case: Case) -> dict[str, dict[str, dict[str, Figure]]]:
    """Gives each institution's closing stocks, by side and by the label of each item."""
    found: dict[str, dict[str, dict[str, Figure]]] = defaultdict(lambda: {"assets": {}, "liabilities": {}})
    for side, variable in (("assets", "holdings"), ("liabilities", "liabilities")):
        for (n, h), figure in case.of(variable).items():
            found[h][side][view.label(n)] = figure
    for h, figure in case.by_account("property_holdings").items():
        found[h]["assets"][view("word.property")] = figure
    return found


def _rows(view: View, case: Case, sides: dict[str, dict[str, Figure]]) -> Iterator[list[Cell]]:
    def row(name: str, figure: Figure) -> list[Cell]:
        return [name, figure.base, figure.value, figure.change, case.real(figure).change]

    for side, items in sides.items():
        yield from (row(view(f"balance_sheet.{side}", name=name), figure) for name, figure in items.items())
    owed = [Figure(-debt.base, -debt.value, debt.size) for debt in sides["liabilities"].values()]
    yield row(view("balance_sheet.net"), total([*sides["assets"].values(), *owed]))


def _heads(view: View) -> list[Column | str]:
    places = decimals_for([view.base.size], 4)
    levels = (Column(view(f"head.{name}"), places) for name in ("base", "after"))
    changes = (
        Column(view(f"balance_sheet.{name}"), places, signed=True) for name in ("change", "real_change")
    )
    return ["", *levels, *changes]


def _largest(view: View, sheets: dict[str, dict[str, dict[str, Figure]]]) -> tuple[list[str], str]:
    def size(h: str) -> float:
        return sum(abs(figure.base) for items in sheets[h].values() for figure in items.values())

    return biggest(view, list(sheets), size, MOST_PARTIES)


def balance_sheets(view: View) -> list[Block]:
    """Gives the focus scenario's balance sheets, folded away, and the picture of who owes whom."""
    sheets = _sides(view, view.focus)
    (shown, cut), unit = _largest(view, sheets), in_focus(view, view.level_caption("holdings"))
    tables = [
        Table(
            view("balance_sheet.of", name=label),
            _heads(view),
            list(_rows(view, view.focus, sheets[h])),
            unit=unit,
            note=sentences(view("balance_sheet.note"), cut),
            totals=1,
            key="balance_sheet",
        )
        for h, label in zip(shown, view.labels(shown), strict=True)
    ]
    return [*_whom_to_whom(view, shown), Details(view("balance_sheet.title"), tables)]


def balance_sheet_of_all(view: View) -> list[Table]:
    """Gives the workbook's sheet, with every institution in every scenario."""
    rows = [
        [case.label, view.label(h), *row]
        for case in view.cases
        for h, sides in _sides(view, case).items()
        for row in _rows(view, case, sides)
    ]
    heads = [view("head.scenario"), view("head.account"), *_heads(view)]
    unit, note = view.level_caption("holdings"), view("balance_sheet.note")
    return (
        [Table(view("balance_sheet.title"), heads, rows, unit=unit, note=note, frozen=3)]
        if view.base.instruments
        else []
    )


def claims(case: Case) -> dict[tuple[str, str], Figure]:
    """Gives each creditor's claim on each debtor. All holders of an instrument share its issuers alike."""
    owed: dict[str, dict[str, Figure]] = defaultdict(dict)
    for (n, h), figure in case.of("liabilities").items():
        if figure.base > 0:
            owed[n][h] = figure
    parts: dict[tuple[str, str], list[Figure]] = defaultdict(list)
    for (n, creditor), held in case.of("holdings").items():
        for debtor, debt in owed[n].items() if held.base > 0 else ():
            parts[creditor, debtor].append(held.times(debt.over(total(owed[n].values()))))
    return {pair: total(figures) for pair, figures in parts.items()}


def _whom_to_whom(view: View, shown: list[str]) -> list[Block]:
    case, labels = view.focus, dict(zip(shown, view.labels(shown), strict=True))
    parts: dict[tuple[str, str], list[Figure]] = defaultdict(list)
    for (creditor, debtor), figure in claims(case).items():
        parts[labels.get(creditor, view("others")), labels.get(debtor, view("others"))].append(figure)
    between = {pair: total(figures) for pair, figures in parts.items()}
    if not (flows := [Flow(*pair, figure.value) for pair, figure in between.items() if figure.value > 0]):
        return []
    note, sides = (
        view("balance_sheet.shared"),
        [view(f"balance_sheet.{side}") for side in ("creditors", "debtors")],
    )
    picture = Sankey(
        view("balance_sheet.whom_to_whom"),
        [flows],
        unit=in_focus(view, view.level_caption("holdings")),
        note=sentences(view("balance_sheet.levels"), note),
        headings=sides,
        decimals=decimals_for(flow.value for flow in flows),
        key="whom_to_whom",
    )
    changes = {pair: case.real(figure).change for pair, figure in between.items()}
    if not any(changes.values()):
        return [picture]
    creditors, debtors = (list(dict.fromkeys(names)) for names in zip(*between, strict=True))
    places = decimals_for(changes.values())
    table = Table(
        view("balance_sheet.claims"),
        [sides[0], *(Column(debtor, places, signed=True) for debtor in debtors)],
        [[creditor, *(changes.get((creditor, debtor)) for debtor in debtors)] for creditor in creditors],
        unit=in_focus(view, view("balance_sheet.claims_unit", unit=view.money)),
        note=note,
        key="claims",
    )
    return [picture, table]
