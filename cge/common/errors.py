"""The two ways in which a run can fail."""

import os
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from cge.common.messages import Message, verbatim


class _Failure(Exception):
    @property
    def message(self) -> Message:
        """The error as data: its `key`, `values`, `place` and `choices`."""
        return verbatim(self.args[0] if self.args and isinstance(self.args[0], Message) else str(self))


class InputError(_Failure, ValueError):
    """A file or setting is wrong. The message says where, what, and how to fix it."""


class NoSolution(_Failure, RuntimeError):
    """The input is valid, but no solution passed the checks.

    If a dynamic run fails after its first year, `kept` has the results of the years before.
    """

    kept: Any = None


@contextmanager
def located(*place: object) -> Iterator[None]:
    """Puts these steps before the place of any error that is raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(error.message.at(*place)) from None
    except NoSolution as error:
        raise NoSolution(error.message.at(*place)) from None


def unfit_name(error: UnicodeEncodeError) -> Message:
    """Words the failure to pass a file's name to the system, or to write down one that the system gave."""
    text = error.object
    name = re.split(r'[\n"<>]', text[: error.start])[-1][-40:] + re.split(r'[\s",<>]', text[error.start :])[0]
    return Message(
        "disk.unfit_name",
        'The name "{name}" has letters that this computer\'s encoding of file names ({encoding}) cannot '
        "hold. Rename the file or folder in Latin letters, or set the environment variable PYTHONUTF8=1.",
        name=name.encode(errors="replace").decode(),
        encoding=sys.getfilesystemencoding(),
    )


def install_command(extra: str) -> str:
    """The command that installs an extra.

    It names this Python, since any other `pip` would look for fcge on the package index, where it is not.
    """
    python = sys.executable
    if re.search(r"[\s&();']", python):
        # PowerShell runs a quoted program only after "&", which the Command Prompt refuses. Only the
        # Command Prompt sets PROMPT.
        is_powershell = sys.platform == "win32" and "PROMPT" not in os.environ
        python = f'{"& " * is_powershell}"{python}"'
    return f'{python} -m pip install "fcge[{extra}]"'
