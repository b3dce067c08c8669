"""The record of a Dynare command, and the decorator that declares one on its handler."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TypeVar

from cge.dsge.language.keywords import Form, Keyword, Role
from cge.dsge.language.options import Kind
from cge.dsge.language.syntax import Statement
from cge.dsge.results import Run
from cge.dsge.state import State

Handler = Callable[[State, Statement], Run | None]
AnyHandler = TypeVar("AnyHandler", bound=Handler)


@dataclass(frozen=True, kw_only=True)
class Command(Keyword):
    """All that is known of a command, a block or a declaration."""

    handler: Handler | None = None
    options: Mapping[str, Kind] | None = None  # any other is refused; with None, they are not looked at
    rewrites_model: bool = False  # Dynare applies it to the model before any command, wherever it stands


# Filled as the modules that `cge.dsge.registry` lists are imported. Import it from there.
COMMANDS: dict[str, Command] = {}


def declare(record: Command) -> None:
    """Adds a record. One that supports a command takes the place of one that refuses it."""
    earlier = COMMANDS.get(record.name)
    if earlier is None or earlier.role is Role.UNSUPPORTED:
        COMMANDS[record.name] = record
    elif record.role is not Role.UNSUPPORTED:
        raise ValueError(f"The command {record.name} is declared twice.")


def command(
    name: str,
    role: Role,
    options: Mapping[str, Kind] | None,
    *,
    form: Form = Form.OPTIONS,
    rows: str = "",
    matlab_function: bool = False,
    formula: str = "",
) -> Callable[[AnyHandler], AnyHandler]:
    """Declares a command on its handler, which is given the statement with its options checked and read."""

    def declared(handler: AnyHandler) -> AnyHandler:
        declare(
            Command(
                name=name,
                role=role,
                options=options,
                form=form,
                rows=rows,
                matlab_function=matlab_function,
                formula=formula,
                handler=handler,
            )
        )
        return handler

    return declared
