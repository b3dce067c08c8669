"""Balance sheets: who holds and who owes each instrument."""

from dataclasses import dataclass
from typing import NamedTuple

from cge.common import Message, listing
from cge.model.calibration.investment import InvestmentGood
from cge.model.calibration.payments import Amounts, Payments, unless_noise
from cge.sam import INSTITUTIONS


class Position(NamedTuple):
    opening: float  # with the year's revaluation, so that the SAM's flow leads from it to the closing stock
    closing: float

    @property
    def flow(self) -> float:
        return self.closing - self.opening

    @property
    def mean(self) -> float:
        return (self.opening + self.closing) / 2


class Instrument(NamedTuple):
    rate: float | None
    foreign: bool
    holders: dict[str, Position]
    issuers: dict[str, Position]

    @property
    def has_stocks(self) -> bool:
        return any(position.opening for position in self.holders.values())


@dataclass(frozen=True)
class Investor:
    """A capital account. It goes by its owner's name, or by its own if it is a pool."""

    account: str
    investment: Amounts  # by investment good
    assets: Amounts  # closing stocks, by instrument
    capital_transfers: Amounts  # paid, by capital account

    @property
    def chooses(self) -> bool:
        return any(value > 0 for value in (*self.investment.values(), *self.assets.values()))


def calibrate_finance(
    pay: Payments, goods: dict[str, InvestmentGood]
) -> tuple[dict[str, Investor], dict[str, Instrument]]:
    investor_of = _name_investors(pay)
    instruments = {name: _instrument(pay, name, investor_of) for name in pay.names("instrument")}
    investors = {}
    for account, name in investor_of.items():
        investment = {k: good.buyers[account] for k, good in goods.items() if account in good.buyers}
        assets = {n: paper.holders[name].closing for n, paper in instruments.items() if name in paper.holders}
        investor = Investor(account, investment, assets, pay.paid_by(account, "capital_account"))
        if name == pay.world and investment:
            raise pay.refuse(
                Message(
                    "calibration.world_invests",
                    'the world\'s capital account "{account}" buys the investment good "{good}", for '
                    "which the model has no rule. Enter the amount as a capital transfer to the domestic "
                    "investor, or leave the account's `owner` empty.",
                    account=account,
                    good=next(iter(investment)),
                )
            )
        if name != pay.world and not investor.chooses and not investor.capital_transfers:
            raise pay.refuse(
                Message(
                    "calibration.no_assets",
                    'capital account "{account}" has no investment and no positive closing stock of any '
                    "asset, so a change in its funds has nowhere to go. Give its opening stocks, or merge "
                    "its owner with another institution (`cge sam aggregate`).",
                    account=account,
                )
            )
        investors[name] = investor
    return investors, {name: paper for name, paper in instruments.items() if paper.holders or paper.issuers}


def _name_investors(pay: Payments) -> dict[str, str]:
    accounts = pay.names("capital_account")
    dealers = [k for k in accounts if pay.paid_by(k, "instrument") or pay.paid_to(k, "instrument")]
    owners = {k: pay.sam.account(k).owner for k in accounts}
    names = {}
    for account, owner in owners.items():
        if (
            account in dealers
            and not owner
            and len(savers := pay.paid_to(account, *INSTITUTIONS, "world")) == 1
        ):
            owners[account] = next(iter(savers))
    for account, owner in owners.items():
        siblings = [k for k in accounts if owners[k] == owner]
        is_main = owner and [account] in (siblings, [k for k in siblings if k in dealers])
        if account in dealers and not is_main:
            raise pay.refuse(
                Message(
                    "calibration.no_owner",
                    'capital account "{account}" deals in instruments, so one institution must own it, and '
                    "own no other that does. Name that institution in the `owner` column of the accounts "
                    "table.",
                    account=account,
                )
            )
        names[account] = owner if is_main else account
    if lacking := sorted({stock.institution for stock in pay.sam.stocks} - set(names.values())):
        raise pay.refuse(
            Message(
                "calibration.no_capital_account",
                "the stocks table names institutions that own no capital account: {names}. Add one for "
                "each, with its `owner`, to the SAM and the accounts table.",
                names=listing(lacking),
            )
        )
    return names


def _instrument(pay: Payments, name: str, investor_of: dict[str, str]) -> Instrument:
    stocks = [stock for stock in pay.sam.stocks if stock.instrument == name]
    held = {s.institution: unless_noise(s.assets + s.asset_revaluation, abs(s.assets)) for s in stocks}
    owed = {
        s.institution: unless_noise(s.liabilities + s.liability_revaluation, abs(s.liabilities))
        for s in stocks
    }
    holders = _positions(held, pay.paid_to(name), investor_of)
    issuers = _positions(owed, pay.paid_by(name), investor_of)
    if any(p.closing > 0 for p in holders.values()) and not any(p.closing > 0 for p in issuers.values()):
        raise pay.refuse(
            Message(
                "calibration.no_issuer",
                'instrument "{name}" has holders, but no issuer with a positive closing stock. Enter new '
                "liabilities in its column, and opening stocks in the stocks table.",
                name=name,
            )
        )
    assets, liabilities = (
        Message("calibration.assets", "assets"),
        Message("calibration.liabilities", "liabilities"),
    )
    for side, positions in ((assets, holders), (liabilities, issuers)):
        if negative := [h for h, position in positions.items() if position.closing < 0]:
            pay.warnings.append(
                Message(
                    "calibration.negative_stock",
                    'The closing {side} of {names} in "{name}" are negative, so they stay fixed in real '
                    "terms.",
                    side=side,
                    names=listing(negative),
                    name=name,
                )
            )
    account = pay.sam.account(name)
    revalued = {s.institution for s in stocks if s.is_revalued}
    sunk = [
        h for side in (holders, issuers) for h, p in side.items() if h in revalued and p.mean < 0 <= p.closing
    ]
    if sunk and account.rate:
        pay.warnings.append(
            Message(
                "stocks_table.negative_mean",
                'The revaluation of "{name}" leaves {names} a negative mean stock, and so negative interest, '
                "since it counts from the start of the year. Check the closing stock against the SAM's flow.",
                name=name,
                names=listing(dict.fromkeys(sunk)),
            )
        )
    return Instrument(account.rate, account.foreign, holders, issuers)


def _positions(opening: Amounts, flows: Amounts, investor_of: dict[str, str]) -> dict[str, Position]:
    positions = {}
    for account, investor in investor_of.items():
        stock, flow = opening.get(investor, 0.0), flows.get(account, 0.0)
        if stock or flow:
            positions[investor] = Position(stock, unless_noise(stock + flow, abs(stock)))
    return positions
