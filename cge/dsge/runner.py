"""Runs a file's statements in order."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from cge.common import Message, joined, listing, step, verbatim
from cge.dsge.commands.values import DependsOnSkipped
from cge.dsge.language.errors import Unsupported, located, placed
from cge.dsge.language.keywords import Role
from cge.dsge.language.options import read_options
from cge.dsge.language.source import Place
from cge.dsge.language.syntax import Statement
from cge.dsge.registry import COMMANDS
from cge.dsge.results import Run
from cge.dsge.state import State


def role_of(statement: Statement) -> Role | None:
    """Gives what the statement does, or None for a line of MATLAB."""
    return None if statement.name == "matlab" else COMMANDS[statement.name].role


def statements_to_run(state: State, statements: list[Statement]) -> Iterator[Statement]:
    """Yields Dynare's statements in the order that they run, and deals with MATLAB's on the way."""
    pending = iter([statement for statement in statements if role_of(statement) is not Role.DEFINES])
    if any(statement.name == "matlab" for statement in statements):
        from cge.dsge.matlab.session import dynare_statements

        pending = dynare_statements(state, list(pending), COMMANDS, execute)
    for statement in pending:
        if role_of(statement) is Role.PRESENTS:
            state.skipped[statement.place] = statement.name
        else:
            yield statement


def execute(state: State, statement: Statement) -> Run | None:
    """Checks a statement's options against its record, and runs its handler."""
    command = COMMANDS[statement.name]
    if command.handler is None:
        raise Unsupported(
            placed(statement.place, f"{statement.name} is not supported. Remove it to run what follows.")
        )
    if command.role.calculates:
        check_reliable(state, statement.place, f"stopped before {statement.name}")
    try:
        with located(statement.place, state.system.file), step(verbatim(statement.name)):
            if command.options is not None:
                statement = replace(statement, options=read_options(statement, command.options))
            return command.handler(state, statement)
    except DependsOnSkipped as reason:
        if command.role.calculates:
            raise Unsupported(
                placed(statement.place, f"stopped before {statement.name}, because {reason}.")
            ) from None
        state.mark_unreliable(str(reason))
        return None


def check_reliable(state: State, place: Place | str, stopped: str) -> None:
    """Stops the file if a skipped line may have changed anything that the model depends on."""
    system = state.system
    for name, reason in state.unreliable.items():
        if not name or system.depends_on(name):
            what = (
                f"the parameter {name} is not known: "
                if name
                else "its result may depend on a skipped line: "
            )
            raise Unsupported(
                placed(
                    place, f"{stopped}, because {what}{reason}. Write the values that it gives into the file."
                )
            )


def progress(statements: list[Statement], runs: list[Run]) -> str:
    """Says which of the file's commands gave results, and which did not."""
    ran = {(run.command, run.place): None for run in runs}
    giving_results = (Role.CHECKS, Role.COMPUTES, Role.UNSUPPORTED)
    left = {(one.name, one.place): None for one in statements if role_of(one) in giving_results}

    def named(some: Iterable[tuple[str, Place]]) -> str:
        return listing((f"{name} (line {place.line})" for name, place in some), 12)

    missed = named(command for command in left if command not in ran)
    return f"Ran: {named(ran)}." + (f" No results from: {missed}." if missed else "")


def warn_of_skipped(state: State) -> None:
    """Gives one warning for all the skipped lines. It names any that is not plainly drawing or printing."""
    if not state.skipped:
        return
    spans: list[list] = []
    for place in sorted(state.skipped):
        if spans and spans[-1][0].file == place.file and place.line - spans[-1][1] <= 3:
            spans[-1][1] = place.line
        else:
            spans.append([place, place.line])
    where = [
        (f"{first.file} " if first.file != state.system.file else "")
        + f"{first.line}"
        + (f"-{last}" if last > first.line else "")
        for first, last in spans
    ]
    named = {name: place for place, name in reversed(state.skipped.items()) if name}
    calls = [
        Message("dsge.name_at_line", "{name} (line {line})", name=name, line=place.line)
        for name, place in reversed(named.items())
    ]
    skipped = Message(
        "dsge.skipped",
        "skipped {count} line(s) that plot, print or do other work in MATLAB (line {lines}). No "
        "result given depends on them.",
        count=len(state.skipped),
        lines=listing(where, 12),
    )
    among = Message("dsge.among_skipped", "Among them: {names}.", names=listing(calls, 20))
    state.warn(joined([skipped, among if calls else ""]).at(state.system.file))
