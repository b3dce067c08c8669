"""Names the study and its scenarios, so that no name is untrue and each says what sets it apart."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from cge import InputError
from cge.api import SETTABLE, is_rate
from cge.app.form import DATES, SWITCHED, Part, Typed, is_on, is_percent, settings_of, size_key
from cge.app.texts import Texts, as_typed, language_codes, read_number
from cge.common import has_rtl_letters

MOST_PHRASES = 4
_LABELS = ("label", "label_fa")
_TITLES = ("title", "title_fa", "output.note", "output.note_fa")


def topics_of(form: Part) -> list[str]:
    """Lists what a title may speak of: the shocks, the sections that the study lacks, and its years."""
    shocks = (part.fields for part in form.walk() if part.kind == "shock")
    topics = {" ".join([line["parameter"], *sorted(line["accounts"])]) for line in shocks}
    topics |= {f"no {section}" for section in SWITCHED if not is_on(form, section)}
    if is_on(form, "dynamics"):
        topics.add(f"{form.fields.get('dynamics.years')} years")
    return sorted(topics)


def titles_of(form: Part, topics: list[str] | None) -> dict[str, str]:
    """Gives the study's titles and notes. A bundled study's hold only while it keeps to its `topics`."""
    is_on_topic = topics is None or set(topics_of(form)) <= set(topics)
    found = {key: form.kept[key] for key in _TITLES if key in form.kept and is_on_topic}
    if title := form.fields["title"].strip():
        return {key: text for key, text in found.items() if key != "title_fa"} | {"title": title}
    return found


def naming_of(form: Part, t: Texts) -> dict[str, dict[str, str]]:
    """Gives each scenario's name and labels, by its id."""
    scenarios = form.of_kind("scenario")
    names = {each.id: each.kept["name"] for each in scenarios if "name" in each.kept and _is_true(form, each)}
    for number, scenario in enumerate(scenarios, start=1):
        while scenario.id not in names:
            if (name := f"scenario_{number}") not in names.values():
                names[scenario.id] = name
            number += len(scenarios)
    usual = {code: _automatic(form, replace(t, code=code)) for code in language_codes()}
    found = {}
    for scenario in scenarios:
        labels = {"label" if code == "en" else f"label_{code}": by[scenario.id] for code, by in usual.items()}
        given = _given(form, scenario)
        found[scenario.id] = {"name": names[scenario.id]} | (labels if given is None else given)
        if typed := scenario.fields["label"].strip():
            found[scenario.id] = {"name": names[scenario.id], "label": typed}
    return found


def labels_of(form: Part, t: Texts) -> dict[str, str]:
    """Gives the label that each scenario has unless one is typed."""
    found = _automatic(form, t)
    for scenario in form.of_kind("scenario"):
        if (given := _given(form, scenario)) is not None:
            found[scenario.id] = t.own(given, "label") or scenario.kept["name"]
    return found


def _is_true(form: Part, scenario: Part) -> bool:
    """Says whether a scenario still does what it did when it was opened."""
    is_dated = any(part.fields.get(key) for part in scenario.walk() for key in DATES)
    is_as_apart = all((form.fields.get(k) or "") == (was or "") for k, was in scenario.relies_on.items())
    return scenario.is_as_opened and is_as_apart and (is_on(form, "dynamics") or not is_dated)


def _given(form: Part, scenario: Part) -> dict[str, str] | None:
    """Gives a scenario's own labels. Once it changes they say so, or go if they quote a figure."""
    if "name" not in scenario.kept:
        return None
    labels = {key: scenario.kept[key] for key in _LABELS if scenario.kept.get(key)}
    if _is_true(form, scenario):
        return labels
    if not labels or any(letter.isdigit() for text in labels.values() for letter in text):
        return None
    return {key: _amended(text) for key, text in labels.items()}


def _amended(label: str) -> str:
    t = Texts("fa" if has_rtl_letters(label) else "en")
    return _fill(t, "amended", name=label.removesuffix(_fill(t, "amended", name="")))


