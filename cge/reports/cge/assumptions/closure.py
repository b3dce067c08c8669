"""The closure as the model applied it, which on some SAMs is not what the chosen words suggest."""

from collections.abc import Iterator, Sequence
from typing import Any

from cge.model import (
    SETTINGS,
    Setting,
    acting_choices,
    closure_defaults,
    match,
    replaced_settings,
    usual_external,
)
from cge.reports.cge.assumptions.statement import Statement, by_value, in_percent, listed, of_accounts
from cge.reports.cge.figures import Case
from cge.reports.cge.policy import labels, selected
from cge.reports.cge.targets import rules_in_force
from cge.reports.cge.view import View
from cge.scenarios import Target, balancing_item, moved_by

Rows = Iterator[tuple[str, str, bool]]  # the item, its value, and whether that is the default


def closure(view: View, case: Case) -> Iterator[Statement]:
    scenario, topic = case.scenario, view("exhibit.closure")
    defaults, replaced = closure_defaults(scenario), replaced_settings(scenario)
    for name, setting in SETTINGS.items():
        is_idle = f"closure.{name}" in case.outcome.idle and not setting.choices
        if setting.is_offered(view.base) and name not in replaced and not is_idle:
            rows = _OWN_WORDING.get(name, _chosen if setting.choices else _given)
            for row in rows(view, case, setting, defaults.get(name, setting.default)):
                yield Statement(topic, *row, f"closure.{name}")
    if targets := _targets(view, case):
        names = view.say.join(selected(view, target) for target in targets)
        yield Statement(topic, view("stated.freed"), names, False, "closure")


def _targets(view: View, case: Case) -> list[Target]:
    return [*case.scenario.target, *rules_in_force(view, case)]


def _chosen(view: View, case: Case, setting: Setting, default: Any) -> Rows:
    """States the choice that holds for each account, or what the model had to put in its place."""
    economy, closure = case.outcome.economy, case.scenario.closure
    accounts = (setting.concerns(economy.base) if setting.concerns else []) or [""]
    given = (
        setting.by_account(economy.base, closure)
        if setting.over
        else dict.fromkeys(accounts, getattr(closure, setting.name))
    )
    instead = acting_choices(economy, is_dynamic=view.year is not None).get(setting.name)
    instead = case.outcome.external if setting.name == "external" else instead
    variants = {
        account: variant.label
        for variant in economy.context.variants
        if variant.setting == setting.name
        for account in (given if variant.accounts is None else variant.accounts)
    }
    freed = [(target, {key[1] for key in moved_by(case.outcome, target)}) for target in _targets(view, case)]
    rules = {}
    for account, word in given.items():
        choice = setting.choices.get(instead or word)
        if label := variants.get(account) or (choice and choice.label):
            rule = str(view.say.worded(label))
            for target, items in freed:
                if choice and target.parameter in choice.uses and items & {account, ""}:
                    rule = view("stated.but_freed", rule=rule, what=view.variable(target.parameter))
            rules[account] = rule, word == default or word == _usual_word(case, setting)
    for item, (rule, is_default) in by_value(view, view.say.worded(setting.label), rules):
        yield item, rule, is_default


def _usual_word(case: Case, setting: Setting) -> str | None:
    """The external closure that the model takes where the study names none."""
    return usual_external(case.outcome.economy.context) if setting.name == "external" else None


def _given(view: View, case: Case, setting: Setting, default: Any) -> Rows:
    """States a setting that takes a number or names."""
    name, value = view.say.worded(setting.label), getattr(case.scenario.closure, setting.name)
    if setting.names_balancing_item:  # An account may have the parameter's name.
        yield name, view.variable(value), value == default
    elif isinstance(value, list):
        yield name, listed(view, value), value == default
    elif isinstance(value, dict):
        yield from ((of_accounts(view, name, [key]), _word(view, item), False) for key, item in value.items())
        if not value:
            yield name, view("none"), value == default
    else:
        yield name, view("none") if value is None else _word(view, value), value == default


def _word(view: View, value: str | float) -> str:
    if not isinstance(value, str):
        return in_percent(view, value)
    account = match(value, view.sam.position)
    return view.label(account) if account else view.variable(value)


def _numeraire(view: View, case: Case, setting: Setting, default: Any) -> Rows:
    name = case.scenario.closure.numeraire
    is_index = match(name, ("cpi", "exchange_rate"))
    price = view.variable(is_index) if is_index else view("stated.price_of", name=labels(view, [name])[0])
    yield view.say.worded(setting.label), price, is_index == default


def _unemployment(view: View, case: Case, setting: Setting, default: Any) -> Rows:
    economy = case.outcome.economy
    every = setting.by_account(economy.base, case.scenario.closure)
    rates = {f: every[f] for f in economy.context.parameters["fixed_wage"]}
    for item, rate in by_value(view, view.say.worded(setting.label), rates, named=len(rates) < len(every)):
        yield item, in_percent(view, rate), rate == default


def _market_rates(view: View, case: Case, setting: Setting, default: Any) -> Rows:
    ctx = case.outcome.economy.context
    if ctx.base.instruments:
        yield view.say.worded(setting.label), listed(view, ctx.market_rates), not ctx.market_rates
        given = [n for n, rate in ctx.parameters["interest_rate"].items() if id(rate) not in ctx.freed]
        yield view("stated.administered"), listed(view, given), len(given) == len(ctx.base.instruments)


def _tied_rates(view: View, case: Case, setting: Setting, default: Any) -> Rows:
    return _given(view, case, setting, default) if view.base.instruments else iter(())


def _balancing_accounts(view: View, case: Case, setting: Setting, default: Any) -> Rows:
    chosen = balancing_item(view.base, case.scenario)
    moved = moved_by(case.outcome, chosen) if chosen else []
    accounts: Sequence[str] = case.scenario.closure.balancing_accounts or [*{key[1]: 0 for key in moved}]
    yield view.say.worded(setting.label), listed(view, accounts), not case.scenario.closure.balancing_accounts


_OWN_WORDING = {
    "numeraire": _numeraire,
    "unemployment": _unemployment,
    "market_rates": _market_rates,
    "tied_rates": _tied_rates,
    "balancing_accounts": _balancing_accounts,
}
