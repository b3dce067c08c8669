"""The two ways in which a run can fail."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

from cge.common.messages import Message, verbatim


class _Failure(Exception):
    @property
    def message(self) -> Message:
        """The error as data: its `key`, `values`, `place` and `choices`."""
        return verbatim(self.args[0] if self.args and isinstance(self.args[0], Message) else str(self))


class InputError(_Failure, ValueError):
    """A file or setting is wrong. The message says where, what, and how to fix it."""


class NoSolution(_Failure, RuntimeError):
    """The input is valid, but no solution passed the checks."""


@contextmanager
def located(*place: object) -> Iterator[None]:
    """Puts these steps before the place of any error that is raised inside."""
    try:
        yield
    except InputError as error:
        raise InputError(error.message.at(*place)) from None
    except NoSolution as error:
        raise NoSolution(error.message.at(*place)) from None


def install_command(extra: str) -> str:
    """The command that installs an extra.

    It names this Python, since any other `pip` would look for fcge on the package index, where it is not.
    """
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f'{python} -m pip install "fcge[{extra}]"'
