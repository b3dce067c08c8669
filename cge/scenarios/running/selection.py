"""Works out which items of a parameter a shock or a target means."""

from collections.abc import Collection
from typing import Any

from cge.common.errors import InputError
from cge.common.messages import listing, suggest
from cge.model.calibration.benchmark import Benchmark
from cge.model.names import match, resolve
from cge.sam.table import INSTITUTIONS, TAXES
from cge.scenarios.study.schema import Selection

# What `accounts` must name, and what `by` must.
_INDEXES = {
    "interest_tax": ("an instrument that someone holds", "a holder of it"),
    "interest_rate": ("an instrument whose rate is administered", ""),
    "production_tax": ("an activity", ""),
    "sales_tax": ("a commodity sold at home", ""),
    "tariff": ("a commodity imported for home use", ""),
    "export_tax": ("a commodity made for export", ""),
    "factor_tax": ("a factor that activities employ", "an activity that employs it"),
    "direct_tax": ("an institution or factor with an income", ""),
    "productivity": ("an activity that employs factors", ""),
    "factor_supply": ("a factor that activities employ", ""),
    "world_import_price": ("an imported commodity", ""),
    "world_export_price": ("a commodity made for export", ""),
    "saving_rate": ("an institution that consumes, and saves a share of its income", ""),
    "fixed_wage": ("a factor whose wage is fixed or on a wage curve", ""),
    "administered_price": ("a commodity in closure.administered_prices", ""),
    "spread_change": ("an instrument in closure.tied_rates", ""),
    "government_consumption": ("a government whose real consumption is fixed", ""),
}
_NEEDS = {
    "foreign_saving": 'a world that saves, a floating exchange rate and external = "foreign_saving"',
    "world_funds": 'a floating exchange rate and external = "capital_flows"',
    "exchange_rate_peg": 'exchange_rate = "fixed" or "crawling_peg"',
    "policy_rate": 'a rate tied to "policy_rate" in `tied_rates`',
    "investment_volume": 'saving = "investment_driven"',
    "government_saving": 'government = "fixed_saving"',
}


def select(chosen: Selection, items: Collection[Any], base: Benchmark, where: str) -> list[Any]:
    """Those of a parameter's `items` that `accounts` and `by` name."""
    name = chosen.parameter
    if name == "transfer":
        return transfers(chosen, base, where)
    if not items:
        need = _NEEDS.get(name) or _INDEXES[name][0]
        raise InputError(f'{where}: "{name}" needs {need}. Check the closure and the accounts table.')
    first, second = _INDEXES.get(name, ("", ""))
    if chosen.by and not second:
        raise InputError(f'{where}: "{name}" has no second index. Remove `by`, or move it to `accounts`.')
    if not first:
        if chosen.accounts and not all(match(account, [base.world]) for account in chosen.accounts):
            raise InputError(f'{where}: "{name}" is one number for the whole economy. Remove `accounts`.')
        return [None]

    collectors = tax_accounts(chosen, base)
    known = dict.fromkeys(_account(i) for i in items)
    wanted = [account for account in chosen.accounts or () if not match(account, collectors)]
    named = {resolve(account, known, where, first) for account in wanted}
    found = [i for i in items if _account(i) in named or (not named and _is_usual(name, i, base))]
    if collectors:
        found = [i for i in found if any(levy.collector in collectors for levy in base.taxes[name][i].levies)]
        if not found:
            raise InputError(f'{where}: {listing(collectors)} collects no "{name}" there. Check `accounts`.')
    if chosen.by:
        others = {
            resolve(account, dict.fromkeys(i[1] for i in found), where, second) for account in chosen.by
        }
        found = [i for i in found if i[1] in others]
    if left_out := sorted(named - {_account(i) for i in found}):
        raise InputError(
            f'{where}: "{left_out[0]}" has no "{name}" with {listing([*collectors, *(chosen.by or ())])}, '
            "and so would be left out. Remove it from `accounts`, or give it an entry of its own."
        )
    if name == "interest_tax":
        return _taxable_interest(chosen, found, base, where, named=bool(named))
    return found


def tax_accounts(chosen: Selection, base: Benchmark) -> list[str]:
    """Naming a tax account narrows a shock to what that account collects."""
    if chosen.parameter not in TAXES:
        return []
    found = (match(account, base.of_kind(*TAXES)) for account in chosen.accounts or ())
    return [account for account in found if account]


def transfers(chosen: Selection, base: Benchmark, where: str) -> list[tuple[str, str]]:
    """Receivers and payers. Unless they are named, government pays households."""
    parties = [*base.institutions, *([base.world] if base.world else [])]
    receivers, payers = (
        [resolve(name, parties, where, "an institution or the world") for name in names]
        for names in (
            chosen.accounts or base.of_kind("household"),
            chosen.by or filter(None, [base.government]),
        )
    )
    pairs = [(receiver, payer) for receiver in receivers for payer in payers if receiver != payer]
    if not pairs:
        raise InputError(
            f"{where}: name who gets the transfer in `accounts`, and another who pays it in `by`."
        )
    return list(dict.fromkeys(pairs))


def recipients(chosen: Selection, base: Benchmark, where: str) -> dict[str, float]:
    """Who gets a new tax's revenue, by share."""
    if chosen.recipients is None:
        return {}
    if chosen.parameter not in base.taxes:
        raise InputError(
            f'{where}: "{chosen.parameter}" is not a tax, so it has no `recipients`. Remove them.'
        )
    total = sum(chosen.recipients.values())
    if abs(total - 1) > 1e-6:
        raise InputError(f"{where}: the shares in `recipients` add up to {total:.7g}. Make them add up to 1.")
    parties = [*base.of_kind(*INSTITUTIONS), *([base.world] if base.world else [])]
    shares: dict[str, float] = {}
    for name, share in chosen.recipients.items():
        party = resolve(name, parties, f"{where}, recipients", "an institution or the world")
        shares[party] = shares.get(party, 0.0) + share / total
    return shares


def _account(index: Any) -> str:
    return str(index[0] if isinstance(index, tuple) else index)


def _is_usual(parameter: str, index: Any, base: Benchmark) -> bool:
    """An income tax for everyone would otherwise tax government, and factor income twice."""
    if parameter != "direct_tax":
        return True
    return base.payments.kind[index] in ("household", "enterprise") or bool(
        base.taxes[parameter][index].levies
    )


def _taxable_interest(
    chosen: Selection, holdings: list[tuple[str, str]], base: Benchmark, where: str, *, named: bool
) -> list[tuple[str, str]]:
    faults = {}
    for n in dict.fromkeys(n for n, _ in holdings):
        if not base.instruments[n].has_stocks:
            faults[n] = (
                f'"{n}" has no opening stocks, so it earns no known interest. Add them to the stocks table'
            )
        if not base.instruments[n].rate:
            rate = f'"{n}" has no interest rate. Give it a `rate` above 0 in the accounts table'
            faults[n] = f"{faults[n]}. Also, {rate}" if n in faults else rate
    taxable = [(n, h) for n, h in holdings if n not in faults]
    if faults and (named or not taxable):
        raise InputError(f"{where}: {next(iter(faults.values()))}.")
    if not chosen.by:
        taxable = [(n, h) for n, h in taxable if base.payments.kind[h] not in ("government", "world")]
    if not taxable:
        raise InputError(
            f"{where}: only government and the world hold this, and they are exempt unless named. "
            f"Name them in `by`. {suggest('', dict.fromkeys(h for _, h in holdings))}"
        )
    return taxable
