"""Runs a file's statements in order."""

from collections.abc import Iterable, Iterator

from cge.common.messages import Message, joined, listing
from cge.dsge.commands.registry import COMPUTERS, handler
from cge.dsge.commands.values import Doubtful
from cge.dsge.language import keywords
from cge.dsge.language.source import Place
from cge.dsge.language.syntax import Statement
from cge.dsge.results import Run
from cge.dsge.state import State, Unsupported, located

_COMPILED = {*keywords.DECLARATIONS, "model", "steady_state_model", "external_function"}


def statements_to_run(state: State, statements: list[Statement]) -> Iterator[Statement]:
    """Dynare's statements in the order that they run; MATLAB's are dealt with on the way."""
    pending = iter([statement for statement in statements if statement.name not in _COMPILED])
    if any(statement.name == "matlab" for statement in statements):
        from cge.dsge.matlab.session import dynare_statements

        pending = dynare_statements(state, list(pending))
    for statement in pending:
        if statement.name in keywords.PRESENTATION:
            state.skipped[statement.place] = statement.name
        else:
            yield statement


def execute(state: State, statement: Statement) -> Run | None:
    if not (act := handler(statement.name)):
        raise Unsupported(
            f"{statement.place}: {statement.name} is not supported. Remove it to run what follows."
        )
    if statement.name in COMPUTERS:
        check_doubts(state, f"{statement.place}: stopped before {statement.name}")
    try:
        with located(statement.place, state.system.file):
            return act(state, statement)
    except Doubtful as doubt:
        if statement.name in COMPUTERS:
            raise Unsupported(
                f"{statement.place}: stopped before {statement.name}, because {doubt}."
            ) from None
        state.doubt(str(doubt))
        return None


def check_doubts(state: State, stopped: str) -> None:
    system = state.system
    for name, reason in state.doubts.items():
        if not name or system.depends_on(name):
            what = (
                f"the parameter {name} is not known: "
                if name
                else "its result may depend on a skipped line: "
            )
            raise Unsupported(
                f"{stopped}, because {what}{reason}. Write the values that it gives into the file."
            )


def progress(statements: list[Statement], runs: list[Run]) -> str:
    """Which of the file's commands gave results, and which did not."""
    ran = {(run.command, run.place): None for run in runs}
    commands = COMPUTERS.keys() - {"perfect_foresight_setup"} | keywords.UNSUPPORTED
    left = {(one.name, one.place): None for one in statements if one.name in commands}

    def named(some: Iterable[tuple[str, Place]]) -> str:
        return listing((f"{name} (line {place.line})" for name, place in some), 12)

    missed = named(command for command in left if command not in ran)
    return f"Ran: {named(ran)}." + (f" No results from: {missed}." if missed else "")


def warn_of_skipped(state: State) -> None:
    """One warning for them all. It names any that is not plainly drawing or printing."""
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
