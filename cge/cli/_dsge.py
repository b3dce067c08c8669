"""`cge dsge`: Dynare model files."""

import os
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from cge._errors import InputError, NoSolution, suggest
from cge._files import staged
from cge.cli._dsge_data import data

if TYPE_CHECKING:
    from cge.dsge import Results, Run

app = typer.Typer(help="Run Dynare model files.", no_args_is_help=True)
app.command()(data)

FORMATS = ("json",)


@app.callback()
def _group() -> None:
    """Keeps `run` a subcommand while it is the only one."""


@app.command()
def run(
    file: Annotated[str, Argument(help="A .mod file, or a bundled model such as zakat.", metavar="FILE")],
    define: Annotated[
        list[str] | None, Option("-D", "--define", help="Set a macro variable.", metavar="NAME=VALUE")
    ] = None,
    parameter: Annotated[
        list[str] | None, Option("--set", help="Replace a parameter's value.", metavar="NAME=VALUE")
    ] = None,
    out: Annotated[
        Path | None, Option(help="Where to write; results/runs/NAME by default.", metavar="DIR")
    ] = None,
    formats: Annotated[str, Option("--format", help=f"Any of {','.join(FORMATS)}.")] = "json",
    seed: Annotated[int, Option(help="Seeds simulations.", min=0)] = 0,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Print no tables.")] = False,
) -> None:
    """Run a Dynare model file, or a bundled one by name."""
    wanted = _formats(formats)
    # The matrices are small, so threads cost more to start and to wake than they save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from cge.dsge._model import load

    model = load(file, defines=_pairs(define, "-D", "true"))
    folder = out or Path("results", "runs", model.path.stem)
    state, results = model._blank(_numbers(_pairs(parameter, "--set")), seed), model._results()
    state.folder, state.progress = folder, None if quiet else _say
    try:
        model._run(state, results, None if quiet else _show)
    except (InputError, NoSolution) as error:
        _keep_partial(results, folder, str(error))
        raise
    finally:
        for warning in state.warnings:
            _say(f"Warning: {warning}")
    with staged(folder) as scratch:
        _write(results, scratch, wanted)
        written = sorted(path.name for path in scratch.iterdir())
    print(f"Wrote {', '.join(written)} to {folder}")
    if results.stopped:
        raise InputError(
            f"{results.stopped}\nThe results of the {len(results.runs)} command(s) before it are kept."
        )


def _write(results: "Results", folder: Path, formats: list[str]) -> None:
    if "json" in formats:
        results.write_json(folder / "results.json")


def _keep_partial(results: "Results", folder: Path, reason: str) -> None:
    """A failure must neither replace the last good results nor lose those that came before it."""
    if any(run.command not in ("resid", "steady", "check") for run in results.runs):
        results.stopped = reason
        with staged(folder) as scratch:
            results.write_json(scratch / "partial.json")
        _say(f"The results before the failure are in {folder / 'partial.json'}")


def _show(run: "Run") -> None:
    from cge.dsge._printing import run_text

    print(run_text(run, shutil.get_terminal_size((110, 24)).columns), flush=True)


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _formats(text: str) -> list[str]:
    names = text.lower().replace(",", " ").split()
    for name in names or [""]:
        if name not in FORMATS:
            raise InputError(f'--format: "{name}" is not a format. {suggest(name, FORMATS)}')
    return names


def _pairs(given: list[str] | None, option: str, default: str = "") -> dict[str, str]:
    pairs = {}
    for text in given or []:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not name.isidentifier() or not (value := value if equals else default):
            raise InputError(f"{option} {text}: expected NAME=VALUE.")
        pairs[name] = value
    return pairs


def _numbers(pairs: dict[str, str]) -> dict[str, float]:
    try:
        return {name: float(value) for name, value in pairs.items()}
    except ValueError:
        raise InputError("--set: each value must be a plain number, as in --set beta=0.99.") from None
