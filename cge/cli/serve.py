"""`cge app`: the local web page."""

from importlib.util import find_spec
from pathlib import Path
from typing import Annotated

from typer import Option

from cge.common import InputError, Message, install_command, status_hidden


def app(
    lang: Annotated[str, Option("--lang", help="The language that the page opens in: en or fa.")] = "en",
    port: Annotated[
        int | None,
        Option(
            "--port",
            help="The port on this computer.",
            show_default="8378, or any free one",
            min=0,
            max=65535,
        ),
    ] = None,
    browser: Annotated[bool, Option("--browser/--no-browser", help="Open the page in the browser.")] = True,
    folder: Annotated[
        Path | None,
        Option("--folder", help="Where studies are saved.", show_default="fcge's folder in your user data"),
    ] = None,
) -> None:
    """Open a page on this computer that goes from a workbook to charts."""
    if not all(map(find_spec, ("shiny", "tomli_w", "platformdirs"))):
        raise InputError(
            Message(
                "cli.no_app_extra",
                "The page needs the `app` extra. Install it with: {command}",
                command=install_command("app"),
            )
        )
    from cge.app import serve

    with status_hidden():  # The page shows its own progress.
        serve(lang=lang, port=port, browser=browser, folder=folder)
