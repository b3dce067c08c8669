"""A natural resource: a part of an activity's capital income is the rent of a factor that cannot leave."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from pydantic import Field

from cge.common import InputError, Message
from cge.model.names import resolve
from cge.model.records.accounts import ACTIVITY, PARTY
from cge.model.records.block import Block
from cge.model.records.closures import Section
from cge.model.records.numbers import Fraction, Positive, Settings
from cge.sam import INSTITUTIONS, Account, Sam

block = Block()


class Rent(Settings):
    share: Fraction  # of the activity's capital income
    owners: Annotated[dict[str, Positive], Field(min_length=1)]


class Resources(Settings):
    rents: Annotated[dict[str, Rent], Field(min_length=1)]  # by activity


def _with_resources(chosen: Resources, sam: Sam) -> Sam:
    for name, rent in chosen.rents.items():
        activity = resolve(name, sam.names("activity", "sector"), "resources.rents", ACTIVITY.what)
        sam = _split_off(sam, activity, rent, f"resources.rents.{name}")
    return sam


def _split_off(sam: Sam, activity: str, rent: Rent, where: str) -> Sam:
    """Gives the rent an account of its own. Its owners get that much less from capital."""
    if abs((together := sum(rent.owners.values())) - 1) > 1e-6:
        fault = Message(
            "resource.shares",
            "the shares in `owners` add up to {total:.7g}. Make them add up to 1.",
            total=together,
        )
        raise InputError(fault.at(where))
    cells, column = np.pad(sam.cells, (0, 1)), sam.position[activity]
    capital = [sam.position[f] for f in sam.names("capital")]
    taken = rent.share * cells[capital, column].clip(0)
    if not taken.any():
        fault = Message(
            "resource.no_capital",
            '"{name}" pays no factor of the kind "capital". Check the accounts table.',
            name=activity,
        )
        raise InputError(fault.at(where))
    cells[capital, column] -= taken
    cells[-1, column] = taken.sum()
    for name, share in rent.owners.items():
        row = sam.position[resolve(name, sam.names(*INSTITUTIONS, "world"), f"{where}.owners", PARTY.what)]
        own = share / together * taken
        if (short := own > cells[row, capital]).any():
            fault = Message(
                "resource.too_much",
                '"{name}" would get a rent of {rent:,.6g}, but has only {income:,.6g} from that capital. '
                "Lower `share`, or name more `owners`.",
                name=name,
                rent=float(own[short][0]),
                income=float(cells[row, capital][short][0]),
            )
            raise InputError(fault.at(where))
        cells[row, capital] -= own
        cells[row, -1] += own.sum()
    name, maker = f"{activity}_rent", sam.account(activity)
    while name in sam.position:
        name += "_"
    label, label_fa = f"Resource rent: {maker.label or activity}", f"رانت منبع: {maker.label_fa or activity}"
    note = Message(
        "resource.split",
        '{amount:,.6g} of the capital income of "{activity}" is taken for the rent of a resource, "{name}".',
        amount=float(taken.sum()),
        activity=activity,
        name=name,
    )
    account = Account(name=name, kind="factor", label=label, label_fa=label_fa)
    return replace(sam, accounts=(*sam.accounts, account), cells=cells, notes=(*sam.notes, note))


RESOURCES = block.add(Section("resources", Resources, is_base_year=True, restate=_with_resources))
