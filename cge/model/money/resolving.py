"""Matches a [money] section with the SAM, and refuses one that the model could not solve or would misread."""

from collections.abc import Collection, Iterable, Iterator
from typing import Any

from cge.common import InputError, Message, listing
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts, by_sign, total
from cge.model.money.roles import Roles
from cge.model.money.settings import Money
from cge.model.names import resolve

_A_BANK = Message("money.a_bank", "an enterprise with a capital account of its own")
_AN_INSTRUMENT = Message("money.an_instrument", "an instrument that someone holds or owes")

# An instrument has one role, except that a deposit may have several and firms may borrow as government does.
_COMPATIBLE = (
    {"reserve_ratio", "transactions", "competitive_deposits"},
    {"working_capital", "government_financing"},
)


def resolve_roles(base: Benchmark, money: Money, market_rates: Collection[str], owned: Amounts) -> Roles:
    """Gives the roles. `market_rates` are the closure's, and `owned` is the property of each owner."""
    if money.central_bank is None:
        fault = Message(
            "money.no_central_bank",
            "name the central bank. If the SAM has one financial sector, part it first: see docs/money.md.",
        )
        raise InputError(fault.at("money.central_bank"))
    firms = [h for h in base.of_kind("enterprise") if h in base.investors]

    def instruments(key: str, names: Iterable[str | None]) -> list[str]:
        found = (resolve(n, base.instruments, f"money.{key}", _AN_INSTRUMENT) for n in names if n is not None)
        return list(dict.fromkeys(found))

    def one(key: str, name: str | None) -> str | None:
        return next(iter(instruments(key, [name])), None)

    def table(key: str) -> dict[str, Any]:
        return {instruments(key, [n])[0]: value for n, value in getattr(money, key).items()}

    a_holder = Message("money.an_investor", "an institution, or the world, with a capital account")
    roles = Roles(
        base,
        money,
        central_bank=resolve(money.central_bank, firms, "money.central_bank", _A_BANK),
        banks=list(dict.fromkeys(resolve(h, firms, "money.banks", _A_BANK) for h in money.banks)),
        reserves=one("reserves", money.reserves),
        reserve_ratio=table("reserve_ratio"),
        refinancing=one("refinancing", money.refinancing),
        transactions=instruments("transactions", money.transactions),
        contractual=instruments("contractual", money.contractual),
        priced=instruments("priced", money.priced),
        competitive_deposits=instruments("competitive_deposits", money.competitive_deposits),
        loan=one("working_capital", money.working_capital.loan if money.working_capital else None),
        financing=table("government_financing"),
        placed_with={
            n: resolve(h, base.investors, "money.placed_with", a_holder)
            for n, h in table("placed_with").items()
        },
        property_stock=owned,
    )
    faults = (
        _second_roles(roles, market_rates),
        _central_bank_faults(roles),
        _bank_faults(roles),
        _financing_faults(roles, market_rates),
        _choice_faults(roles),
    )
    for key, fault in (each for found in faults for each in found):
        raise InputError(fault.at(f"money.{key}" if key else "money"))
    return roles


Faults = Iterator[tuple[str, Message]]  # each with the key at fault


