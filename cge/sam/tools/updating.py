"""Brings a SAM to a later year's totals, by cross-entropy."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from math import isfinite

import numpy as np

from cge.common import Array, InputError, Message, language, listing, step, suggest
from cge.files import Record, fold, words
from cge.sam.gaps import ROUNDING, amount_in, gross_flows
from cge.sam.national_accounts import HOLDERS, of_kind, savings_accounts
from cge.sam.reading.accounts import Names
from cge.sam.reading.side_tables import SideTable, having_read, side_records
from cge.sam.table import Sam
from cge.sam.tools.aggregates import AGGREGATES, weights_of
from cge.sam.tools.balancing import nearly_balanced, settle
from cge.sam.tools.fitting import Problem, fit, solve_scaled
from cge.sam.wording import Amount, told_apart

_SPELLINGS = {name.replace("_", ""): name for name in AGGREGATES} | {
    **{"householdconsumption": "consumption", "privateconsumption": "consumption", "labor": "labour"},
    **{"fixedinvestment": "investment", "stockchanges": "stock_change"},
    **{
        fold("تولید ناخالص داخلی"): "gdp",
        fold("مصرف خصوصی"): "consumption",
        fold("ارزش افزوده"): "value_added",
    },
    **{fold("مصرف دولتی"): "government_consumption", fold("تشکیل سرمایه"): "investment"},
    **{fold("صادرات"): "exports", fold("واردات"): "imports", fold("تغییر موجودی"): "stock_change"},
}
_RESIDUAL = 10.0  # how many times more readily saving moves than the rest of its budget
_DEPENDENT = 1e-8
_LARGE = 1e-3  # of all cells
_FAR = 10.0  # times the common growth, either way
_OTHER_UNIT = 100.0  # a common growth beyond this, either way, suggests another unit


@dataclass(frozen=True, kw_only=True)
class _Target:
    name: str
    place: str
    weights: Array  # on the filled cells
    value: float
    band: float
    is_gdp: bool


@step(Message("progress.updating", "Updating the SAM"))
def update(sam: Sam, targets: SideTable | Mapping[str, float]) -> Sam:
    """Returns the balanced SAM that meets these totals and is otherwise nearest to the old one, scaled up.

    `targets` is a table with the columns `item` and `value`, and optionally `accounts` and `within`, or a
    dict such as `{"gdp": 900, "value_added: farm": 120}`. An item is a total such as `gdp`, `consumption`,
    `investment`, `exports`, `imports`, `taxes` or `value_added`, and `accounts` narrows it. A figure is held
    exactly, unless `within` gives the share by which it may miss.
    """
    sam = nearly_balanced(sam)
    filled = np.nonzero(sam.cells)
    old = sam.cells[filled]
    wanted = sorted((_target(sam, record, filled) for record in _records(targets)), key=lambda t: t.is_gdp)
    growth = _growth(wanted, old)
    # A total of zero is met only by emptying its cells, which scaling never quite does.
    prior, give = growth * old, growth * _give(sam)[filled]
    for target in wanted:
        signs = np.sign(target.weights * old)[target.weights != 0]
        if not target.value and not give[target.weights != 0].any() and abs(signs.sum()) == len(signs):
            prior[target.weights != 0] = 0
    problem = _problem(sam, prior, give, wanted)
    needed, notes = _independent(problem, wanted)
    figures, multipliers, is_met = fit(_problem(sam, prior, give, needed))
    if not is_met:
        raise _impossible(needed, multipliers[len(sam.accounts) :])
    cells = np.zeros(sam.cells.shape)
    cells[filled] = figures
    new = settle(
        replace(sam, cells=cells, stocks=tuple(stock.scaled(growth, growth) for stock in sam.stocks))
    )
    notes = [*sam.notes, *_report(sam, replace(sam, cells=cells), wanted, growth), *notes]
    return having_read(replace(_as_estimate(new), notes=tuple(notes)), targets)


def _as_estimate(sam: Sam) -> Sam:
    """Adds to the caveat, which may name the old year, that the SAM has been updated."""
    added = Message(
        "sam_update.caveat",
        "This SAM is an estimate, updated to later totals, and no longer has its original year's figures.",
    )
    english, persian = (
        old if new in old else f"{old} {new}".strip()
        for old, new in (
            (sam.caveat, str(added)),
            (sam.caveat_fa or sam.caveat, language("fa").worded(added)),
        )
    )
    return replace(sam, caveat=english, caveat_fa=persian)


def _records(targets: SideTable | Mapping[str, float]) -> list[Record]:
    if isinstance(targets, Mapping):
        place = Message("sam_update.the_targets", "The targets")
        parts = ((str(key).partition(":"), value) for key, value in targets.items())
        records = [
            Record(place, {"item": key[0], "accounts": key[2], "value": value}) for key, value in parts
        ]
    else:
        records = side_records(targets, ("item", "value"), ("accounts", "within"))
    if given := [record for record in records if record["value"]]:
        return given
    raise InputError(Message("sam_update.no_targets", "There are no targets. Give at least one a value."))


def _target(sam: Sam, record: Record, filled: tuple[Array, ...]) -> _Target:
    def refusal(problem: Message) -> InputError:
        return InputError(problem.at(record.place))

    item = _SPELLINGS.get(fold(record["item"]).replace("_", "")) or _SPELLINGS.get(
        fold(words(record["item"]))
    )
    if not item:
        hint = suggest(record["item"], AGGREGATES)
        raise refusal(
            Message(
                "sam_update.unknown_item",
                '"{item}" is not a total that can be set. {hint}',
                item=record["item"],
                hint=hint,
            )
        )
    names, text = Names(sam.names()), record["accounts"]
    listed = (
        [text] if names.find(text) else [part.strip() for part in re.split("[,;،+]", text) if part.strip()]
    )
    accounts = [
        names.require(name, record.place, Message("sam_accounts.an_account", "an account of the SAM"))
        for name in listed
    ]
    name = f"{item} ({', '.join(accounts)})" if accounts else item
    if item == "total" and not accounts:
        raise refusal(
            Message("sam_update.total_of_what", "`total` is an account's receipts. Name it under `accounts`.")
        )
    weights = weights_of(sam, item, accounts)[filled]
    for some in [[account] for account in accounts] or [[]]:
        if not weights_of(sam, item, some)[filled].any():
            raise refusal(
                Message(
                    "sam_update.no_cells",
                    "the SAM has no cells for {name}, and updating fills no empty ones. Check the accounts "
                    "and "
                    "their kinds, or delete the row.",
                    name=f"{item} ({some[0]})" if some else item,
                )
            )
    value, within = record.number("value"), record.number("within") or 0.0
    if value is None or not isfinite(value):
        raise refusal(Message("sam_update.no_value", "give the value as a number, or leave it blank."))
    if not 0 <= within < 1:
        raise refusal(
            Message("sam_update.bad_within", "write `within` as a share of the value, such as 0.05 or 5%.")
        )
    cells = (weights * sam.cells[filled])[weights != 0]
    if value < 0 and (cells > 0).all() and not _give(sam)[filled][weights != 0].any():
        raise refusal(
            Message(
                "sam_update.negative",
                "{name} is positive in the SAM, and cannot turn negative. Drop the minus.",
                name=name,
            )
        )
    return _Target(
        name=name,
        place=record.place,
        weights=weights,
        value=value,
        band=within * abs(value),
        is_gdp=name == "gdp",
    )


def _growth(targets: list[_Target], old: Array) -> float:
    """Returns the factor by which everything grows before the targets bend it: GDP's, or else their own."""
    guides = [target for target in targets if target.is_gdp] or targets
    before, after = sum(abs(t.weights @ old) for t in guides), sum(abs(t.value) for t in guides)
    return float(after / before) if before and after else 1.0


