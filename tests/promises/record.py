"""Writes `released/` from a checkout of the first release, commit 7ede766.

    git worktree add ../first-release 7ede766
    python -m tests.promises.record ../first-release [PART...]

Run it to pin something more. A failing pin is never mended by recording a later version.
"""

import argparse
import base64
import json
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from contextlib import chdir, contextmanager
from pathlib import Path

from tests.promises.pins import HERE, RELEASED, THREE_SECTOR, command, save

RELEASE = "7ede766"


def inputs(checkout):
    """Copies, because the bundled data and studies may be improved."""
    files = [*checkout.glob("scenarios/*.toml"), checkout / "sam" / "iran-1378.xlsx"]
    files += [file for file in checkout.glob("scenarios/dsge/*") if file.suffix in (".mod", ".inc", ".csv")]
    for file in files:
        copy = RELEASED / file.relative_to(checkout)
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(file, copy)
    unused = shutil.ignore_patterns("expected.csv")
    shutil.copytree(checkout / "tests/data/three-sector", THREE_SECTOR, ignore=unused, dirs_exist_ok=True)


def names(_checkout):
    from tests.promises import surface

    save("api.json", surface.api())
    save("flags.json", {name: surface.flags(name) for name in surface.COMMANDS})
    save("pyomo.json.gz", {name: surface.pyomo_names(name) for name in surface.PYOMO_SCENARIOS})
    save("choices.json.gz", surface.choices())


def numbers(_checkout):
    from tests.promises import figures

    for name in figures.STUDIES:
        save(f"study-{name}.json.gz", figures.study(name))
    save("extended-model.json.gz", figures.extended_model())
    save("dsge.json.gz", {name: figures.model(name) for name in figures.MODELS})
    save("sam-tools.json.gz", figures.sam_tools())


def files(_checkout):
    from tests.promises import outputs

    found = {}
    for name in outputs.COMMANDS:
        with _in_scratch():
            found[name] = outputs.written(name)
    save("outputs.json.gz", found)


def wording(_checkout):
    from tests.promises.messages import CASES, FILE, said

    parts = [FILE.read_text(encoding="utf-8").partition("\n\n")[0] + "\n"]  # the opening comment
    for name, case in CASES.items():
        with _in_scratch():
            entries = case | {"said": said(case)}
        parts.append(f"[{name}]\n" + "".join(_toml_lines(entries)))
    FILE.write_text("\n".join(parts), encoding="utf-8", newline="\n")


def _toml_lines(entries, prefix=""):
    for key, value in entries.items():
        name = prefix + (key if key.isidentifier() else json.dumps(key))
        yield from (
            _toml_lines(value, f"{name}.") if isinstance(value, dict) else [f"{name} = {_toml(value)}\n"]
        )


def _toml(value):
    """Text is written without escapes where it can be, so that it is easy to read and to search for."""
    if isinstance(value, list):
        return (
            "[\n"
            + "".join(
                f"    {_toml(item) if isinstance(item, str) else json.dumps(item)},\n" for item in value
            )
            + "]"
        )
    if not isinstance(value, str) or not value.replace("\n", "").isprintable():
        return json.dumps(value)
    return f"'''\n{value}'''" if "\n" in value else f"'''{value}'''" if "'" in value else f"'{value}'"


def stored(_checkout):
    import cge
    from tests.promises import figures, stores
    from tests.promises.stores import STORED

    shutil.rmtree(STORED, ignore_errors=True)
    cge.run(THREE_SECTOR / "study.toml", out=STORED / "run", formats="csv")
    command("dsge", "run", HERE / "studies" / "commands.mod", "--out", STORED / "dsge", "--format", "json")
    cge.sam.write(cge.sam.read(stores.SAMS["bundled"]), stores.SAMS["workbook"])
    cge.sam.write(cge.sam.read(THREE_SECTOR / "sam.csv", **figures.side_tables()), stores.SAMS["csv"])
    with chdir(STORED):
        study = cge.init("sam/sam.csv", out="init").resolve()
    found = {
        "sams": {name: stores.sam(name) for name in stores.SAMS},
        "init": cge.run(study).table,
        "zip": _study_zip(STORED / "study.zip"),
        "sampler": _stopped_sampler(STORED / "sampler-stopped"),
    }
    for name, draws in (("sweep-finished", None), ("sweep-stopped", stores.LONG_SWEEP)):
        found[name] = stores.sweep_figures(stores.swept(name, draws))
        shutil.copytree(Path(name, "sweep"), STORED / name / "sweep")
    # A sweep's files appear whole and in order, so this is what an interruption after the first leaves.
    for file in STORED.glob("sweep-stopped/sweep/*/*.parquet"):
        if (file.parent.name, file.name) != ("draws", "001-0000001.parquet"):
            file.unlink()
    save("stored.json.gz", found)


def _study_zip(file):
    """Uploads the three tables, corrects an interest rate, and downloads the study."""
    import cge
    from tests.promises import page

    def upload(table):
        content = base64.b64encode((THREE_SECTOR / f"{table}.csv").read_bytes()).decode()
        return ["upload", table, f"{table}.csv", content], {}

    correction = ["correct"], {"account-24": {"kind": "instrument", "rate": "15"}}
    with page.serving(Path()) as port:
        found = page.downloads(port, *map(upload, ("sam", "accounts", "stocks")), correction)
    file.write_bytes(found["study"].body)
    with zipfile.ZipFile(file) as package:
        package.extractall("unzipped")
    return cge.run("unzipped/study.toml").table


def _stopped_sampler(folder):
    """Kills a long estimation once it has saved draws. The figures come from a run that is not stopped."""
    from tests.promises import page, stores

    program = (
        "import sys, cge; "
        "cge.dsge.estimate(cge.dsge.load(sys.argv[1]), options={'mh_replic': 10**5}, folder=sys.argv[2])"
    )
    state = folder / "checkpoints" / "estimation-1" / "state.json"

    def done():
        chains = json.loads(state.read_bytes()).get("chains", []) if state.exists() else []
        return max((chain["done"] for chain in chains), default=0)

    with subprocess.Popen(
        [sys.executable, "-c", program, stores.ESTIMATION, folder], env=page.environment()
    ) as run:
        while run.poll() is None and not done():
            time.sleep(0.01)
        run.kill()
    length = done() + 100
    return {"length": length, "figures": stores.chain_figures(stores.estimated(None, length))}


@contextmanager
def _in_scratch():
    with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
        yield


PARTS = {part.__name__: part for part in (inputs, names, numbers, files, wording, stored)}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("checkout", type=lambda path: Path(path).resolve())
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; by default, all")
    given = parser.parse_args()
    if unknown := set(given.parts) - set(PARTS):
        parser.error(f"there is no part {', '.join(sorted(unknown))}")
    git = ["git", "-C", given.checkout, "diff", "--quiet", RELEASE]
    if subprocess.run(git, check=False).returncode:
        parser.error(f"{given.checkout} is not an unchanged checkout of {RELEASE}")
    # The parts import cge late, so that they find the release's.
    sys.path.insert(0, str(given.checkout))
    sys.dont_write_bytecode = True
    for name in given.parts or PARTS:
        with _in_scratch():
            PARTS[name](given.checkout)


if __name__ == "__main__":
    main()
