"""Scenarios and lines to start from. Their sizes are examples, for the visitor to change."""

import re
from collections.abc import Sequence
from typing import Any

from cge.app.form import Part, new_part
from cge.app.menus import Menu
from cge.app.opening import form_of
from cge.app.study import Study
from cge.files import fold
from cge.sam import Sam

_DEPOSITS = re.compile("deposit|dep[oó]sito|d[eé]p[oô]t|سپرده")


def _paid_by(parameter: str) -> Study:
    """Gives the closure in which this parameter moves to keep government's real saving as it was."""
    return {
        "closure": {"government": "fixed_saving", "government_transfers": "real", "balanced_by": parameter}
    }


def reforms(menu: Menu, sam: Sam) -> dict[str, Study]:
    """Gives the reforms that this SAM and closure allow, each as a scenario of a study file."""

    def shock(parameter: str, **keys: Any) -> Study:
        return {"shock": [{"parameter": parameter, **keys}]}

    def where(parameter: str, sign: int) -> list[str]:
        levels = menu.get(f"shock.{parameter}", {}).get("default", {})
        return [account for account, level in levels.items() if sign * level > 0]

    deposits = [
        account.name
        for account in map(sam.account, menu.get("shock.interest_tax", {}).get("accounts", ()))
        if account.rate and _DEPOSITS.search(fold(f"{account.name} {account.label} {account.label_fa}"))
    ]
    subsidies = [
        {"parameter": tax, "accounts": accounts, "set": 0}
        for tax in ("sales_tax", "production_tax")
        if (accounts := where(tax, -1))
    ]
    every = {
        "vat_and_cash": shock("vat", add=0.01) | _paid_by("transfer"),
        "deposit_tax": deposits and shock("interest_tax", accounts=deposits, set=0.1),
        "vat_for_direct_tax": shock("vat", add=0.01) | _paid_by("direct_tax"),
        "free_trade": where("tariff", 1) and shock("tariff", multiply=0) | _paid_by("sales_tax"),
        "subsidies_for_cash": subsidies and {"shock": subsidies} | _paid_by("transfer"),
        "corporate_tax": shock("corporate_tax", add=0.01) | _paid_by("direct_tax"),
        "reserve_ratio": shock("reserve_ratio", add=0.02) | {"money": {"anchor": "money"}},
    }
    return {name: scenario for name, scenario in every.items() if scenario and _fits(scenario, menu)}


def _fits(scenario: Study, menu: Menu) -> bool:
    chosen = scenario.get("closure", {}).items()
    has_choices = all(word in menu.get(f"closure.{key}", {}).get("words", ()) for key, word in chosen)
    return has_choices and all(f"shock.{shock['parameter']}" in menu for shock in scenario["shock"])


def first_study(menu: Menu) -> Part:
    """The study for a SAM that comes with none: one scenario that runs as it stands."""
    shock = {"parameter": "productivity", "multiply": 1.01}
    if "shock.sales_tax" in menu and "target.total_tax_revenue" in menu:
        shock = {"parameter": "sales_tax", "add": 0.01}
    return form_of({"scenario": [{"shock": [shock]}]})


def new_line(kind: str, menu: Menu, beside: Sequence[Part] = ()) -> Part:
    """A line that starts from a choice that this SAM has. A target must not undo the shocks beside it."""
    if kind == "draw":
        usual = {"low": "0.5", "high": "2", "relative": "true", "distribution": "log_uniform"}
        return new_part(kind, varies="elasticities.value_added", **usual)
    if kind == "scenario":
        scenario = new_part(kind)
        scenario.parts.append(new_line("shock", menu))
        return scenario
    names = ["interest_tax", "sales_tax", "productivity"]
    if kind == "target":
        shocked = [line.fields["parameter"] for line in beside if line.kind == "shock"]
        names = [name for name in (*names[:2], "direct_tax", "production_tax") if name not in shocked] + names
    line = new_part(kind, parameter=next((n for n in names if f"shock.{n}" in menu), "price_level"))
    if kind == "target":
        line.fields["variable"] = "real_tax_revenue"
    return line
