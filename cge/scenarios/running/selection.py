"""Works out which items of a parameter a shock or a target means."""

from collections.abc import Collection
from typing import Any

from cge.common import InputError, Message, listing, suggest
from cge.model import PARAMETERS, PARTY, TAXES, Benchmark, Parameter, match, resolve
from cge.sam import TAXES as TAX_KINDS
from cge.scenarios.study.schema import Scenario, Selection


def select(chosen: Selection, items: Collection[Any], base: Benchmark, scenario: Scenario) -> list[Any]:
    """Gives those of a parameter's `items` that `accounts` and `by` name."""
    name, parameter = chosen.parameter, PARAMETERS[chosen.parameter]
    if parameter.creates:
        return parameter.creates(base, chosen)
    if parameter.candidates:
        items = parameter.candidates(base)
    if not items:
        raise InputError(
            Message(
                "shock.needs",
                '"{name}" needs {need}. Check the closure and the accounts table.',
                name=name,
                need=parameter.need,
            )
        )
    if chosen.by and len(parameter.over) < 2:
        raise InputError(
            Message(
                "shock.no_second_index",
                '"{name}" has no second index. Remove `by`, or move it to `accounts`.',
                name=name,
            )
        )
    if not parameter.over:
        if chosen.accounts and not all(match(account, [base.world]) for account in chosen.accounts):
            raise InputError(
                Message(
                    "shock.no_index",
                    '"{name}" is one number for the whole economy. Remove `accounts`.',
                    name=name,
                )
            )
        return [None]
    found = _named(chosen, parameter, items, base)
    usable = parameter.narrow(base, found, chosen) if parameter.narrow else found
    exempt = parameter.exempt(base, scenario) if parameter.exempt and not chosen.by else ()
    if exempt and not (usable := [i for i in usable if i[1] not in exempt]):
        raise InputError(
            Message(
                "interest.all_exempt",
                "only government and the world hold this, and they are exempt unless named. "
                "Name them in `by`. {advice}",
                advice=suggest("", dict.fromkeys(h for _, h in found)),
            )
        )
    return usable


def _named(chosen: Selection, parameter: Parameter, items: Collection[Any], base: Benchmark) -> list[Any]:
    name, collectors = parameter.name, tax_accounts(chosen, base)
    known = dict.fromkeys(_account(i) for i in items)
    wanted = [account for account in chosen.accounts or () if not match(account, collectors)]
    named = {resolve(account, known, "", parameter.over[0].what) for account in wanted}
    if named:
        found = [i for i in items if _account(i) in named]
    else:
        found = [i for i in items if not parameter.is_usual or parameter.is_usual(base, i)]
    if collectors:
        found = [i for i in found if any(levy.collector in collectors for levy in base.taxes[name][i].levies)]
        if not found:
            raise InputError(
                Message(
                    "shock.collects_none",
                    '{accounts} collects no "{name}" there. Check `accounts`.',
                    accounts=listing(collectors),
                    name=name,
                )
            )
    if chosen.by:
        seconds = dict.fromkeys(i[1] for i in found)
        others = {resolve(account, seconds, "", parameter.over[1].what) for account in chosen.by}
        found = [i for i in found if i[1] in others]
    if left_out := sorted(named - {_account(i) for i in found}):
        raise InputError(
            Message(
                "shock.left_out",
                '"{account}" has no "{name}" with {others}, and so would be left out. '
                "Remove it from `accounts`, or give it an entry of its own.",
                account=left_out[0],
                name=name,
                others=listing([*collectors, *(chosen.by or ())]),
            )
        )
    return found


def tax_accounts(chosen: Selection, base: Benchmark) -> list[str]:
    """Lists the tax accounts that a shock names, which narrow it to what they collect."""
    if chosen.parameter not in base.taxes:
        return []
    found = (match(account, base.of_kind(*TAX_KINDS)) for account in chosen.accounts or ())
    return [account for account in found if account]


def recipients(chosen: Selection, base: Benchmark) -> dict[str, float]:
    """Says who gets a new tax's revenue, or a rent, by share."""
    if chosen.recipients is None:
        return {}
    if chosen.parameter not in TAXES and not PARAMETERS[chosen.parameter].has_rent:
        raise InputError(
            Message(
                "shock.not_a_tax",
                '"{name}" is not a tax, so it has no `recipients`. Remove them.',
                name=chosen.parameter,
            )
        )
    total = sum(chosen.recipients.values())
    if abs(total - 1) > 1e-6:
        raise InputError(
            Message(
                "shock.shares",
                "the shares in `recipients` add up to {total:.7g}. Make them add up to 1.",
                total=total,
            )
        )
    shares: dict[str, float] = {}
    for name, share in chosen.recipients.items():
        party = resolve(name, PARTY.of(base), "recipients", PARTY.what)
        shares[party] = shares.get(party, 0.0) + share / total
    return shares


def _account(index: Any) -> str:
    return str(index[0] if isinstance(index, tuple) else index)
