"""Finds what a study asks for that its SAM or its closure does not have, before any run."""

from collections.abc import Iterable, Iterator

from cge.app.form import Part, Typed, is_on, settings_of
from cge.app.menus import Menu
from cge.app.offers import offers
from cge.app.texts import Texts
from cge.app.work import Work
from cge.files import fold


def misfits(work: Work, t: Texts) -> dict[str, str]:
    """Says what is wrong with each such field, by its name."""
    if work.data.menus.obstacle:
        return {}
    general = dict(_settings(work, work.form, work.menu(), t))
    found = dict(general)
    for line in work.form.of_kind("draw"):
        found |= _unknown(f"{line.id}:accounts", line.fields["accounts"], work.data.sam.position, t)
    for scenario in work.form.of_kind("scenario"):
        menu = work.menu(scenario)
        found |= (own := dict(_settings(work, scenario, menu, t)))
        # While an assumption that fits is still unfinished, the menu may lack what that will bring.
        if general or own or work.data.menus.alike(*work.assumptions(scenario)):
            for line in (*scenario.of_kind("shock"), *scenario.of_kind("target")):
                found |= dict(_line(work, line, menu, t))
    return found


def remove_misfits(work: Work, t: Texts) -> None:
    """Removes each line and setting that does not fit. A scenario goes whole, as it would be another."""
    for name in misfits(work, t):
        owner, _, key = name.partition(":")
        holders = [s.id for s in work.form.of_kind("scenario") if any(part.id == owner for part in s.walk())]
        work.remove(next(iter(holders), owner), key if owner == work.form.id else "")


def _line(work: Work, line: Part, menu: Menu, t: Texts) -> Iterator[tuple[str, str]]:
    fields = line.fields
    aims = [("target", "variable", {"of": "accounts", "of_by": "by"})] if line.kind == "target" else []
    for section, key, indexes in [("shock", "parameter", {"accounts": "accounts", "by": "by"}), *aims]:
        if (row := menu.get(f"{section}.{fields[key]}")) is None:
            yield f"{line.id}:{key}", t("misfit.absent", name=t.variable(fields[key]))
            continue
        for name, index in indexes.items():
            typed = fields[name] if isinstance(fields[name], list) else [fields[name]]
            # With a second index, some parameters stand for another, which the menu lists apart.
            known = row[index] or work.data.sam.position
            yield from _unknown(f"{line.id}:{name}", typed, known, t).items()
    yield from _unknown(f"{line.id}:recipient", [fields["recipient"]], work.data.sam.position, t).items()


def _settings(work: Work, holder: Part, menu: Menu, t: Texts) -> Iterator[tuple[str, str]]:
    offered, own = offers(menu, work.data.sam), settings_of(holder)
    for typed in own:
        if (offer := offered.get(typed.key)) is None:
            yield typed.value_field, t("misfit.absent", name=t.setting(typed.key))
        elif _lacks_section(work.form, typed, own):
            yield typed.value_field, t("misfit.off", name=t.setting(typed.key.partition(".")[0]))
        else:
            yield from _unknown(typed.accounts_field, typed.accounts, offer.accounts, t).items()
            if offer.setting.shape in ("word", "account"):
                yield from _unknown(typed.value_field, [typed.value], offer.words, t).items()


def _lacks_section(form: Part, typed: Typed, beside: list[Typed]) -> bool:
    has_own = any(each.key == "money.central_bank" for each in beside)
    return typed.key.startswith("money.") and not (is_on(form, "money") or has_own)


def _unknown(field: str, typed: list[str], known: Iterable[str], t: Texts) -> dict[str, str]:
    if not (names := [name for name in typed if name and name not in known]):
        return {}
    folded = set(map(fold, known))
    names = [t.choice("", name) for name in names if fold(name) not in folded]
    return {field: t("misfit.absent", name=t.some(names))} if names else {}