def _second_roles(roles: Roles, market_rates: Collection[str]) -> Faults:
    if roles.central_bank in roles.banks:
        yield (
            "banks",
            Message(
                "money.bank_twice",
                '"{name}" is the central bank. Remove it from `banks`.',
                name=roles.central_bank,
            ),
        )
    named: dict[str, Iterable[str | None]] = {
        "reserves": [roles.reserves],
        "refinancing": [roles.refinancing],
        "reserve_ratio": roles.reserve_ratio,
        "transactions": roles.transactions,
        "contractual": roles.contractual,
        "priced": roles.priced,
        "competitive_deposits": roles.competitive_deposits,
        "working_capital": [roles.loan],
        "government_financing": roles.financing,
    }
    for n, paper in roles.base.instruments.items():
        keys = [key for key, names in named.items() if n in names]
        if n in market_rates and {"priced", "competitive_deposits"} & {*keys}:
            keys.insert(0, "closure.market_rates")
        if len(keys) > 1 and not any(group.issuperset(keys) for group in _COMPATIBLE):
            yield (
                keys[-1],
                Message(
                    "money.two_roles",
                    '"{name}" is also in `{other}`. Give each instrument one role.',
                    name=n,
                    other=keys[0],
                ),
            )
        if paper.foreign and (local := {"reserves", "refinancing", "priced", "working_capital"} & {*keys}):
            yield (
                local.pop(),
                Message(
                    "money.is_foreign",
                    '"{name}" is in foreign currency, so the exchange rate sets its value. Name a local '
                    "instrument.",
                    name=n,
                ),
            )


def _not_between(roles: Roles, n: str, holders: list[str], issuers: list[str]) -> Message | None:
    paper = roles.base.instruments[n]
    if any(h in paper.holders for h in holders) and roles.share_issued(n, *issuers):
        return None
    return Message(
        "money.wrong_sides",
        '"{name}" must be an asset of {holders} and a liability of {issuers}, but the SAM and its stocks do '
        "not have it so. Name another instrument, or correct `banks` and `central_bank`.",
        name=n,
        holders=listing(holders or ["`banks`"]),
        issuers=listing(issuers or ["`banks`"]),
    )


def _central_bank_faults(roles: Roles) -> Faults:
    base, bank, anchor = roles.base, roles.central_bank, roles.settings.anchor
    if not any(roles.share_issued(n, bank) for n, paper in base.instruments.items() if not paper.foreign):
        yield (
            "central_bank",
            Message(
                "money.no_base_money",
                '"{name}" owes nothing in local currency, so there is no base money. Make cash or reserves '
                "its liability.",
                name=bank,
            ),
        )
    if roles.refinancing and (fault := _not_between(roles, roles.refinancing, [bank], roles.banks)):
        yield "refinancing", fault
    if anchor == "cpi" and not roles.adjusting:
        yield (
            "anchor",
            Message(
                "money.no_refinancing",
                'under "cpi" the central bank\'s credit to banks adjusts. Name it in `refinancing`, or use '
                '"money".',
            ).offering(["money"]),
        )
    if anchor == "exchange_rate" and not sum(base.investors[bank].assets[n] for n in roles.adjusting) > 0:
        yield (
            "anchor",
            Message(
                "money.no_foreign_reserves",
                'under "exchange_rate" the central bank\'s foreign holdings adjust, but "{name}" has none. '
                'Give it an instrument whose `currency` is foreign, or use "money".',
                name=bank,
            ).offering(["money"]),
        )


def _bank_faults(roles: Roles) -> Faults:
    base = roles.base
    if roles.reserves and (fault := _not_between(roles, roles.reserves, roles.banks, [roles.central_bank])):
        yield "reserves", fault
    if roles.reserve_ratio and not roles.reserves:
        yield (
            "reserve_ratio",
            Message(
                "money.no_reserves",
                "a ratio needs `reserves`, the instrument that banks hold at the central bank. Name it.",
            ),
        )
    for key in ("reserve_ratio", "competitive_deposits"):
        for n in getattr(roles, key):
            if not roles.share_issued(n, *roles.banks):
                yield (
                    key,
                    Message(
                        "money.not_a_deposit",
                        '"{name}" is not a liability of any of `banks`. Name a deposit.',
                        name=n,
                    ),
                )
    for _, bank in roles.held_by("reserves"):
        if not any(roles.share_issued(n, bank) for n in roles.reserve_ratio):
            yield (
                "reserves",
                Message(
                    "money.no_ratio",
                    '"{name}" holds reserves, but owes no deposit that has a ratio. Give one, as in '
                    "reserve_ratio = {{ time_deposits = 0.1 }}.",
                    name=bank,
                ),
            )
    if roles.competitive_deposits and not any(
        h in roles.banks and n not in roles.competitive_deposits for n, h in roles.held_by("chosen")
    ):
        yield (
            "competitive_deposits",
            Message(
                "money.no_earnings",
                "banks choose no instrument whose rate the deposits could follow. Remove this setting.",
            ),
        )
    if roles.loan and not (roles.loan_debts and base.activities):
        yield (
            "working_capital",
            Message(
                "money.no_borrower",
                'no enterprise other than a bank owes "{name}". Name the loan that firms take.',
                name=roles.loan,
            ),
        )


