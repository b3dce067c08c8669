"""Reads the accounts table, and checks it against the matrix."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace

from cge.common import InputError, Message, listing, suggest
from cge.files import Record, fold, name_key
from cge.sam.reading.totals import is_grand_total
from cge.sam.table import FACTORS, INSTITUTIONS, KINDS, Account
from cge.sam.wording import either

ACCOUNT_COLUMNS = ("account", "kind")
ACCOUNT_OPTIONS = ("label", "label_fa", "owner", "rate", "currency", "check")
HEADINGS = {  # the other headings under which a column of any side table is found
    "account": ("code", "name", "account code", "account name", "حساب", "cuenta", "compte"),
    "kind": ("type", "نوع", "tipo"),
    "label": ("description", "name", "شرح"),
    "owner": ("مالک",),
    "rate": ("interest rate", "نرخ"),
    "currency": ("ارز",),
    "instrument": ("ابزار",),
    "institution": ("نهاد",),
    "assets": ("opening assets", "دارایی"),
    "liabilities": ("liability", "opening liabilities", "بدهی"),
    "closing_assets": ("assets closing", "دارایی پایان دوره"),
    "closing_liabilities": ("closing liability", "liabilities closing", "بدهی پایان دوره"),
    "asset_revaluation": ("assets revaluation", "revaluation of assets", "تجدید ارزیابی دارایی"),
    "liability_revaluation": ("liabilities revaluation", "revaluation of liabilities", "تجدید ارزیابی بدهی"),
}
MARGIN_FLOWS = ("home", "imports", "exports")

_HOLDERS = (*INSTITUTIONS, "world")
_OWNER_KINDS = {"capital_account": _HOLDERS, "factor_tax": FACTORS, "export": ("commodity", "sector")}
_KIND_SPELLINGS = {
    **{kind.replace("_", ""): kind for kind in KINDS},
    **{"labor": "labour", "firm": "enterprise", "saving": "capital_account", "restofworld": "world"},
    **{"activitie": "activity", "commoditie": "commodity", "restoftheworld": "world"},
}


class Names:
    """Finds an account by its exact name, or else by any spelling that only it has."""

    def __init__(self, names: Iterable[str]) -> None:
        self.exact = dict.fromkeys(names)
        self.folded: dict[str, str | None] = {}
        for name in self.exact:
            self.folded[name_key(name)] = None if name_key(name) in self.folded else name

    def find(self, name: str) -> str | None:
        return name if name in self.exact else self.folded.get(name_key(name))

    def require(self, name: str, place: str, what: Message) -> str:
        """Finds the account, or raises an error that says the name is not `what`."""
        if found := self.find(name):
            return found
        raise InputError(
            Message(
                "sam_accounts.not_among",
                '"{name}" is not {what}. {hint}',
                name=name,
                what=what,
                hint=suggest(name, self.exact),
            ).at(place)
        )


def read_accounts(records: list[Record], source: str, names: Sequence[str], empty: set[str]) -> list[Account]:
    """Returns an account for each name in the matrix, in its order. Empty ones need not be listed."""
    in_matrix = Names(names)
    listed: dict[str, tuple[Account, str]] = {}
    unknown, owning = [], {name_key(record["owner"]) for record in records}
    for record in records:
        if not record["account"]:
            raise InputError(
                Message("sam_accounts.no_name", "the account has no name. Name it, or delete the row.").at(
                    record.place
                )
            )
        name = in_matrix.find(record["account"]) or record["account"]
        if name in listed:
            raise InputError(
                Message(
                    "sam_accounts.repeated",
                    '"{name}" is already listed at {first}. Keep one row.',
                    name=name,
                    first=listed[name][1],
                ).at(record.place)
            )
        if (name in empty or is_grand_total(name)) and not record["kind"]:
            continue
        listed[name] = _account(name, record), record.place
        # An instrument, a capital account or its owner may have stocks but no flows, and so no cell.
        kind = listed[name][0].kind
        is_lender = kind == "enterprise" and name_key(name) in owning
        if name not in in_matrix.exact and kind not in ("instrument", "capital_account") and not is_lender:
            unknown.append(record)
    missing = [name for name in names if name not in listed and name not in empty]
    if unknown:
        name = unknown[0]["account"]
        raise InputError(
            Message(
                "sam_accounts.not_in_sam",
                'the SAM has no account "{name}". {hint}',
                name=name,
                hint=suggest(name, missing or names),
            ).at(unknown[0].place)
        )
    if missing:
        raise InputError(
            Message(
                "sam_accounts.not_listed",
                "these accounts of the SAM are not listed: {names}. Add a row for each.",
                names=listing(missing),
            ).at(source)
        )
    ordered = [listed[name] for name in dict.fromkeys([*names, *listed]) if name in listed]
    owners = {
        kind: Names(account.name for account, _ in ordered if account.kind in kinds)
        for kind, kinds in _OWNER_KINDS.items()
    }
    return [_with_owner(account, place, owners) for account, place in ordered]


def kind_of(text: str) -> str | None:
    """Returns the kind, however it is spelt: "Capital accounts" is capital_account."""
    return _KIND_SPELLINGS.get(re.sub(r"[\W_]", "", fold(text)).removesuffix("s"))


def _account(name: str, record: Record) -> Account:
    kind = kind_of(record["kind"])
    if not record["kind"]:
        raise InputError(
            Message(
                "sam_accounts.no_kind", '"{name}" has no kind. Choose from: {kinds}.', name=name, kinds=KINDS
            )
            .at(record.place)
            .offering(KINDS)
        )
    if kind is None:
        raise InputError(
            Message(
                "sam_accounts.unknown_kind",
                '"{name}" has the unknown kind "{kind}". {hint}',
                name=name,
                kind=record["kind"],
                hint=suggest(record["kind"], KINDS),
            ).at(record.place)
        )
    currency = fold(_optional(record, "currency"))
    if currency not in ("", "foreign", "domestic", "local"):
        raise InputError(
            Message(
                "sam_accounts.unknown_currency",
                'currency is "{given}". Write "foreign", or leave it blank.',
                given=record["currency"],
            )
            .at(record.place)
            .offering(["foreign"])
        )
    rate = _rate(record)
    if rate and kind not in ("instrument", "investment", "capital_account"):
        raise InputError(
            Message(
                "sam_accounts.needless_rate",
                '"{name}" has a rate, which only instruments and investment goods take. Leave it '
                "blank: tax rates come from the SAM.",
                name=name,
            ).at(record.place)
        )
    return Account(
        name=name,
        kind=kind,
        label=record["label"],
        label_fa=record["label_fa"],
        owner=_optional(record, "owner"),
        rate=rate,
        foreign=currency == "foreign",
        unsure=_doubt(record["check"], kind),
    )


def check_text(account: Account) -> str:
    """Words the `check` cell of an account, which `_doubt` reads back."""
    return f"unsure: {account.unsure} (inferred as {account.kind})" if account.unsure else ""


def _doubt(check: str, kind: str) -> str:
    """Returns why a kind is unsure. The user settles that by clearing the cell or changing the kind."""
    parts = re.fullmatch(r"unsure\W*(.*?)(?: \(inferred as (\w+)\))?", check, re.IGNORECASE)
    return (parts[1] or check) if parts and parts[2] in (None, kind) else ""


def _optional(record: Record, column: str) -> str:
    """Returns a column's text, taking R's NA and a dash for a blank."""
    return "" if record[column] in ("NA", "N/A", "n/a", "NULL", "-", "–", "—") else record[column]


def _rate(record: Record) -> float | None:
    rate = record.number("rate") if _optional(record, "rate") else None
    if rate is not None and rate >= 1 and not re.search("[%٪]", record["rate"]):
        raise InputError(
            Message(
                "sam_accounts.ambiguous_rate",
                "the rate {rate:g} may mean {rate:g}% or {percent:g}%. Write {fraction:g}, or "
                '"{percent:g}%" as text if that is meant.',
                rate=rate,
                percent=100 * rate,
                fraction=rate / 100,
            ).at(record.place)
        )
    if rate is not None and rate <= -1:
        raise InputError(
            Message(
                "sam_accounts.rate_too_low",
                "the rate is {rate:.0%}, but it must be above -100%. Write 0.14 for 14%.",
                rate=rate,
            ).at(record.place)
        )
    return rate


def _with_owner(account: Account, place: str, owners: dict[str, Names]) -> Account:
    if not account.owner:
        return account
    if account.kind == "margin":
        flow = Names(MARGIN_FLOWS).require(
            account.owner, place, Message("sam_accounts.a_margin_flow", "a flow that a margin can fall on")
        )
        return replace(account, owner=flow)
    if account.kind not in owners:
        raise InputError(
            Message(
                "sam_accounts.needless_owner",
                '"{name}" has an owner, which only these kinds take: {kinds}. Leave it blank, or '
                "change the kind.",
                name=account.name,
                kinds=listing([*owners, "margin"]),
            ).at(place)
        )
    what = Message(
        "sam_accounts.a_possible_owner",
        "an account of kind {kinds}, so it cannot be the owner",
        kinds=either(_OWNER_KINDS[account.kind]),
    )
    return replace(account, owner=owners[account.kind].require(account.owner, place, what))
