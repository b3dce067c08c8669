"""Writes a first study and an accounts table for the user's SAM."""

import json
import os
import textwrap
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from cge.common import InputError, Message, NoSolution, staged, verbatim
from cge.model import Benchmark, Elasticities, calibrate
from cge.sam import (
    INFERRED,
    KINDS,
    ONLY_FLOWS,
    Gdp,
    Reading,
    Sam,
    accounts_rows,
    describe_gaps,
    examine,
    gap_size,
    gdp,
    recast,
    settle,
    write_tables,
)
from cge.scenarios.runner import prepare
from cge.scenarios.study.load import load_study
from cge.scenarios.study.money_draft import suggested_money
from cge.scenarios.study.schema import FORMAT

STUDY, ACCOUNTS = "study.toml", "accounts.csv"

_ELASTICITIES = {
    "production": "between value added and intermediate inputs",
    "value_added": "between factors",
    "armington": "between home goods and imports",
    "export": "between home sales and exports",
    "consumption": "between the goods consumed",
    "factor_mobility": "how easily a factor moves between activities",
    "financial": "between financial instruments",
}
_CLOSURE = {  # what each choice assumes
    "numeraire": {"cpi": "prices are measured against consumer prices"},
    "government": {
        "real_consumption": 'its saving takes up a change in revenue; with "saving_share" it spends it',
        "saving_share": "it spends a change in revenue",
    },
    "government_transfers": {"real": 'grants follow prices; with "income_share" they follow its revenue'},
}
_BALANCE: dict[str, tuple[bool | str | None, str]] = {
    "rounding": (
        "rounding",
        Message("init.rounding", "Its gaps are no more than rounding explains, so each run balances them."),
    ),
    "large": (True, Message("init.large", "It has large gaps, which each run balances, as you asked.")),
}


@dataclass(frozen=True)
class Sample:
    """A first shock to try."""

    name: str
    label: str
    shock: dict[str, Any]


@dataclass(frozen=True)
class Draft:
    study: Path
    accounts: Path
    reading: Reading
    notes: list[str]
    gdp: Gdp
    sample: Sample
    closure: dict[str, str]
    obstacle: str  # why the study will not run until the accounts table is corrected
    money: dict[str, Any] | None = None  # a section that the user may switch on

    def require_runnable(self) -> None:
        if self.obstacle:
            raise InputError(
                Message(
                    "init.not_runnable",
                    "{study} will not run until {accounts} is corrected.\n{obstacle}",
                    study=self.study,
                    accounts=self.accounts,
                    obstacle=self.obstacle,
                )
            )


def init(
    path: str | Path,
    *,
    out: str | Path = ".",
    balance: bool = False,
    force: bool = False,
    sheet: str | None = None,
    cells: str | None = None,
    accounts: str | Path | None = None,
    stocks: str | Path | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    transpose: bool | None = None,
) -> Path:
    """Writes a commented `study.toml` and an `accounts.csv` to review, and returns the study's path.

    `balance` lets the study close gaps that are larger than rounding explains, and `force` replaces earlier
    files. The other options are those of `cge.sam.read`.
    """
    options = {"sheet": sheet, "cells": cells, "accounts": accounts, "stocks": stocks}
    reading = {"decimal": decimal, "encoding": encoding, "transpose": transpose}
    draft = write_draft(path, Path(out), options | reading, balance=balance, force=force)
    draft.require_runnable()
    return draft.study


