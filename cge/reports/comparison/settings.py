"""Finds the inputs and the assumptions in which two runs differ."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from pydantic import BaseModel

from cge.model import ELASTICITIES, SECTIONS, Closure
from cge.reports.comparison.stored import Change, Record, StoredScenario
from cge.scenarios import Analysis, Dynamics, Sweep

Path = tuple[str, ...]

_SCHEMAS: dict[str, type[BaseModel]] = {"closure": Closure, "dynamics": Dynamics, "sweep": Sweep}
_SCHEMAS |= {"analysis": Analysis} | {name: section.schema for name, section in SECTIONS.items()}
_WORDS_ONLY = ("label", "note", "note_fa")


class Setting(NamedTuple):
    """A setting that differs. A run that lacks it has None."""

    scenario: str  # blank, where it is the whole study's
    path: Path  # such as ("closure", "factors", "labour")
    first: Any
    second: Any


def inputs(first: Record, second: Record) -> Iterator[Setting]:
    """Gives the files whose contents differ, by SHA-256, and the options with which they were read."""
    files = [[(each.file, each.sha256) for each in run.inputs] for run in (first, second)]
    # A file that has only been renamed is the same input.
    ours, theirs = (
        {name: digest for name, digest in own if digest not in {same for _, same in other}}
        for own, other in (files, files[::-1])
    )
    yield from _differing("", ("file",), ours, theirs)
    for key in ("data", "unit", "rates"):
        ours, theirs = getattr(first, key), getattr(second, key)
        shared = {name: rate for name, rate in ours.items() if name in theirs} if key == "rates" else ours
        yield from _differing(
            "", (key,), shared, {n: theirs[n] for n in shared} if key == "rates" else theirs
        )


def of_study(first: Record, second: Record) -> Iterator[Setting]:
    for key in ("version", "solver"):
        yield from _differing("", (key,), getattr(first, key), getattr(second, key))
    for name in {**first.settings, **second.settings}:
        yield from _section("", name, first.settings.get(name), second.settings.get(name))


def of_scenario(name: str, first: StoredScenario, second: StoredScenario) -> Iterator[Setting]:
    for kind in ("shocks", "targets"):
        yield from _changes(name, kind, getattr(first, kind), getattr(second, kind))
    for key in ("start", "phase_in", "end"):
        yield from _differing(name, (key,), getattr(first, key, None), getattr(second, key, None))
    for key in ("closure", *SECTIONS):
        yield from _section(name, key, getattr(first, key, None), getattr(second, key, None))
    for key in {**first.elasticities, **second.elasticities}:
        yield from _elasticity(name, key, first.elasticities.get(key), second.elasticities.get(key))


def _section(scenario: str, name: str, first: Any, second: Any) -> Iterator[Setting]:
    """A key that an earlier release did not write had its default there."""
    if name in _SCHEMAS and isinstance(first, dict) and isinstance(second, dict):
        fields = _SCHEMAS[name].model_fields
        usual = {
            key: f.get_default(call_default_factory=True) for key, f in fields.items() if not f.is_required()
        }
        for key in {**first, **second}:
            ours, theirs = (given.get(key, usual.get(key)) for given in (first, second))
            yield from _differing(scenario, (name, key), ours, theirs, usual.get(key))
    elif name in _SCHEMAS and (first is None) != (second is None):
        yield Setting(scenario, (name,), first is not None, second is not None)
    else:
        yield from _differing(scenario, (name,), first, second)


def _elasticity(
    scenario: str, name: str, first: Mapping[str, float] | None, second: Mapping[str, float] | None
) -> Iterator[Setting]:
    """Gives a row for each pair of values, with the accounts that have it unless all do."""
    usual = ELASTICITIES[name].default if name in ELASTICITIES else None
    ours, theirs = first or dict.fromkeys(second or (), usual), second or dict.fromkeys(first or (), usual)
    pairs: dict[tuple[Any, Any], list[str]] = {}
    for account in (account for account in ours if account in theirs):
        pairs.setdefault((ours[account], theirs[account]), []).append(account)
    for pair, accounts in pairs.items():
        if pair[0] != pair[1]:
            yield Setting(scenario, ("elasticities", name, *[", ".join(accounts)] * (len(pairs) > 1)), *pair)


def _changes(scenario: str, kind: str, first: list[Change], second: list[Change]) -> Iterator[Setting]:
    """Pairs shocks or targets by what they move. Their order counts, since shocks apply in turn."""
    ours, theirs = _by_subject(first), _by_subject(second)
    for subject in {**ours, **theirs}:
        if ours.get(subject) != theirs.get(subject):
            yield Setting(scenario, (kind, *subject), ours.get(subject), theirs.get(subject))
    for parameter in dict.fromkeys(subject[0] for subject in ours) if kind == "shocks" else ():
        orders = [
            [s[1] for s in own if s in ours and s in theirs and s[0] == parameter] for own in (ours, theirs)
        ]
        if orders[0] != orders[1]:
            yield Setting(scenario, ("order", parameter), *orders)


def _by_subject(changes: list[Change]) -> dict[Path, dict[str, Any]]:
    found, seen = {}, Counter[Path]()
    for change in changes:
        whom = " / ".join(", ".join(sorted(names or ())) for names in (change.accounts, change.by))
        subject = (change.parameter, whom.removesuffix(" / "))
        seen[subject] += 1
        keys = change.model_dump(exclude={"parameter", "accounts", "by", *_WORDS_ONLY}, exclude_none=True)
        if keys.get("adjust") == "add":
            del keys["adjust"]
        found[(*subject, *[f"#{seen[subject]}"] * (seen[subject] > 1))] = keys
    return found


def _differing(scenario: str, path: Path, first: Any, second: Any, usual: Any = None) -> Iterator[Setting]:
    """Goes down into tables. One value stands for a table by account with that default."""
    if path[-1] in _WORDS_ONLY and len(path) == 2 and path[0] == "output":
        return
    if isinstance(first, dict) or isinstance(second, dict):
        ours, theirs = (
            x if isinstance(x, dict) else {} if x is None else {"default": x} for x in (first, second)
        )
        otherwise = [own.get("default", None if isinstance(usual, dict) else usual) for own in (ours, theirs)]
        for key in {**ours, **theirs}:
            yield from _differing(
                scenario, (*path, key), ours.get(key, otherwise[0]), theirs.get(key, otherwise[1])
            )
    elif _unordered(first) != _unordered(second):
        yield Setting(scenario, path, first, second)


def _unordered(value: Any) -> Any:
    is_names = isinstance(value, list) and all(isinstance(item, str) for item in value)
    return (sorted(value) or None) if is_names else value
