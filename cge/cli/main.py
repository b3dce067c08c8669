"""The `cge` command. Each subcommand imports its work late, to start fast."""

import atexit
import gc
import io
import logging
import sys
from contextlib import suppress
from itertools import pairwise
from pathlib import Path

import typer

from cge.cli import dsge, init, replicate, run, sam, serve, sweep
from cge.common import (
    InputError,
    Message,
    NoSolution,
    is_full_disk,
    status_hidden,
    status_line,
    unfit_name,
    verbatim,
    writing_error,
)

app = typer.Typer(
    help="Tax policy analysis with financial CGE models and Dynare files.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
)
app.command("init")(init.init)
app.command("run")(run.run)
app.command("sweep")(sweep.sweep)
app.command("replicate")(replicate.replicate)
app.command("app")(serve.app)
app.add_typer(sam.app, name="sam")
app.add_typer(dsge.app, name="dsge")


def main() -> None:
    # Imports and models are many small objects that live to the end. Searching them for garbage is wasted.
    gc.set_threshold(500_000)
    atexit.register(gc.freeze)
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
