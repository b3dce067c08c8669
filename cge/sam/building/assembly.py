"""Builds a balanced SAM from published tables, step by step."""

from __future__ import annotations

import tomllib
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path

from cge.common import InputError, Message, is_replaceable, listing, located, staged, step
from cge.files import read_toml
from cge.sam.building import incomes
from cge.sam.building.balance_sheets import enter_finance
from cge.sam.building.books import Books
from cge.sam.building.drafting import draft_mapping
from cge.sam.building.mapping import STOCK_TABLES, Sources, open_sources
from cge.sam.building.production import enter_production
from cge.sam.building.sector_accounts import read_sector_table
from cge.sam.building.supply_use import read_supply_use
from cge.sam.table import Sam
from cge.sam.tools.aggregation import aggregate
from cge.sam.tools.balancing import settle
from cge.sam.tools.consolidation import consolidated
from cge.sam.wording import Amount, counted

File = str | PathLike[str]
_MAKER = "sam build"  # marks a draft as ours until it is edited


@step(Message("progress.building_sam", "Building the SAM"))
def build(
    source: File | Sequence[File],
    *,
    sheets: Sequence[str] = (),
    draft: File | None = None,
    balance: bool = False,
) -> Sam:
    """Returns a balanced SAM from supply-use or input-output tables, and any sector accounts.

    `source` is a mapping file (.toml), which says what the tables hold, or else the tables' own files. Their
    mapping is then drafted, from all sheets or from `sheets`, and saved as `draft` if that is given. A
    mapping file that stands among them adds its settings to the draft, which is then not saved. `balance`
    accepts tables that disagree beyond rounding. The result's `notes` give each assumption and adjustment.
    """
    files = [Path(source)] if isinstance(source, str | PathLike) else [*map(Path, source)]
    given = next((file for file in files if file.suffix.lower() == ".toml"), None)
    tables, chosen = (
        [file for file in files if file != given],
        [sheets] if isinstance(sheets, str) else sheets,
    )
    home = (given or Path(draft or "")).parent
    text = draft_mapping(tables, chosen, home)
    if given:
        sources = open_sources(tomllib.loads(text) | read_toml(given), given.name, home)
    else:
        name = _saved(text, Path(draft)) if draft else Message("sam_build.the_draft", "the drafted mapping")
        sources = open_sources(tomllib.loads(text), name, home)
    used = {file.resolve() for file in sources.files}
    if unused := [file.name for file in tables if file.resolve() not in used]:
        raise InputError(
            Message(
                "sam_build.file_unused",
                "No table was recognised in {files}, or only one that another file gives. Leave it out, or "
                "add its block to the mapping and build from that.",
                files=listing(unused),
            )
        )
    return _built(replace(sources, files=(*files, *sources.files)), home, balance)


def _saved(text: str, path: Path) -> str:
    """Saves a draft, though never over a mapping that the user may have corrected."""
    with staged(path.parent, maker=_MAKER) as folder:
        (folder / path.name).write_bytes(text.encode())
        if path.exists() and not is_replaceable(path, folder / path.name, _MAKER):
            raise InputError(
                Message(
                    "sam_build.draft_exists",
                    "{file} already exists. Run `cge sam build {file}` to use it, or name another with "
                    "--draft.",
                    file=str(path),
                )
            )
    return path.name


def _built(sources: Sources, home: Path, balance: bool) -> Sam:
    settings = sources.settings
    books = Books(accept_gaps=balance or settings.get("balance", False))
    _require_chain(sources)
    tables = read_supply_use(sources, books)
    books.measure([tables.use, *tables.by_product.values(), *tables.by_user.values()], len(tables.products))
    accounts = read_sector_table(sources, "sector_accounts", books)
    gdp = enter_production(tables, books, incomes.income_shares(accounts) if accounts else {})
    if accounts is None:
        incomes.enter_simple_incomes(books)
    else:
        incomes.enter_incomes(accounts, books)
        if sources.of("financial_flows"):
            incomes.enter_capital_accounts(accounts, books)
            enter_finance(sources, accounts, books)
        else:
            incomes.pool_saving(books)
            books.assume(
                Message("sam_build.one_pool", "with no financial accounts, all saving meets in one account.")
            )
    sam = books.closed()
    summary = Message(
        "sam_build.built",
        "Built {accounts}. The tables give GDP of {production} by production, {income} by income and "
        "{spending} by spending.",
        accounts=counted(len(sam.accounts), "account"),
        production=Amount(gdp.by_production, 7),
        income=Amount(gdp.by_income, 7),
        spending=Amount(gdp.by_spending, 7),
    )
    sam = replace(settle(sam), notes=(summary, *sam.notes), source=sources.name, files=sources.files)
    with located(sources.name, "consolidate"):
        sam = consolidated(sam, [*map(str, settings.get("consolidate", []))])
    if "groups" in settings:
        merged = aggregate(sam, home / settings["groups"])
        sam = replace(merged, notes=sam.notes) if len(merged.accounts) == len(sam.accounts) else merged
    return replace(sam, **{key: settings.get(key, "") for key in ("unit", "caveat", "caveat_fa")})


def _require_chain(sources: Sources) -> None:
    """Refuses a table that cannot be used without another."""
    needs = {"financial_flows": "sector_accounts", **dict.fromkeys(STOCK_TABLES, "financial_flows")}
    for kind, needed in needs.items():
        if sources.of(kind) and not sources.of(needed):
            raise InputError(
                Message(
                    "sam_build.needs_table",
                    "[[{kind}]] needs [[{needed}]]. Add that, or build without this and then run `cge sam "
                    "finance`.",
                    kind=kind,
                    needed=needed,
                ).at(sources.name)
            )