def _give(sam: Sam) -> Array:
    """Returns how readily each net flow moves, and 0 for the cells that keep their sign.

    Saving and lending are what a budget leaves, so they move far more readily than the rest. Otherwise a new
    trade deficit would be paid for by inventing transfers from abroad, and not by borrowing.
    """
    funds, stocks = np.isin(sam.names(), savings_accounts(sam)), of_kind(sam, "stock_change")
    amounts, instruments = np.abs(sam.cells), of_kind(sam, "instrument")
    # Each of these has a row for each capital account.
    either_way = (amounts + amounts.T) * funds[:, None]
    saving = _RESIDUAL * (either_way > 0) * gross_flows(sam.cells) * of_kind(sam, *HOLDERS)
    dealt = (either_way @ instruments)[:, None]
    lending = np.outer(saving.sum(axis=1), instruments) / np.where(dealt, dealt, 1)
    is_net = (netted := stocks | instruments)[:, None] | netted
    return saving + saving.T + amounts * np.maximum(lending + lending.T, is_net)


def _problem(sam: Sam, prior: Array, give: Array, targets: list[_Target]) -> Problem:
    """States that every account balances, and then the targets."""
    from scipy.sparse import csr_array, vstack

    (rows, columns), shape = np.nonzero(sam.cells), (len(sam.accounts), len(prior))
    receipts, spending = (
        csr_array((np.ones(len(prior)), (side, np.arange(len(prior)))), shape) for side in (rows, columns)
    )
    totals = csr_array(np.reshape([target.weights for target in targets], (len(targets), len(prior))))
    balanced = [0.0] * len(sam.accounts)
    return Problem(
        prior=prior,
        give=give,
        weights=csr_array(vstack([receipts - spending, totals])),
        goals=np.array([*balanced, *(target.value for target in targets)]),
        bands=np.array([*balanced, *(target.band for target in targets)]),
    )