def write_draft(path: str | Path, out: Path, options: dict[str, Any], *, balance: bool, force: bool) -> Draft:
    if not all(isinstance(x, str | os.PathLike) for x in (path, options["stocks"] or "")):
        raise InputError(
            Message("init.unsaved", "A study file names its tables, so save them first: see `cge.sam.write`.")
        )
    reading = examine(path, **options)
    sam, size = reading.sam, gap_size(reading.sam)
    if size == "large" and not balance:
        fault = Message(
            "init.unbalanced",
            "{gaps}\nThat is more than rounding explains. Look for a missing or mistyped cell, or add "
            "--balance (`balance = true`) to have the study balance it all the same.",
            gaps=describe_gaps(sam),
        )
        raise InputError(next((x for x in sam.notes if x.key == ONLY_FLOWS), fault).at(sam.source))
    balancing, why = _BALANCE.get(size, (None, ""))
    settled = recast(settle(sam, balancing or False))
    notes = [note for note in (*sam.notes, why, *settled.notes[len(sam.notes) :]) if note]
    notes = [note for note in notes if verbatim(note).key not in INFERRED]
    if sam.names("instrument") and not (sam.stocks and any(account.rate for account in sam.accounts)):
        notes.append(
            Message(
                "init.no_rates",
                "To tax interest, give each instrument's `rate` in {accounts}, and a `stocks` table.",
                accounts=ACCOUNTS,
            )
        )
    if _government_pays_activities(sam):
        notes.append(
            Message(
                "init.pays_activities",
                "The government pays some activities directly, which counts as buying their output. If "
                "these are subsidies, enter them as negative taxes in the activities' columns.",
            )
        )
    try:
        (sample, closure), obstacle = _first_that_solves(base := calibrate(settled)), ""
        money = suggested_money(base)
    except (InputError, NoSolution) as error:
        sample, closure, obstacle, money = _PRODUCTIVITY, {"numeraire": "cpi"}, error.message, None
    data = {
        "sam": _as_seen_from(out, path),
        **options,
        "sheet": reading.sheet or None,
        "accounts": ACCOUNTS,
        "stocks": options["stocks"] and _as_seen_from(out, options["stocks"]),
        "transpose": reading.transposed or options["transpose"],
        "transpose_unsure": (reading.transposed and options["transpose"] is None) or None,
        "balance": balancing,
    }
    draft = Draft(out / STUDY, out / ACCOUNTS, reading, notes, gdp(settled), sample, closure, obstacle, money)
    with staged(out) as folder:
        (folder / STUDY).write_text(_study_text(draft, data), encoding="utf-8", newline="\n")
        if not (
            isinstance(options["accounts"], str | os.PathLike) and _is(draft.accounts, options["accounts"])
        ):
            write_tables({"accounts": accounts_rows(sam, with_check=True)}, folder / ACCOUNTS)
        for new in sorted(folder.iterdir(), reverse=True):
            _check_replaceable(out / new.name, new, sam, force)
    return draft


def _government_pays_activities(sam: Sam) -> bool:
    rows, columns = ([sam.position[name] for name in sam.names(kind)] for kind in ("activity", "government"))
    return bool(sam.cells[rows][:, columns].any())


def _is(file: Path, other: str | os.PathLike[str]) -> bool:
    return file.exists() and file.samefile(other)


def _check_replaceable(old: Path, new: Path, sam: Sam, force: bool) -> None:
    if any(_is(old, source) for source in sam.files):
        raise InputError(
            Message(
                "init.is_input",
                "{old} is an input, and inputs are never changed. Choose another folder with --out.",
                old=old,
            )
        )
    if old.is_file() and not force and old.read_bytes() != new.read_bytes():
        raise InputError(
            Message(
                "init.exists",
                "{old} already exists, and may hold your edits. Choose another folder with --out, or "
                "replace it with --force.",
                old=old,
            )
        )


def _as_seen_from(folder: Path, file: str | Path) -> str:
    """A file's path from a folder: relative if the two are near, so that they can be moved together."""
    folder, file = folder.resolve(), Path(file).resolve()
    is_near = file.is_relative_to(folder) or (file.is_relative_to(folder.parent) and len(folder.parts) > 2)
    return (Path(os.path.relpath(file, folder)) if is_near else file).as_posix()


_PRODUCTIVITY = Sample(
    "productivity", "Productivity rises by 1% everywhere", {"parameter": "productivity", "multiply": 1.01}
)


def _first_that_solves(base: Benchmark) -> tuple[Sample, dict[str, str]]:
    """Solves the sample scenario, and falls back on a milder shock or closure if it has no solution."""
    trials = [(sample, closure) for closure in _closures(base) for sample in (_sample(base), _PRODUCTIVITY)]
    for trial in trials[:-1]:
        with suppress(InputError, NoSolution):
            return _solved(base, *trial)
    return _solved(base, *trials[-1])


def _solved(base: Benchmark, sample: Sample, closure: dict[str, str]) -> tuple[Sample, dict[str, str]]:
    study = load_study({"closure": closure, "scenario": [{"name": sample.name, "shock": [sample.shock]}]})
    [experiment] = prepare(study, base)
    experiment.economy.check_base(experiment.base_year)
    experiment.solve()
    return sample, closure