def _automatic(form: Part, t: Texts) -> dict[str, str]:
    scenarios = form.of_kind("scenario")
    phrases = {scenario.id: list(_phrases(form, scenario, t)) for scenario in scenarios}
    counts = Counter(phrase for own in phrases.values() for phrase in set(own))
    found: dict[str, str] = {}
    for number, (scenario, own) in enumerate(phrases.items(), start=1):
        # The first says what it is. Of the others, the rarest say most.
        shown = {*own[:1], *sorted(own[1:], key=counts.__getitem__)[: MOST_PHRASES - 1]}
        listed = [phrase for phrase in own if phrase in shown] + ["…"] * (len(own) > MOST_PHRASES)
        label = t("label.between").join(listed) or t("scenario", number=number)
        is_taken = label in found.values()
        found[scenario] = t.say("run.aside", name=label, value=number) if is_taken else label
    return found


def _phrases(form: Part, scenario: Part, t: Texts) -> Iterator[str]:
    for line in scenario.of_kind("shock"):
        with suppress(InputError):
            yield _fill(t, line.fields["operation"], what=_what(form, line, t), size=_size(line, t))
            yield from _qualifiers(form, line, t)
    for line in scenario.of_kind("target"):
        with suppress(InputError):
            fields, is_held = line.fields, _amount(line) == 0
            what = _with_accounts(t, t.variable(fields["variable"]), [fields["of"], fields["of_by"]])
            goal = "set" if fields["goal"] == "value" else "held" if is_held else "add"
            aim = _fill(t, goal, what=what, size=_size(line, t))
            yield _fill(t, "through", aim=aim, what=_what(form, line, t))
            yield from _qualifiers(form, line, t)
    yield from (_setting(typed, t) for typed in settings_of(scenario))
    yield from _qualifiers(form, scenario, t)


def _fill(t: Texts, key: str, **values: str) -> str:
    return t.say.texts[f"app.label.{key}"].format(**values)


def _with_accounts(t: Texts, name: str, accounts: list[str]) -> str:
    labels = [label for _, label in t.accounts(filter(None, accounts))]
    return t.say("run.aside", name=name, value=t.some(labels)) if labels else name


def _what(form: Part, line: Part, t: Texts) -> str:
    """Names a line's parameter, with its accounts unless several lines move it and all name the same."""
    name = line.fields["parameter"]
    alike = [part.fields for part in form.walk() if part.fields.get("parameter") == name]
    differing = [
        k for k in ("accounts", "by") if len({frozenset(each[k]) for each in alike}) > 1 or not alike[1:]
    ]
    return _with_accounts(t, t.variable(name), [account for key in differing for account in line.fields[key]])


def _amount(line: Part) -> float | None:
    """Gives a line's number as it was typed, or None if it follows a path."""
    typed = line.fields["amount"].strip("%٪ ")
    return None if size_key(line) in line.kept and not typed else read_number(typed)


def _size(line: Part, t: Texts) -> str:
    how = size_key(line)
    if (amount := _amount(line)) is None:
        return t("label.path")
    decimals = len(as_typed(amount).partition(".")[2])  # Rounded, 1.0005 would read as no change.
    size = t.say.number(amount, decimals, signed=how in ("add", "change", "change_pct"))
    if how == "change_pct" or is_percent(line):
        return t.say.texts["app.label.points" if how in ("add", "change") else "run.unit.percent"].format(
            value=size
        )
    return size


def _qualifiers(form: Part, part: Part, t: Texts) -> Iterator[str]:
    if recipient := part.fields.get("recipient"):
        yield t("label.recipient", name=t.accounts([recipient])[0][1])
    for key in DATES if is_on(form, "dynamics") else ():
        if typed := part.fields.get(key, "").strip():
            yield _fill(t, key, value=t.say.digits(typed))


def _setting(typed: Typed, t: Texts) -> str:
    name, shape = t.setting(typed.key), SETTABLE[typed.key].shape
    if shape == "accounts":
        value = t.some(label for _, label in t.accounts(typed.accounts)) or t.say("run.none")
        return t.say("run.pair", name=name, value=value)
    value = (
        t.say.digits(typed.value.strip("%٪ "))
        if shape in ("number", "whole")
        else t.choice(typed.key, typed.value)
    )
    value = t.say.texts["run.unit.percent"].format(value=value) if is_rate(typed.key) else value
    return t.say.texts["run.pair"].format(name=_with_accounts(t, name, typed.accounts), value=value)
