"""Observes what programs are written against: names, signatures, flags, Pyomo names and choices."""

import dataclasses
import inspect
import os
import re
import warnings
from functools import cache
from unittest.mock import patch

import pyomo.environ as pyo

import cge
from tests.promises.pins import HERE, RELEASED, THREE_SECTOR, command

PACKAGES = {"cge": cge, "cge.sam": cge.sam, "cge.dsge": cge.dsge}

# A program cannot call these constructors, since their arguments are objects that it cannot make.
MADE_BY_FUNCTIONS = {
    *("cge.Results", "cge.SweepResults", "cge.Replication", "cge.sam.Multipliers", "cge.dsge.Solution"),
    *("cge.InputError", "cge.NoSolution"),  # these two take what any exception takes
}
PROTOCOLS = ("__getitem__", "_repr_html_", "_repr_svg_")

COMMANDS = [
    *("run", "init", "sweep", "replicate", "app", "dsge run", "dsge data"),
    *("sam check", "sam balance", "sam aggregate", "sam finance", "sam multipliers"),
]

PYOMO_NAMES = """
    output imports exports supply investment consumption employment factor_use
    price activity_price factor_price wage cpi exchange_rate
    income disposable_income saving holdings liabilities
    interest_tax rate_change production_tax sales_tax tariff export_tax factor_tax direct_tax productivity
    factor_supply world_import_price world_export_price foreign_saving saving_rate transfer price_level
    fixed_wage administered_price spread_change policy_rate investment_volume government_consumption
    government_saving world_funds exchange_rate_peg
""".split()  # noqa: SIM905
ELASTICITIES = """
    production intermediate value_added aggregation export armington investment consumption factor_mobility
    portfolio physical financial borrowing saving wage_curve income frisch
""".split()  # noqa: SIM905
PYOMO_SCENARIOS = ("every_tax", "transfer", "wage_curve", "administered_price", "tied_rates")
PYOMO_SCENARIOS += ("investment_driven", "interest_elastic", "fixed_saving", "world_funds", "peg")


def signature(function):
    """Each parameter as "name" or "name=default", under the way that it can be passed."""
    found = {"positional": [], "keyword": [], "variadic": []}
    for one in inspect.signature(function).parameters.values():
        if one.kind in (one.VAR_POSITIONAL, one.VAR_KEYWORD):
            found["variadic"].append("*" if one.kind is one.VAR_POSITIONAL else "**")
        else:
            text = one.name if one.default is one.empty else f"{one.name}={one.default!r}"
            group = "keyword" if one.kind is one.KEYWORD_ONLY else "positional"
            found[group].append(f"/{text}" if one.kind is one.POSITIONAL_ONLY else text)
    return {group: names for group, names in found.items() if names}


def broken_calls(old, new):
    """The ways in which a call that suited the `old` signature could fail or change under the `new`."""

    def keeps(before, after):
        return after == before or ("=" not in before and after.partition("=")[0] == before)

    places, now = old.get("positional", []), new.get("positional", [])
    added = now[len(places) :] + new.get("keyword", [])
    problems = [
        f"{one} is no longer argument {i + 1}"
        for i, one in enumerate(places)
        if i >= len(now) or not keeps(one, now[i])
    ]
    problems += [
        f"{one} is gone or changed"
        for one in old.get("keyword", [])
        if not any(keeps(one, other) for other in added)
    ]
    problems += [
        f"{one} is required" for one in added if "=" not in one and one not in old.get("keyword", [])
    ]
    problems += [f"{one} is gone" for one in old.get("variadic", []) if one not in new.get("variadic", [])]
    if "*" in old.get("variadic", []) and len(now) > len(places):
        problems.append(f"{now[len(places)]} takes what went to *")
    return problems