def _closures(base: Benchmark) -> list[dict[str, str]]:
    """Lists the closures to try. In the first, a new tax does not buy more services or grants by itself."""
    governments = [base.institutions[name] for name in base.of_kind("government")]
    closure = {"numeraire": "cpi"}
    if not governments:
        return [closure]
    grants = {"government_transfers": "real"} if any(g.transfers for g in governments) else {}
    can_save = all(g.savings for g in governments) and any(g.consumption.goods for g in governments)
    rules = ["real_consumption"] * can_save + ["saving_share"]
    return [closure | {"government": rule} | grants for rule in rules]


def _sample(base: Benchmark) -> Sample:
    """A change in a tax that this economy has or could have, and else in its productivity."""
    interest = {
        n: (paper.rate or 0)
        * sum(paper.holders[h].mean for h in base.of_kind("household") if h in paper.holders)
        for n, paper in base.instruments.items()
        if paper.has_stocks
    }
    if not base.government:
        return _PRODUCTIVITY
    if max(interest.values(), default=0) > 0:
        name = max(interest, key=lambda n: interest[n])
        shock = {"parameter": "interest_tax", "accounts": [name], "set": 0.1}
        return Sample("interest_tax", f"A 10% tax on the interest from {name}", shock)
    if any(tax.rate > 0 for tax in base.taxes["tariff"].values()):
        return Sample("no_tariffs", "Tariffs are abolished", {"parameter": "tariff", "multiply": 0.0})
    shock = {"parameter": "sales_tax", "add": 0.01}
    return Sample("sales_tax", "Sales tax rises by one point on every commodity", shock)


def _study_text(draft: Draft, data: dict[str, Any]) -> str:
    sam, sample = draft.reading.sam, draft.sample
    wanted = {
        "armington": sam.names("world"),
        "export": sam.names("world"),
        "financial": sam.names("instrument"),
    }
    elasticities = [
        f"{name} = {Elasticities.model_fields[name].default}".ljust(24) + f"# {meaning}"
        for name, meaning in _ELASTICITIES.items()
        if wanted.get(name, True)
    ]
    good = _toml(next(iter(sam.names("activity", "sector")), "farming"))
    review = (
        " They were inferred: review them. Results carry a warning while any is marked unsure."
        if draft.reading.inferred
        else ""
    )
    remark = "  # delete this line once you have checked that the rows pay the columns"
    # Under [money] the anchor replaces the numeraire, which is the default anyway.
    closure = {key: word for key, word in draft.closure.items() if not (draft.money and key == "numeraire")}
    lines = [
        f"# Run this study with: cge run {STUDY}",
        f"format = {FORMAT}",
        "",
        "[data]",
        *(line for note in draft.notes for line in _comment(note)),
        *_comment(f"The accounts' kinds are in {ACCOUNTS}.{review} The choices are: {', '.join(KINDS)}."),
        *(line + remark * line.startswith("transpose_unsure") for line in _keys(data)),
        "",
        "[elasticities]",
        "# Conventional values, not estimates for this economy. To give an account its own:",
        f"# value_added = {{ default = 0.8, {good} = 0.5 }}",
        *elasticities,
        "",
        "[closure]",
        *(f'{key} = "{word}"'.ljust(34) + f"# {_CLOSURE[key][word]}" for key, word in closure.items()),
        "",
        *_money_lines(draft.money),
        "# A sample to change or copy. A scenario may have several shocks.",
        "[[scenario]]",
        *_keys({"name": sample.name, "label": sample.label}),
        "",
        "[[scenario.shock]]",
        "# Give one of set, add and multiply; 0.1 is 10%. Without `accounts`, it applies to all.",
        *_keys(sample.shock),
    ]
    return "\n".join(lines) + "\n"


def _money_lines(money: dict[str, Any] | None) -> list[str]:
    advice = (
        "This SAM has a central bank. To model banks, money and the price level, remove the # from the lines "
        "below. The roles are guessed from names and balance sheets, and the reserve ratio is the banks' "
        "mean: check them, and give `expected_inflation`. See docs/money.md."
    )
    return [*_comment(advice), "# [money]", *(f"# {line}" for line in _keys(money)), ""] if money else []


def _comment(text: str) -> list[str]:
    printable = "".join(letter if letter >= " " and letter != "\x7f" else " " for letter in text)
    return [f"# {line}" for line in textwrap.wrap(printable, 108)]


def _keys(table: dict[str, Any]) -> list[str]:
    return [f"{key} = {_toml(value)}" for key, value in table.items() if value is not None]


def _toml(value: Any) -> str:
    """A value as TOML, which writes texts, numbers, truth values and lists as JSON does."""
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(item)}" for key, item in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
