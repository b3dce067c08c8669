"""Shows the steps of a long command on one line of the terminal, and wipes it when they end."""

import os
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TextIO

from cge.common.progress import Step, listening

QUIET_SECONDS = 2.0
REDRAW_SECONDS = 0.25


class _Line:
    """The line itself. It needs only carriage returns, which every console knows."""

    def __init__(self, stream: TextIO) -> None:
        self._stream, self._started = stream, time.monotonic()
        self._steps: tuple[Step, ...] = ()
        self._width = self._pauses = 0
        self._lock, self.ended = threading.Lock(), threading.Event()

    def hear(self, steps: tuple[Step, ...]) -> None:
        with self._lock:
            self._steps = steps
            if not steps:
                self._write("")

    def pause(self, change: int) -> None:
        with self._lock:
            self._pauses += change
            self._write("")

    def keep_drawing(self) -> None:
        """Draws from a thread of its own, since one step may be silent for long."""
        wait = QUIET_SECONDS
        while not self.ended.wait(wait):
            wait = REDRAW_SECONDS
            with self._lock:
                if self._steps and not self._pauses:
                    self._write(self._text())

    def _text(self) -> str:
        names = (
            f"{name}, {done:,} of {total:,} done" if total else name for name, done, total in self._steps
        )
        text = f"[{time.monotonic() - self._started:.0f} s] {' > '.join(names)}"
        columns = 0
        with suppress(OSError, ValueError):
            columns = os.get_terminal_size(self._stream.fileno()).columns
        # A line that wrapped could not be wiped.
        return "".join(filter(str.isprintable, text))[: (columns or 80) - 1]

    def _write(self, text: str) -> None:
        if text or self._width:
            with suppress(OSError):  # The terminal may have closed, and the work goes on.
                self._stream.write(f"\r{text:{self._width}}\r")
                self._stream.flush()
            self._width = len(text)


_shown: list[_Line] = []


@contextmanager
def status_line() -> Iterator[None]:
    """Shows the steps inside the block once it has lasted two seconds, if stderr is a terminal."""
    if not (sys.stderr and sys.stderr.isatty()):
        yield
        return
    _shown.append(line := _Line(sys.stderr))
    threading.Thread(target=line.keep_drawing, daemon=True).start()
    try:
        with listening(line.hear):
            yield
    finally:
        line.ended.set()
        _shown.pop().pause(1)


@contextmanager
def status_hidden() -> Iterator[None]:
    """Takes the line off the terminal, for a block or a function that prints in the middle of a step."""
    lines = tuple(_shown)
    for line in lines:
        line.pause(1)
    try:
        yield
    finally:
        for line in lines:
            line.pause(-1)
