"""Tells whoever listens how far long work has got. With no listener, it is silent and costs next to nothing.

Work names its steps, with a block or a decorator, and counts their parts if it can:

    with step(Message("progress.scenarios", "Solving the scenarios"), len(scenarios)) as advance:
        for scenario in scenarios:
            solve(scenario)
            advance()

A front end listens around the work:

    with listening(lambda steps: print([(each.name, each.done, each.total) for each in steps])):
        cge.run(study)

The listener is called whenever a step begins, advances or ends. It gets the steps that are open, from the
outermost inwards: the scenarios, say, and then the years of one. Between two steps there are none. They are
an immutable snapshot, which the listener may hand to another thread.

A listener hears only its own thread or asyncio task, and is called there, so two runs at once do not mix.
Call `listening` inside the thread that does the work.

To stop the work, raise an exception of your own from the listener. It reaches the caller as it is, and the
work tidies up as after Ctrl-C: no file is half written, and a sweep stops its workers and can be resumed.
Do not raise `InputError` or `NoSolution`, which a sweep would take for the failure of one draw.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import NamedTuple

from cge.common.messages import Message


class Step(NamedTuple):
    """A step of the work, and how far it has got. `total` is None if its parts cannot be counted."""

    name: Message
    done: int
    total: int | None


Listener = Callable[[tuple[Step, ...]], object]

_listeners: ContextVar[tuple[Listener, ...]] = ContextVar("listeners", default=())
_open: ContextVar[tuple[Step, ...]] = ContextVar("steps", default=())


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    """Lets a listener hear of every step inside the block. Listeners further out still hear too."""
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)


@contextmanager
def step(name: Message, total: int | None = None, done: int = 0) -> Iterator[Callable[..., None]]:
    """Marks a block or a function as a step. A block gets `advance(count=1)`, to call as parts are done."""
    outer = _open.get()

    def advance(count: int = 1) -> None:
        steps = list(_open.get())
        steps[len(outer)] = Step(name, steps[len(outer)].done + count, total)
        _announce(tuple(steps))

    def leave() -> None:
        _announce(_open.get()[: len(outer)])

    try:
        _announce((*outer, Step(name, done, total)))
        yield advance
    except BaseException:
        with suppress(Exception):  # A listener that raised again would hide the first error.
            leave()
        raise
    leave()


def _announce(steps: tuple[Step, ...]) -> None:
    _open.set(steps)
    for listener in _listeners.get():
        listener(steps)
