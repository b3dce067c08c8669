"""Writes `released/` from a checkout of the first release, commit 7ede766.

    git worktree add ../first-release 7ede766
    python -m tests.promises.record ../first-release [PART...]

Run it to pin something more. A failing pin is never mended by recording a later version.
"""

import argparse
import shutil
import subprocess
import sys
import tempfile
from contextlib import chdir
from pathlib import Path

from tests.promises.pins import RELEASED, THREE_SECTOR, save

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


PARTS = {part.__name__: part for part in (inputs, names, numbers)}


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
        with tempfile.TemporaryDirectory() as scratch, chdir(scratch):
            PARTS[name](given.checkout)


if __name__ == "__main__":
    main()
