"""The `cge` command. Each subcommand imports its work late, to start fast."""

import atexit
import gc
import io
import logging
import os
import sys
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from pkgutil import resolve_name
from typing import Any

from cge.common import (
    InputError,
    Message,
    NoSolution,
    import_sparing,
    is_full_disk,
    status_hidden,
    status_line,
    unfit_name,
    verbatim,
    writing_error,
)

# Each subcommand's module in this package, and the function or group of commands there.
COMMANDS = {
    "init": "init:init",
    "run": "run:run",
    "sweep": "sweep:sweep",
    "compare": "compare:compare",
    "replicate": "replicate:replicate",
    "app": "serve:app",
    "sam": "sam:app",
    "dsge": "dsge:app",
}


def app(arguments: list[str] | None = None, **options: Any) -> Any:
    """Runs a command line. If it names a subcommand, the others are not loaded."""
    import typer

    group = typer.Typer(
        help="Tax policy analysis with financial CGE models and Dynare files.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        callback=lambda: None,  # Typer would otherwise take a lone subcommand for the whole command.
    )
    first = (sys.argv[1:] if arguments is None else arguments)[:1]
    for name in [name for name in first if name in COMMANDS] or COMMANDS:
        command = resolve_name(f"cge.cli.{COMMANDS[name]}")
        if isinstance(command, typer.Typer):
            group.add_typer(command, name=name)
        else:
            group.command(name)(command)
    return group(arguments, **options)


def main_and_leave() -> None:
    """Runs the command as a whole process, which need not free its objects one by one before it ends."""
    leave = atexit.register(_leave)  # first, so that all other tidying comes before it
    try:
        main()
    except BaseException as end:
        if not (isinstance(end, SystemExit) and end.code in (0, None)):
            atexit.unregister(leave)
        raise


def _leave() -> None:
    with suppress(OSError, ValueError):  # Python reports a stream that has closed.
        for stream in filter(None, (sys.stdout, sys.stderr)):
            stream.flush()
        os._exit(0)


def main() -> None:
    # Imports and models are many small objects that live to the end. Searching them for garbage is wasted.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
    # Pydantic would read the metadata of every installed package, in search of plug-ins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "1")
    import_sparing("pydantic.plugin._loader", "importlib.metadata")
    for stream in (sys.stdout, sys.stderr):
        # A Windows pipe or an old console cannot show Persian names, and must not crash on them.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    log, notices = logging.getLogger("cge"), _Notices()
    log.addHandler(notices)
    try:
        _run()
    except (InputError, NoSolution) as error:
        _tell(error.message)
        sys.exit(2 if isinstance(error, InputError) else 3)
    finally:
        log.removeHandler(notices)


def _run() -> None:
    """Runs the command, and words two faults of the computer that any of its steps may meet."""
    try:
        with status_line():
            app(prog_name="cge")
    except UnicodeEncodeError as error:
        raise InputError(unfit_name(error)) from None
    except OSError as error:
        if not is_full_disk(error):
            raise
        raise writing_error(error, Path(error.filename).parent if error.filename else Path.cwd()) from None


class _Notices(logging.Handler):
    """Prints what the library has to say in passing, such as that it has set a file aside."""

    def emit(self, record: logging.LogRecord) -> None:
        _tell(record.msg if isinstance(record.msg, Message) else verbatim(record.getMessage()))


@status_hidden()
def _tell(message: Message) -> None:
    print(message, file=sys.stderr)
    _print_translation(message, _language_asked(sys.argv))


def _language_asked(arguments: list[str]) -> str:
    """The value of --lang, which every command that has it spells alike."""
    words = [word for argument in arguments for word in argument.split("=", 1)]
    return next((value for option, value in reversed(list(pairwise(words))) if option == "--lang"), "en")


def _print_translation(message: Message, code: str) -> None:
    """Follows an error with its translation, if it has one that the terminal can carry."""
    from cge.common import language, language_codes

    if code not in language_codes():
        return
    text = language(code).worded(message).replace("\u200e", "")
    if text != message:
        with suppress(UnicodeEncodeError):
            text.encode(sys.stderr.encoding or "utf-8")
            print(f"\n{text}", file=sys.stderr)
