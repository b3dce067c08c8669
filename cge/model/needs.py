"""Finds the closure settings and elasticities that do nothing in a model, and what each would need."""

from cge.common import Message, listing
from cge.model.catalogue import SETTINGS
from cge.model.economy import Economy
from cge.model.elasticities import elasticity_named, set_by_closure


def accounts_in_use(economy: Economy, elasticity: str) -> list[str]:
    """Lists the accounts whose elasticity is in some equation, and is not set by the closure."""
    overridden = set_by_closure(economy.base, economy.context.closure).get(elasticity, {})
    return [account for account in economy.elasticity_slots.get(elasticity, ()) if account not in overridden]


def unmet_needs(economy: Economy, *, is_dynamic: bool) -> dict[str, Message]:
    """Says what each idle setting lacks, by its key in a study file, such as "closure.crawl"."""
    ctx = economy.context
    unmet = {
        f"elasticities.{name}": elasticity_named(name).needs
        for name in economy.elasticity_slots
        if not accounts_in_use(economy, name)
    }
    chosen = [
        choice for setting in SETTINGS.values() for choice, _ in setting.in_force(ctx.base, ctx.closure)
    ]
    for name, setting in SETTINGS.items():
        is_unused = used_by(name) and not any(name in choice.uses for choice in chosen)
        if is_unused or (setting.is_idle and setting.is_idle(ctx, is_dynamic)):
            unmet[f"closure.{name}"] = setting.needs or listing(
                f'{key} = "{word}"' for key, word in used_by(name)
            )
    return unmet


def acting_choices(economy: Economy, *, is_dynamic: bool) -> dict[str, str]:
    """Gives, by setting, the choice that applies where the chosen one lacks what it needs."""
    found = {name: s.acts_as(economy.context, is_dynamic) for name, s in SETTINGS.items() if s.acts_as}
    return {name: word for name, word in found.items() if word}


def used_by(name: str) -> list[tuple[str, str]]:
    """Lists the choices, by setting and word, without one of which a setting does nothing."""
    return [
        (key, word)
        for key, setting in SETTINGS.items()
        for word, choice in setting.choices.items()
        if name in choice.uses
    ]
