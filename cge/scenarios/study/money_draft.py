"""Suggests a [money] section for a SAM whose names and balance sheets show a central bank."""

import re
from typing import Any

from cge.common import InputError
from cge.files import fold
from cge.model import Assumptions, Benchmark, roles_of

_NAMES = {
    "central_bank": r"central.?bank|reserve.?bank|monetary.?author|ban(co|que).?central|بانک.?مرکزی|^cb$",
    "banks": r"bank|banc|banq|financ|بانک|مالی",
    "not_banks": r"non.?(financ|bank)|n[aã]o.?financ|غیر.?(مالی|بانک)|insur|pension|بیمه",
    "transactions": r"cash|currency|(?<!non)(?<!non.)sight|demand.?dep|transferable|checking|اسکناس",
    "contractual": r"pension|insur|trade.?credit|other.?account|receivable|بیمه|بازنشستگی",
    "priced": r"share|equit|سهام",
}


def suggested_money(base: Benchmark) -> dict[str, Any] | None:
    """Gives the section's keys, or None unless the model would accept them."""

    def named(role: str, names: Any) -> list[str]:
        accounts = (base.sam.account(name) for name in names)
        pattern = re.compile(_NAMES[role])
        return [
            a.name
            for a in accounts
            if any(pattern.search(fold(text)) for text in (a.name, a.label, a.label_fa))
        ]

    firms = [h for h in base.of_kind("enterprise") if h in base.investors]
    if len(central := named("central_bank", firms)) != 1:
        return None
    banks = [h for h in named("banks", firms) if h not in (*central, *named("not_banks", firms))]
    local = {n: paper for n, paper in base.instruments.items() if not paper.foreign}

    def between(holders: list[str], issuers: list[str]) -> str | None:
        found = (
            n
            for n, paper in local.items()
            if {*paper.holders} <= {*holders} and {*paper.issuers} <= {*issuers}
        )
        return next(found, None)

    money: dict[str, Any] = {"central_bank": central[0], "banks": banks, "anchor": "money"}
    money |= {"reserves": between(banks, central), "refinancing": between(central, banks)}
    for role in ("transactions", "contractual", "priced"):
        taken = [
            money["reserves"],
            money["refinancing"],
            *money.get("transactions", ()),
            *money.get("contractual", ()),
        ]
        money[role] = [n for n in named(role, local) if n not in taken]
    apart = (money["refinancing"], *money["contractual"], *money["priced"])
    deposits = [
        n for n, paper in local.items() if n not in apart and paper.issuers and {*paper.issuers} <= {*banks}
    ]
    if (
        money["reserves"]
        and (owed := sum(p.closing for n in deposits for p in local[n].issuers.values())) > 0
    ):
        held = sum(position.closing for position in local[money["reserves"]].holders.values())
        money["reserve_ratio"] = dict.fromkeys(deposits, round(min(max(held / owed, 0.0), 0.99), 3))
    money = {key: value for key, value in money.items() if value}
    try:
        roles_of(base, Assumptions.model_validate({"money": money}))
    except InputError:
        return None
    return money
