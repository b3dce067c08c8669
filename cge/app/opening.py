"""From a study file's keys to the page's fields. What has no field is kept as it came."""

from collections.abc import Iterator
from typing import Any

from cge.api import GOALS, SETTABLE, is_rate
from cge.app.form import DATES, OPERATIONS, SWITCHED, Part, is_percent, new_part, settings_of
from cge.app.texts import as_typed

_HOLDERS = ("closure", "elasticities", "output")


def form_of(study: dict[str, Any]) -> Part:
    """Puts on the page a study that has the types of a study file. Its [data] stay apart."""
    form = new_part("study")
    form.fields |= {name: "true" for name in SWITCHED if name in study}
    rest = {key: value for key, value in study.items() if key not in ("format", "data", "scenario")}
    if "sweep" in rest:
        rest["sweep"] = dict(rest["sweep"])
        form.parts += map(_draw, rest["sweep"].pop("draw", ()))
    rest = {key: value for key, value in rest.items() if value != {}}
    take_settings(form, rest)
    scenarios = [(scenario_of(given), given) for given in study.get("scenario", ())]
    form.parts += [scenario for scenario, _ in scenarios]
    if scenarios:
        foremost, _ = max(scenarios, key=lambda pair: (pair[1].get("focus", False), bool(pair[0].parts)))
        form.fields["focus"] = foremost.id
    varied = {typed.key for scenario, _ in scenarios for typed in settings_of(scenario)}
    for scenario, _ in scenarios:
        shared = varied - {typed.key for typed in settings_of(scenario) if not typed.accounts}
        scenario.relies_on = {key: form.fields.get(key, "") for key in sorted(shared)}
    for part in form.walk():
        part.opened = part.substance
    return form


def scenario_of(given: dict[str, Any]) -> Part:
    rest = {key: value for key, value in given.items() if key != "focus"}
    scenario = new_part("scenario", **_dates(rest, DATES))
    scenario.parts += [*map(_shock, rest.pop("shock", ())), *map(_target, rest.pop("target", ()))]
    take_settings(scenario, rest)
    return scenario


def take_settings(holder: Part, given: dict[str, Any], prefix: str = "") -> None:
    """Gives each setting a field of the study, or else lines of its own, or else keeps it."""
    for name, value in given.items():
        key, setting = prefix + name, SETTABLE.get(prefix + name)
        if value and (key in _HOLDERS or (setting and setting.shape == "section")):
            take_settings(holder, value, f"{key}.")
        elif not (lines := list(_lines(key, value)) if setting else []):
            holder.kept[key] = value
        elif holder.kind == "scenario":
            holder.parts += lines
        else:
            for line in lines:
                accounts, typed = line.fields["accounts"], line.fields["value"]
                if typed and (accounts or not SETTABLE[key].is_single):
                    holder.parts.append(line)
                else:
                    holder.fields[key] = typed or accounts


def _lines(key: str, value: Any) -> Iterator[Part]:
    """Gives a line for each run of accounts that share a value, or none if a field cannot hold it."""
    setting = SETTABLE[key]
    if setting.shape == "accounts":
        yield new_part("assumption", setting=key, accounts=_names(value))
        return
    table = value if isinstance(value, dict) and setting.is_table else {"default": value}
    is_path = key.startswith("dynamics.") and any(name == "file" or _has_digits(name) for name in table)
    if is_path or any(isinstance(each, dict | list) for each in table.values()):
        return
    last = None
    for account, each in table.items():
        typed = _typed(each, is_rate(key))
        if last and last.fields["accounts"] and account != "default" and last.fields["value"] == typed:
            last.fields["accounts"].append(account)
        else:
            last = new_part(
                "assumption", setting=key, accounts=[account] * (account != "default"), value=typed
            )
            yield last


def _has_digits(name: str) -> bool:
    return any(letter.isdigit() for letter in name)


def _typed(value: Any, percent: bool = False) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    return value if isinstance(value, str) else as_typed(value, percent=percent)


def _names(value: Any) -> list[str]:
    """One name may stand without brackets, and a numeric code without quotes."""
    return [str(name) for name in (value if isinstance(value, list | tuple) else [value])]


def _dates(rest: dict[str, Any], names: tuple[str, ...]) -> dict[str, str]:
    return {name: str(rest.pop(name)) for name in names if name in rest}


def _selection(rest: dict[str, Any]) -> dict[str, Any]:
    fields: dict[str, Any] = {key: _names(rest.pop(key)) for key in ("accounts", "by") if key in rest}
    if list(rest.get("recipients", {}).values()) == [1]:
        [fields["recipient"]] = rest.pop("recipients")
    return fields | {"parameter": rest.pop("parameter")}


def _sized(line: Part, size: str, rest: dict[str, Any]) -> Part:
    """Types a line's size, unless it is a path, and keeps what is left."""
    is_number = isinstance(rest[size], int | float)
    line.fields["amount"] = as_typed(rest.pop(size), percent=is_percent(line)) if is_number else ""
    line.kept = rest
    return line


def _shock(given: dict[str, Any]) -> Part:
    rest, operation = dict(given), next(name for name in OPERATIONS if name in given)
    line = new_part("shock", operation=operation, **_selection(rest), **_dates(rest, DATES))
    return _sized(line, operation, rest)


def _target(given: dict[str, Any]) -> Part:
    rest, goal = dict(given), next(name for name in GOALS if name in given)
    line = new_part("target", goal=goal, **_selection(rest), **_dates(rest, ("start", "end")))
    line.fields |= dict(zip(("of", "of_by"), _names(rest.pop("of", [])), strict=False))
    line.fields |= {"variable": rest.pop("variable"), "adjust": rest.pop("adjust", "add")}
    line.fields["speed"] = as_typed(rest.pop("speed", None), percent=True)
    return _sized(line, goal, rest)


def _draw(given: dict[str, Any]) -> Part:
    rest, line = dict(given), new_part("draw")
    if "rate" in rest:
        line.fields |= {"varies": "rate", "accounts": _names(rest.pop("rate"))}
    elif f"elasticities.{rest.get('elasticity')}" in SETTABLE:
        line.fields["varies"] = f"elasticities.{rest.pop('elasticity')}"
        line.fields["accounts"] = _names(rest.pop("accounts", []))
    if line.fields["varies"]:
        line.fields |= {name: "true" * rest.pop(name, False) for name in ("relative", "each")}
        line.fields |= {end: as_typed(rest.pop(end), percent=is_percent(line)) for end in ("low", "high")}
        line.fields["distribution"] = rest.pop("distribution", "uniform")
    line.kept = rest
    return line
