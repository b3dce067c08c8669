"""Holds back Ctrl-C where it would be lost, or would cut tidying short."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Delays Ctrl-C, and a request to end, until the block ends."""
    is_main = threading.current_thread() is threading.main_thread()  # No other thread hears signals.
    heeded = (each for each in (signal.SIGINT, signal.SIGTERM) if is_main)
    handled = [each for each in heeded if signal.getsignal(each) not in (None, signal.SIG_IGN)]
    heard: list[int] = []
    usual = {each: signal.signal(each, lambda number, frame: heard.append(number)) for each in handled}
    try:
        yield
    finally:
        for each, handler in usual.items():
            signal.signal(each, handler)
        if heard:
            signal.raise_signal(heard[0])
