"""The `cge` command. Each subcommand imports its work late, to start fast."""

import atexit
import gc
import io
import sys
from contextlib import suppress
from itertools import pairwise

import typer

from cge.cli import dsge, init, replicate, run, sam, serve, sweep
from cge.common import InputError, Message, NoSolution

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
    try:
        app(prog_name="cge")
    except (InputError, NoSolution) as error:
        print(error, file=sys.stderr)
        _print_translation(error.message, _language_asked(sys.argv))
        sys.exit(2 if isinstance(error, InputError) else 3)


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
