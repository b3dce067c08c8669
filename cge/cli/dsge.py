"""`cge dsge`: Dynare model files."""

import os
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer
from typer import Argument, Option

from cge.cli.dsge_data import data
from cge.common import InputError, Message, NoSolution, staged, status_hidden, step
from cge.files import formats_among

if TYPE_CHECKING:
    from cge.dsge import Model, Results, Run, State

app = typer.Typer(help="Run Dynare model files.", no_args_is_help=True)
app.command()(data)

FORMATS = {"json": "results.json", "xlsx": "results.xlsx", "html": "report.html"}
_OSR = "Optimal rules"


@app.callback()
def _group() -> None:
    """Makes `dsge` a group of subcommands, with no options of its own."""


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
    formats: Annotated[str, Option("--format", help=f"Any of {','.join(FORMATS)}.")] = "json,xlsx,html",
    lang: Annotated[str, Option(help="The language of the report and the workbook: en or fa.")] = "en",
    seed: Annotated[int, Option(help="Seeds simulations.", min=0)] = 0,
    quiet: Annotated[bool, Option("--quiet", "-q", help="Print no tables.")] = False,
    starts: Annotated[
        int | None, Option(help="How many searches osr makes; 8 by default.", min=1, rich_help_panel=_OSR)
    ] = None,
    frontier: Annotated[
        str, Option(help="Trace osr's variance frontier.", metavar="VAR,VAR", rich_help_panel=_OSR)
    ] = "",
) -> None:
    """Run a Dynare model file, or a bundled one by name."""
    wanted = _formats(formats)
    # The matrices are small, so threads cost more to start and to wake than they save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from cge.dsge import load, progress

    with step(Message("progress.model_file", "Reading the model file")):
        model = load(file, defines=_pairs(define, "-D", "true"))
    folder = out or Path("results", "runs", model.path.stem)
    state, results = model._blank(_numbers(_pairs(parameter, "--set")), seed), model._results()
    state.folder, state.progress = folder, None if quiet else _say
    _set_search(model, state, starts, frontier)
    _check_documents(model, folder, wanted, lang)
    try:
        with step(Message("progress.running", "Running {name}", name=model.path.name)):
            model._run(state, results, None if quiet else _show)
    except (InputError, NoSolution) as error:
        _keep_partial(results, folder, str(error))
        if results.runs:
            _say(progress(model._statements, results.runs))
        raise
    finally:
        for warning in state.warnings:
            _say(f"Warning: {warning}")
    with staged(folder, maker="dsge") as scratch:
        _write(results, scratch, wanted, lang)
        written = sorted(path.name for path in scratch.iterdir())
    print(f"Wrote {', '.join(written)} to {folder}")
    if stale := [name for name in FORMATS.values() if name not in written and (folder / name).is_file()]:
        _say(f"Warning: these files in {folder} are from an earlier run: {', '.join(stale)}.")
    if results.stopped:
        raise InputError(
            f"{results.stopped}\nThe results before it are kept. {progress(model._statements, results.runs)}"
        )


@app.command()
def welfare(
    file: Annotated[str, Argument(help="The model with a planner, or a bundled one.", metavar="FILE")],
    consumption: Annotated[str, Option(help="Consumption in planner_objective.", metavar="VAR,VAR")],
    rule: Annotated[str | None, Option(help="The model with the rule, if not FILE.", metavar="FILE")] = None,
    define: Annotated[
        list[str] | None,
        Option("-D", "--define", help="Set a macro variable of the rule.", metavar="NAME=VALUE"),
    ] = None,
    parameter: Annotated[
        list[str] | None, Option("--set", help="Replace a parameter of the rule.", metavar="NAME=VALUE")
    ] = None,
    in_logs: Annotated[bool, Option("--in-logs", help="The variables are logs of consumption.")] = False,
) -> None:
    """Give a simple rule's welfare cost against the optimal policy, in consumption."""
    from cge.dsge import cost_grid, load
    from cge.reports.terminal import grid_lines

    if not (rule or define):
        raise InputError("name the rule: another file with --rule, or this file's switch for it with -D.")
    simple = load(rule or file, defines=_pairs(define, "-D", "true"))
    names = [name.strip() for name in consumption.split(",")]
    with step(Message("progress.welfare", "Finding the welfare cost")):
        grid = cost_grid(simple, load(file), names, in_logs, _numbers(_pairs(parameter, "--set")))
    print(*grid_lines(grid, 110), sep="\n")
    print("\nThe first row compares the two long runs. The others start from the rule's steady state, and so")
    print("count the transition; they are empty if none is found.")


def _set_search(model: "Model", state: "State", starts: int | None, frontier: str) -> None:
    """Hands --starts and --frontier to osr. Dynare has no such options, so they stay out of the file."""
    from cge.dsge import RuleProblem

    problem = state.memory(RuleProblem)
    problem.starts, problem.frontier = starts or problem.starts, frontier.replace(",", " ").split()
    if (starts or problem.frontier) and not any(statement.name == "osr" for statement in model._statements):
        raise InputError(f"{model.path.name} has no osr command, which --starts and --frontier are for.")


def _check_documents(model: "Model", folder: Path, formats: list[str], lang: str) -> None:
    """Refuses an unknown language, or a workbook that would replace the data, before a long run."""
    if lang != "en":
        from cge.common import language

        language(lang)
    book = folder / FORMATS["xlsx"]
    for name in (statement.options.get("datafile") for statement in model._statements):
        data = model.path.parent / f"{str(name).removesuffix('.xlsx')}.xlsx"
        if "xlsx" in formats and data.is_file() and book.is_file() and data.samefile(book):
            raise InputError(f"{book} holds this model's data, and would be replaced. Choose another folder.")


@step(Message("progress.writing", "Writing the results"))
def _write(results: "Results", folder: Path, formats: list[str], lang: str) -> None:
    if "json" in formats:
        results.write_json(folder / "results.json")
    if set(formats) - {"json"}:
        from cge.reports.dsge import View, write

        write(View(results, lang), folder, formats)


def _keep_partial(results: "Results", folder: Path, reason: str) -> None:
    """Writes the results before a failure to partial.json, and leaves the last good results in place."""
    from cge.dsge import COMMANDS, Role

    if any(COMMANDS[run.command].role is not Role.CHECKS for run in results.runs):
        results.stopped = reason
        with staged(folder, maker="dsge") as scratch:
            results.write_json(scratch / "partial.json")
        _say(f"The results before the failure are in {folder / 'partial.json'}")


@status_hidden()
def _show(run: "Run") -> None:
    from cge.reports.terminal import run_text

    print(run_text(run, shutil.get_terminal_size((110, 24)).columns), flush=True)


@status_hidden()
def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _formats(text: str) -> list[str]:
    try:
        return formats_among(FORMATS, text)
    except InputError as error:
        problem = Message(
            "dsge.not_a_format",
            '"{name}" is not a format. {hint}',
            name=error.message.values["name"],
            hint=error.message.values["hint"],
        )
        raise InputError(problem.at("--format")) from None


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
