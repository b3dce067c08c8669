"""Observes what is said of each bad or doubtful input in `messages.toml`."""

import re
import shutil
import tomllib
import warnings
from pathlib import Path

import cge
from tests.promises.pins import HERE, THREE_SECTOR

FILE = HERE / "messages.toml"
CASES = tomllib.loads(FILE.read_text(encoding="utf-8"))

_DATA = '\n[data]\nsam = "sam.csv"\naccounts = "accounts.csv"\nstocks = "stocks.csv"\n'
_CALLS = {
    "run": lambda **options: cge.run("study.toml", **options).notes,
    "sweep": lambda **options: cge.sweep("study.toml", workers=1, **options).notes,
    "read": lambda path="sam.csv", **options: cge.sam.read(path, **options).notes,
    "check": lambda **options: cge.sam.check(cge.sam.read("sam.csv", **options)).warnings,
    "init": lambda **options: cge.run(cge.init("sam.csv", **options)).notes,
    "replicate": lambda name: cge.replicate(name).repairs,
    "dsge": lambda: cge.dsge.load("model.mod").run().warnings,
}
# A later release may offer more choices than the first did.
_CHOICES = re.compile(r"(Choose from:|The bundled studies are:|can pay:) (.+?)(\.(?: |$))", re.MULTILINE)
# These parts depend on the model's size, or on where the solver gave up.
_INCIDENTAL = re.compile(
    r"\d+ equations for \d+ variables|(?<=Not determined: ).*? more"
    r"|(?<=solves up to )\d+|(?<=from holding: ).*"
)


def said(case):
    """Runs a case in the current folder, and returns its error or its notes."""
    shutil.copytree(THREE_SECTOR, Path(), dirs_exist_ok=True)
    study = case.get("study", "")
    files = {"study.toml": study + _DATA * ("data" not in study), **case.get("files", {})}
    for name, old, new in case.get("edits", []):
        text = files.get(name) or Path(name).read_text(encoding="utf-8")
        assert old in text, f"{name} does not have {old!r}"
        files[name] = text.replace(old, new, 1)
    for name, text in files.items():
        Path(name).write_text(text, encoding="utf-8")
    try:
        with warnings.catch_warnings(action="ignore"):
            return {"notes": list(_CALLS[case.get("call", "run")](**case.get("options", {})))}
    except cge.InputError as error:
        return {"InputError": getattr(error, "message", str(error))}
    except cge.NoSolution as error:
        return {"NoSolution": getattr(error, "message", str(error))}


def without_incidentals(text):
    return _INCIDENTAL.sub("...", text)


def without_new_choices(text, old):
    """The text, with each list of choices as it was in `old`, provided that the list has only grown."""
    earlier = _CHOICES.finditer(old)

    def restore(now):
        if (before := next(earlier, None)) is None:
            return now[0]
        was, found = (re.split(r", | and \d+ more", match[2]) for match in (before, now))
        is_cut_short = now[2].endswith(" more")
        kept = set(was) <= set(found) or (is_cut_short and bool(set(filter(None, was)) & set(found)))
        return f"{now[1]} {before[2]}{now[3]}" if kept else now[0]

    return _CHOICES.sub(restore, text)
