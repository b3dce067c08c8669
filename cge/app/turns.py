"""Lets visitors take turns at the model, see how far their work has got, and stop it."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from cge.common import Step, listening

LONGEST_TURN = 0.5  # seconds, after which a long run lets others in between its parts

# Pyomo and the compiled models are not safe in two threads at once.
_MODEL = threading.Lock()


class Stopped(Exception):
    """The visitor pressed Stop."""


class Turns:
    """One visitor's turns. Other threads may read `steps`, and call `stop`."""

    def __init__(self) -> None:
        self.steps: tuple[Step, ...] = ()
        self._must_stop, self._since = False, 0.0

    def stop(self) -> None:
        self._must_stop = True

    @contextmanager
    def taken(self) -> Iterator[None]:
        self._must_stop = False
        with _MODEL:
            yield

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Follows long work within a turn."""
        self._since = time.monotonic()
        try:
            with listening(self._hear):
                yield
        finally:
            self.steps = ()

    def _hear(self, steps: tuple[Step, ...]) -> None:
        self.steps = steps
        if self._must_stop:
            self._must_stop = False
            raise Stopped
        if steps and steps[-1].done and time.monotonic() - self._since > LONGEST_TURN:
            _MODEL.release()
            time.sleep(0.002)
            _MODEL.acquire()
            self._since = time.monotonic()
