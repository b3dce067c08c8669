"""Sets fcge up in .venv and runs it. It needs only Python 3.11 or newer.

python start.py              runs the deposit tax in Iran, in the paper's form and with banks
python start.py test [...]   runs the tests
python start.py ARGUMENTS    runs `cge ARGUMENTS`
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXTRAS = {"test": "[test]", "app": "[app]", "sweep": "[dask]"}


def install(extra: str) -> None:
    """Once for each extra, and again when the requirements change or the folder moves."""
    wanted = b"".join((ROOT / name).read_bytes() for name in ("pyproject.toml", "constraints.txt"))
    stamp = ENVIRONMENT / f"installed-{hashlib.sha256(wanted + f'{ROOT}{extra}'.encode()).hexdigest()[:16]}"
    if stamp.exists():
        return
    print("Setting up in .venv. This takes a few minutes, once.", flush=True)
    point_to_checkout()
    if not PYTHON.exists() or subprocess.run([PYTHON, "-m", "pip", "-V"], capture_output=True).returncode:
        venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-e", f".{extra}"]
    # On a Python that is newer than the tested versions, pip would otherwise set out to compile NumPy.
    if subprocess.call([*pip, "--only-binary", ":all:", "-c", "constraints.txt"], cwd=ROOT):
        print("The tested versions do not install on this Python. Trying the newest that do.", flush=True)
        if subprocess.call([*pip, "--prefer-binary"], cwd=ROOT):
            sys.exit("The set-up failed: see pip's messages above, and check the network.")
    point_to_checkout()
    stamp.touch()


def point_to_checkout() -> None:
    """Makes the editable install's path relative.

    pip writes it in UTF-8, but Python before 3.12.4 reads it in the system's code page, and so cannot
    start in a folder with a Persian name.
    """
    for packages in (ENVIRONMENT / "Lib" / "site-packages", *ENVIRONMENT.glob("lib/python*/site-packages")):
        for file in packages.glob("*fcge.pth"):
            file.write_text(os.path.relpath(ROOT, packages) + "\n", encoding="ascii")


def main(command: str = "", *arguments: str) -> int:
    if not command:
        return main("run") or main("run", "iran-banks")
    install(EXTRAS.get(command, ""))
    if command == "test":
        # tests/conftest.py groups the tests, and puts them in order.
        workers = ["-n", "auto", "--dist=loadgroup", "--no-loadscope-reorder"]
        return subprocess.call([PYTHON, "-m", "pytest", *workers, *arguments], cwd=ROOT)
    return subprocess.call([PYTHON, "-m", "cge", command, *arguments])


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("fcge needs Python 3.11 or newer.")
    try:
        sys.exit(main(*sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