def _independent(problem: Problem, targets: list[_Target]) -> tuple[list[_Target], list[Message]]:
    """Drops each exact target that the others imply, and refuses it if they imply another figure."""
    whole, count = problem.curvature(problem.prior), len(problem.goals) - len(targets)
    free = whole[count:, count:] - whole[count:, :count] @ solve_scaled(
        whole[:count, :count], whole[:count, count:]
    )
    values, bands = problem.goals[count:], problem.bands[count:]
    basis: list[int] = []
    dropped, notes = [], []
    for i in np.argsort(bands > 0, kind="stable"):
        parts = solve_scaled(free[np.ix_(basis, basis)], free[basis, i]) if basis else np.zeros(0)
        if free[i, i] - free[i, basis] @ parts > _DEPENDENT * whole[count + i, count + i]:
            basis.append(i)
            continue
        parts = parts.round(6)
        implied, leeway = float(parts @ values[basis]), np.abs(parts) @ bands[basis] + bands[i]
        gap = abs(implied - values[i])
        given, found = told_apart(values[i], implied, 6)
        terms = [
            f"{'+' if part > 0 else '-'} {targets[j].name}"
            for j, part in zip(basis, parts, strict=True)
            if part
        ]
        identity = Message(
            "sam_update.implied",
            "{name} is {given}, but the accounts make it {terms} = {implied}.",
            name=targets[i].name,
            given=given,
            terms=" ".join(terms).removeprefix("+ ") or "0",
            implied=found,
        )
        if gap > (leeway or ROUNDING * abs(values[i])):
            raise InputError(
                Message(
                    "sam_update.contradiction",
                    "{identity}\nCorrect a figure, leave one out, or let some miss by more under `within`.",
                    identity=identity,
                ).at(targets[i].place)
            )
        if not leeway:
            dropped.append(i)
            if gap > 1e-9 * abs(values[i]):
                notes.append(
                    Message(
                        "sam_update.rounding", "{identity} The gap was taken for rounding.", identity=identity
                    )
                )
    return [target for i, target in enumerate(targets) if i not in dropped], notes


def _impossible(targets: list[_Target], multipliers: Array) -> InputError:
    strain = np.abs(np.nan_to_num(multipliers))
    names = [targets[i].name for i in np.argsort(-strain, kind="stable") if strain[i] >= strain.max() / 4]
    return InputError(
        Message(
            "sam_update.impossible",
            "No SAM with the old one's zeros and signs meets these targets together: {names}. Check that "
            "they "
            "share a unit and that no part exceeds its whole, or let some miss under `within`.",
            names=listing(names),
        )
    )


def _report(old: Sam, new: Sam, targets: list[_Target], growth: float) -> list[Message]:
    filled = np.nonzero(old.cells)
    before, after = old.cells[filled], new.cells[filled]
    moved = np.abs(after - growth * before).sum() / np.abs(growth * before).sum()
    notes = [
        Message(
            "sam_update.updated",
            "Scaled every cell by {growth}, and then moved them by {percent}% on average to meet the "
            "targets.",
            growth=Amount(growth),
            percent=Amount(round(100 * moved, 9), 2),
        )
    ]
    if not 1 / _OTHER_UNIT < growth < _OTHER_UNIT:
        notes.append(
            Message(
                "sam_update.other_unit",
                "Warning: the targets are {growth} times the SAM's figures, so they may be in another unit. "
                "If so, convert them to the SAM's, or give the new SAM's `unit` under [data] in the study.",
                growth=Amount(growth),
            )
        )
    for target in targets:
        was, now = float(target.weights @ before), float(target.weights @ after)
        line = Message(
            "sam_update.target",
            "  {name}: from {before} to {after}",
            name=target.name,
            before=Amount(was),
            after=Amount(now),
        )
        if target.band:
            miss = Amount(round(100 * (now - target.value) / abs(target.value), 9), 2, "+")
            line = Message("sam_update.loose", "{line}, {percent}% from its target", line=line, percent=miss)
        notes.append(line)
    scaled = [(target, growth * float(target.weights @ before)) for target in targets]
    if far := [t.name for t, size in scaled if t.value * size > 0 and not 1 / _FAR < t.value / size < _FAR]:
        notes.append(
            Message(
                "sam_update.far",
                "Check the unit of these, which grew over ten times more or less than the whole: {names}.",
                names=listing(far),
            )
        )
    # Subsidies that swell can make room for almost any target, which the user must be told.
    swollen = (np.abs(after) > _FAR * growth * np.abs(before)) & (
        np.abs(after) > _LARGE * np.abs(after).sum()
    )
    if swollen.any():
        order = [i for i in np.argsort(-np.abs(after), kind="stable") if swollen[i]]
        cells = listing((amount_in(new, filled[0][i], filled[1][i]) for i in order), 3)
        notes.append(
            Message(
                "sam_update.swollen",
                "Warning: to meet the targets, these cells grew over ten times more than the whole: "
                "{cells}. Check the targets, or add one for these.",
                cells=cells,
            )
        )
    turned = [i for i in np.argsort(-np.abs(after), kind="stable") if after[i] * before[i] < 0]
    if turned:
        cells = listing((amount_in(new, filled[0][i], filled[1][i]) for i in turned), 3)
        notes.append(Message("sam_update.turned", "These net flows changed sign: {cells}.", cells=cells))
    if old.stocks:
        notes.append(
            Message(
                "sam_update.stocks",
                "Stocks were scaled by {growth} too, and rates are the old ones.",
                growth=Amount(growth),
            )
        )
    return notes
