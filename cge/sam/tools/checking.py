"""Summarises what a SAM says about its economy, and warns of what looks wrong in it."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from cge.common import Array, Message, joined, listing, step
from cge.sam.gaps import amount_in, gap_size, gaps, gross_flows, noise_level
from cge.sam.national_accounts import PRODUCERS, SUPPLY, Gdp, gdp, of_kind, savings_accounts
from cge.sam.stock_checks import doubtful_stocks
from cge.sam.table import FACTORS, INSTITUTIONS, TAXES, Sam
from cge.sam.wording import Amount, counted

TINY = 1e-6  # of the sum of all cells
_OFTEN_NEGATIVE = (*TAXES, "capital_account", "stock_change", "instrument")


@dataclass(frozen=True, kw_only=True, eq=False)
class Check:
    """Holds the findings of `check`.

    `gaps` is "none", "rounding" or "large". Columns that end in `_pct` are percentages.
    """

    gaps: str
    warnings: tuple[Message, ...]
    accounts: pd.DataFrame
    gdp: pd.DataFrame
    production: pd.DataFrame
    trade: pd.DataFrame
    institutions: pd.DataFrame
    instruments: pd.DataFrame


@step(Message("progress.checking", "Checking the SAM"))
def check(sam: Sam) -> Check:
    """Reports each account's gap, GDP from both sides, the economy's structure, and warnings."""
    totals, trade = gdp(sam), _trade(sam)
    return Check(
        gaps=gap_size(sam),
        warnings=(
            *sam.warnings,
            *_one_sided(sam),
            *_re_exports(sam, trade),
            *_negative_cells(sam),
            *_tiny_accounts(sam),
            *doubtful_stocks(sam),
        ),
        accounts=_accounts(sam),
        gdp=_gdp(totals),
        production=_production(sam),
        trade=trade,
        institutions=_institutions(sam),
        instruments=_instruments(sam),
    )


def _spent(sam: Sam, *kinds: str) -> Array:
    """Returns what each account pays to accounts of these kinds."""
    return sam.cells[of_kind(sam, *kinds)].sum(axis=0)


def _received(sam: Sam, *kinds: str) -> Array:
    return sam.cells[:, of_kind(sam, *kinds)].sum(axis=1)


def _percent(part: Array, whole: Array | float) -> Array:
    return 100 * part / np.where(whole, whole, np.nan)


def _table(sam: Sam, kinds: tuple[str, ...], **columns: object) -> pd.DataFrame:
    return pd.DataFrame(columns, index=pd.Index(sam.names(), name="account")).loc[sam.names(*kinds)]


def _accounts(sam: Sam) -> pd.DataFrame:
    return _table(
        sam,
        (),
        kind=[account.kind for account in sam.accounts],
        receipts=sam.cells.sum(axis=1),
        spending=sam.cells.sum(axis=0),
        gap=gaps(sam.cells),
        gap_pct=_percent(gaps(sam.cells), gross_flows(sam.cells)),
    )


def _gdp(totals: Gdp) -> pd.DataFrame:
    sides = {"income": {**totals.by_income, "GDP": totals.income}}
    sides["spending"] = {**totals.by_spending, "GDP": totals.spending}
    rows = [
        (side, item, value, value / (items["GDP"] or np.nan) * 100)
        for side, items in sides.items()
        for item, value in items.items()
    ]
    return pd.DataFrame(rows, columns=["side", "item", "value", "gdp_pct"]).set_index(["side", "item"])


def _output(sam: Sam) -> Array:
    """Returns each account's domestic output, leaving out a sector's imports, margins and product taxes."""
    on_purchases = _spent(sam, "world", "margin", "tariff", "sales_tax", "export_tax")
    made = sam.cells.sum(axis=0) - on_purchases * of_kind(sam, "sector")
    return np.where(of_kind(sam, "commodity"), _spent(sam, *PRODUCERS), made)


def _production(sam: Sam) -> pd.DataFrame:
    value_added = _spent(sam, *FACTORS) * of_kind(sam, *PRODUCERS)
    return _table(
        sam,
        PRODUCERS,
        output=_output(sam),
        value_added=value_added,
        value_added_pct=_percent(value_added, value_added.sum()),
        labour_share_pct=_percent(_spent(sam, "labour"), value_added),
    )


def _trade(sam: Sam) -> pd.DataFrame:
    """Tabulates the accounts that sell to the world or buy from it."""
    output, exports, imports = _output(sam), _received(sam, "world"), _spent(sam, "world")
    home_sales = np.maximum(output - exports, 0)
    table = _table(
        sam,
        SUPPLY,
        output=output,
        exports=exports,
        imports=imports,
        exports_of_output_pct=_percent(exports, output),
        imports_of_demand_pct=_percent(imports, home_sales + imports),
    )
    return table[(table["exports"] != 0) | (table["imports"] != 0)]


def _institutions(sam: Sam) -> pd.DataFrame:
    funds = [sam.position[name] for name in savings_accounts(sam)]
    saving = sam.cells[funds].sum(axis=0) - sam.cells[:, funds].sum(axis=1)
    consumption = _spent(sam, *SUPPLY)
    return _table(
        sam,
        INSTITUTIONS,
        income=sam.cells.sum(axis=1) - sam.cells[:, funds].sum(axis=1),
        consumption=consumption,
        saving=saving,
        saving_rate_pct=_percent(saving, np.abs(consumption + saving)),
    )


def _instruments(sam: Sam) -> pd.DataFrame:
    opening, flow = np.zeros(len(sam.cells)), sam.cells.sum(axis=1)
    revaluation = np.zeros(len(sam.cells))
    for stock in sam.stocks:
        opening[sam.position[stock.instrument]] += stock.assets
        revaluation[sam.position[stock.instrument]] += stock.asset_revaluation
    rates = [np.nan if account.rate is None else 100 * account.rate for account in sam.accounts]
    parts = {"opening": opening, "flow": flow} | ({"revaluation": revaluation} if revaluation.any() else {})
    return _table(sam, ("instrument",), **parts, closing=opening + flow + revaluation, rate_pct=rates)


def _one_sided(sam: Sam) -> list[Message]:
    """Warns of accounts with only receipts or only payments, unless their cells cancel out."""
    off = np.abs(gaps(sam.cells)) > 1e-9 * gross_flows(sam.cells)
    names = np.array(sam.names())
    warnings = []
    if idle := names[off & ~sam.cells.any(axis=0)].tolist():
        warnings.append(
            Message("sam_check.no_payments", "Receipts but no payments: {names}.", names=listing(idle))
        )
    if unfunded := names[off & ~sam.cells.any(axis=1)].tolist():
        warnings.append(
            Message("sam_check.no_receipts", "Payments but no receipts: {names}.", names=listing(unfunded))
        )
    return warnings


def _re_exports(sam: Sam, trade: pd.DataFrame) -> list[Message]:
    export_tax = pd.Series(_spent(sam, "export_tax"), index=sam.names())[trade.index]
    excess = trade["exports"] - export_tax - trade["output"]
    found = trade[(excess > 1e-9 * trade["exports"].abs()) & (trade[["exports", "imports"]] > 0).all(axis=1)]
    cases = [
        Message(
            "sam_check.exports_and_output",
            "{name} ({exports} against {output})",
            name=name,
            exports=Amount(row["exports"]),
            output=Amount(row["output"]),
        )
        for name, row in found.iterrows()
    ]
    if not cases:
        return []
    return [
        Message(
            "sam_check.re_exports",
            "Exports exceed domestic output in {goods}. What margins do not explain is re-exported.",
            goods=listing(cases),
        )
    ]


def _negative_cells(sam: Sam) -> list[Message]:
    negative, ordinary = sam.cells < -noise_level(sam.cells), of_kind(sam, *_OFTEN_NEGATIVE)
    # A capital account's purchases are investment, which is seldom negative.
    usual = np.logical_or.outer(ordinary, ordinary & ~of_kind(sam, "capital_account"))
    usual |= np.outer(of_kind(sam, "government"), of_kind(sam, *SUPPLY))
    warnings = []
    for found, what in (
        (negative & ~usual, Message("sam_check.seldom_negative", "where a payment is seldom negative")),
        (
            negative & usual,
            Message(
                "sam_check.often_negative", "in taxes, saving, stock changes or finance, where that is common"
            ),
        ),
    ):
        rows, columns = np.nonzero(found)
        if len(rows):
            shown = [(rows[i], columns[i]) for i in np.argsort(sam.cells[rows, columns], kind="stable")[:3]]
            cells = [amount_in(sam, *cell) for cell in shown]
            if len(rows) > 3:
                cells.append(Message("sam_check.more_cells", "and {count:,} more", count=len(rows) - 3))
            warnings.append(
                Message(
                    "sam_check.negative",
                    "{count} {where}: {cells}.",
                    count=counted(len(rows), "negative cell"),
                    where=what,
                    cells=joined(cells, "; "),
                )
            )
    return warnings


def _tiny_accounts(sam: Sam) -> list[Message]:
    size = gross_flows(sam.cells)
    tiny = np.array(sam.names())[(size > 0) & (size < TINY * np.abs(sam.cells).sum())]
    if not len(tiny):
        return []
    return [
        Message(
            "sam_check.tiny_accounts",
            "Tiny accounts, each under a millionth of the SAM: {names}. Their percentage changes mean "
            "little, so consider merging them.",
            names=listing(tiny),
        )
    ]
