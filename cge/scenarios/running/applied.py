"""What a shock or a target came to in the model that was solved: the items that it moved, and who gained."""

from collections.abc import Iterable, Iterator
from typing import Any

from cge.model import PARAMETERS, Amounts, Benchmark, Context, Key, key_of, share_out
from cge.scenarios.running.outcome import Outcome
from cge.scenarios.running.selection import select, tax_accounts
from cge.scenarios.study.schema import Selection, Shock, Target

# A smaller share of the revenue is rounding error in the SAM.
_LEAST_SHARE = 1e-6
_MOST_STEPS = 100  # Accounts may pay one another in a circle.


def moved_by(outcome: Outcome, chosen: Selection) -> list[Key]:
    """Lists the results that hold the parameters which a shock or a target moves."""
    return [key_of(chosen.parameter, i) for i in _items(outcome, chosen)]


def receivers(outcome: Outcome, chosen: Selection) -> list[Amounts]:
    """Says who gets the change in a tax's revenue, or a quota's rent, by share.

    Tax accounts are looked through. The items may differ in this, so each division that occurs is listed.
    """
    ctx, name = outcome.economy.context, chosen.parameter
    if name not in ctx.taxes and not PARAMETERS[name].has_rent:
        return []
    first = {tuple(paid.items()): paid for paid in _first_receivers(ctx, chosen, _items(outcome, chosen))}
    last = (_passed_on(ctx.base, paid) for paid in first.values())
    return list({tuple((h, round(x, 6)) for h, x in paid.items()): paid for paid in last}.values())


def _items(outcome: Outcome, chosen: Selection) -> list[Any]:
    ctx = outcome.economy.context
    return select(chosen, list(ctx.parameters.get(chosen.parameter, ())), ctx.base, outcome.scenario)


def _first_receivers(ctx: Context, chosen: Selection, items: Iterable[Any]) -> Iterator[Amounts]:
    name, named = chosen.parameter, tax_accounts(chosen, ctx.base)
    adds = not isinstance(chosen, Shock | Target) or (
        chosen.adjust == "add" if isinstance(chosen, Target) else chosen.operation == "add"
    )
    for i in items:
        if recipients := ctx.design.recipients.get((name, i)):
            yield recipients
        elif name not in ctx.taxes:
            yield {ctx.base.government: 1.0}
        elif levies := ctx.taxed[name][i].levies:
            # The largest levy takes what is added, unless the study names others.
            moving = [each for each in levies if each.collector in named] or (levies[:1] if adds else levies)
            yield from ({levy.collector: 1.0} for levy in moving)
        else:
            yield ctx.taxes[name].paid_to(ctx.base)


def _passed_on(base: Benchmark, paid: Amounts) -> Amounts:
    """Follows payments through tax and transfer accounts, to those who keep them."""
    kept: Amounts = {}
    for _ in range(_MOST_STEPS):
        onward: Amounts = {}
        for account, share in paid.items():
            if account not in base.conduits:
                kept[account] = kept.get(account, 0.0) + share
                continue
            for receiver, part in share_out(share, base.conduits[account], 0.0).items():
                onward[receiver] = onward.get(receiver, 0.0) + part
        paid = {account: share for account, share in onward.items() if abs(share) > _LEAST_SHARE}
    return dict(sorted(kept.items(), key=lambda each: -each[1]))