def _financing_faults(roles: Roles, market_rates: Collection[str]) -> Faults:
    base, key = roles.base, "government_financing"
    if roles.financing and abs(total(roles.financing) - 1) > 1e-6:
        yield (
            key,
            Message(
                "money.shares",
                "the shares add up to {total:.7g}. Make them add up to 1.",
                total=total(roles.financing),
            ),
        )
    for n in roles.financing:
        if not roles.share_issued(n, base.government):
            yield (
                key,
                Message(
                    "money.not_public_debt",
                    'government owes nothing in "{name}". Name an instrument that it issues.',
                    name=n,
                ),
            )
        if n not in market_rates and n not in roles.placed_with:
            yield (
                key,
                Message(
                    "money.not_cleared",
                    'nothing makes anyone buy more of "{name}". Add it to `market_rates` under [closure], '
                    'or say who takes it, as in placed_with = {{ "{name}" = "{bank}" }}.',
                    name=n,
                    bank=roles.central_bank,
                ),
            )
    for n, h in roles.placed_with.items():
        if n not in roles.financing or n in market_rates:
            yield (
                "placed_with",
                Message(
                    "money.not_placed",
                    '"{name}" must be in `government_financing`, at an administered rate. Add it there and '
                    "leave it out of `market_rates`, or remove it here.",
                    name=n,
                ),
            )
        elif h == base.government or base.investors[h].assets.get(n, 0) <= 0:
            yield (
                "placed_with",
                Message(
                    "money.not_a_holder",
                    '"{holder}" cannot take "{name}", since it holds none in the base year or is its '
                    "issuer. Name another holder.",
                    holder=h,
                    name=n,
                ),
            )


def _choice_faults(roles: Roles) -> Faults:
    """Finds the budgets and the markets in which nothing could adjust."""
    base, chosen = roles.base, roles.held_by("chosen")
    choosers = {h for _, h in chosen}
    for h, investor in base.investors.items():
        if h in (roles.central_bank, roles.borrower):
            if h in roles.property_stock:
                yield (
                    "",
                    Message(
                        "money.owns_property",
                        '"{name}" chooses no assets here, so it cannot weigh property against them. Remove '
                        "it from `property.stock`.",
                        name=h,
                    ),
                )
        elif h == base.world and h not in choosers:
            yield (
                "",
                Message(
                    "money.world_cannot_choose",
                    'the world ("{name}") holds no instrument that it could choose, so nothing closes the '
                    "external account. Give its claims in the stocks table, and leave one of them out of "
                    "`contractual` and `placed_with`.",
                    name=h,
                ),
            )
        elif investor.chooses and not (
            h in choosers or h in roles.property_stock or by_sign(investor.investment)[0]
        ):
            yield (
                "",
                Message(
                    "money.cannot_choose",
                    'all that "{name}" holds follows a rule, so a change in its funds has nowhere to go. '
                    "Leave one of its assets out of `contractual` and `placed_with`.",
                    name=h,
                ),
            )
    for n in roles.priced:
        if not any(n == held for held, _ in chosen):
            yield (
                "priced",
                Message(
                    "money.no_buyer",
                    'nobody chooses how much of "{name}" to hold, so it can have no market price. Remove it.',
                    name=n,
                ),
            )