@cache
def examples():
    """An object of each public class, and of each other class that a public function returns."""
    sam = cge.sam.read(RELEASED / "sam" / "iran-1378.xlsx")
    model = cge.dsge.load(RELEASED / "scenarios" / "dsge" / "musharaka.mod")
    ran, solution = model.run(), model.solve()
    estimable = cge.dsge.load(HERE / "studies" / "estimation.mod")
    with warnings.catch_warnings(action="ignore"):  # the chains are too short to converge
        fit = cge.dsge.estimate(estimable)
    return {
        "cge.Results": cge.run(THREE_SECTOR / "study.toml"),
        "cge.SweepResults": cge.sweep(HERE / "studies" / "sweep.toml", draws=2, workers=1),
        "cge.Replication": cge.replicate("zakat"),
        "cge.sam.Account": sam.accounts[0],
        "cge.sam.Check": cge.sam.check(sam),
        "cge.sam.Multipliers": cge.sam.multipliers(sam),
        "cge.sam.Sam": sam,
        "cge.sam.Stock": sam.stocks[0],
        "cge.dsge.Model": model,
        "cge.dsge.Results": ran,
        "cge.dsge.Run": ran.runs[0],
        "cge.dsge.Solution": solution,
        "cge.dsge.Run.place": ran.runs[0].place,
        "cge.dsge.estimate()": fit,
        "cge.dsge_report()": cge.dsge_report(ran),
        "cge.compare_responses()": cge.compare_responses({"one": solution}, "e_d", ["y"]),
    }


def find(name):
    """A public function or class, or a member of one of the `examples`."""
    owner, _, member = name.rpartition(".")
    return getattr(PACKAGES[owner] if owner in PACKAGES else examples()[owner], member)


def _members(example):
    names = [name for name in dir(example) if not name.startswith("_") or name in PROTOCOLS]
    return [name for name in names if not (isinstance(example, tuple) and hasattr(tuple, name))]


def api():
    names = [f"{home}.{name}" for home, package in PACKAGES.items() for name in package.__all__]
    names += [f"{owner}.{name}" for owner, example in examples().items() for name in _members(example)]
    found = {name: find(name) for name in names}
    return {
        "__all__": {home: sorted(package.__all__) for home, package in PACKAGES.items()},
        "attributes": {name: family(value) for name, value in found.items() if not callable(value)},
        "signatures": {
            name: signature(value)
            for name, value in found.items()
            if callable(value) and name not in MADE_BY_FUNCTIONS
        },
        "fields": {
            name: [field.name for field in dataclasses.fields(find(name))]
            for name in ("cge.sam.Account", "cge.sam.Stock", "cge.sam.Sam", "cge.sam.Check")
        },
    }


def family(value):
    """The standard type that a program can rely on. A subclass of it counts as the same."""
    standard = ("builtins", "pandas", "numpy", "pathlib")
    kind = next(kind for kind in type(value).__mro__ if kind.__module__.partition(".")[0] in standard)
    return "Path" if kind.__name__.endswith("Path") else kind.__name__


def flags(name):
    """What a command's help says of its arguments, in order, and of each flag."""
    with patch.dict(os.environ, COLUMNS="400"):
        done = command(*name.split(), "--help")
    assert done.status == 0, done.err
    found, panel = {"arguments": [], "flags": {}}, ""
    for line in re.sub(r"\x1b\[[\d;]*m", "", done.out).splitlines():
        if title := re.match(r"[╭┌]─ (\w+)", line):
            panel = title[1]
        elif line.startswith("│"):
            default = re.search(r"\[default: ([^(].*?)\]", line)
            facts = {"required": "[required]" in line, "default": default and default[1]}
            if panel == "Arguments":
                found["arguments"].append(facts)
            elif names := re.match(r"│[ *]+((?:--?[\w-]+[ ,]+)+)", line):
                found["flags"] |= dict.fromkeys(re.findall(r"[\w-]+", names[1]), facts)
    return found


def pyomo_names(scenario):
    """The documented components of a scenario's model: each one's kind, and its value at every index."""
    m = cge.build_model(HERE / "studies" / "closures.toml", scenario=scenario)
    components = {name: getattr(m, name, None) for name in PYOMO_NAMES}
    components |= {f"elasticity.{name}": getattr(m.elasticity, name, None) for name in ELASTICITIES}
    return {
        name: {index: [_kind(item), pyo.value(item)] for index, item in component.items()}
        for name, component in components.items()
        if hasattr(component, "items")
    }


def _kind(item):
    if item.is_variable_type():
        return "fixed" if item.fixed else "free"
    return "parameter" if item.is_parameter_type() else "expression"


def choices():
    closures = HERE / "studies" / "closures.toml"
    found = {scenario: cge.choices(closures, scenario=scenario) for scenario in PYOMO_SCENARIOS}
    return found | {"iran": cge.choices(RELEASED / "scenarios" / "iran-property.toml")}
