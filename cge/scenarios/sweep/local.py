"""Solves parts in other processes of this computer, and in this one between storing what they send back."""

import pickle
from collections.abc import Callable, Iterator
from concurrent.futures import FIRST_COMPLETED, Future, ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any, Self

from cge.common import Lost, Message, Worker, uninterrupted
from cge.scenarios.sweep.job import Job, Part
from cge.scenarios.sweep.on_worker import Serving
from cge.scenarios.sweep.parquet import Solved
from cge.scenarios.sweep.solver import Solver
from cge.scenarios.sweep.tally import Tally

MOST_WAITING = 8  # parts for each worker: enough to last while this process ranks the settings


class _Helper:
    """A worker, and the parts that it has yet to send back. Two threads do the waiting on its pipes."""

    def __init__(self) -> None:
        self._worker, self._sending, self._receiving = Worker(), ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self.out: dict[Future[Solved], Part] = {}
        self._worker.send(Serving())

    def ask(self, request: bytes | Part) -> Future[Any]:
        self._sending.submit(self._worker.send, (request,))
        return self._receiving.submit(self._worker.receive)

    def close(self) -> None:
        self._worker.kill()
        for threads in (self._sending, self._receiving):
            threads.shutdown(cancel_futures=True)
        self._worker.close()


class LocalWorkers:
    """The other processes that solve a sweep. They start early, and import while this one is busy."""

    def __init__(self) -> None:
        self._helpers: list[_Helper] = []

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def __len__(self) -> int:
        return len(self._helpers)

    def start(self, count: int) -> None:
        with suppress(Lost):  # Those that did start, and this process, do the work.
            for _ in range(count):
                self._helpers.append(_Helper())

    def prepare(self, job: Job) -> None:
        """Sends the job, so that each worker builds its first model before any part comes."""
        if self._helpers:
            job.fingerprint  # noqa: B018  It is then sent along, and not worked out by each.
            pickled = pickle.dumps(job)
            for helper in self._helpers:
                helper.ask(pickled)

    def stop(self) -> None:
        with uninterrupted():
            while self._helpers:
                self._helpers.pop().close()

    def share_out(self, solver: Solver, tally: Tally, say: Callable[[str], None]) -> Iterator[None]:
        """Solves the remaining parts, a step at a time."""
        while tally.done < tally.total:
            self._hand_out(tally)
            yield
            if not self._collect(tally, say):
                if parts := tally.take():
                    tally.keep(parts[0], solver.solve(parts[0]))
                else:
                    wait([answer for helper in self._helpers for answer in helper.out], 1, FIRST_COMPLETED)
        self.stop()

    def _hand_out(self, tally: Tally) -> None:
        """Tops the workers up. This process keeps as many of the last parts as each, so all end together."""
        while self._helpers:
            helper = min(self._helpers, key=lambda each: len(each.out))
            if len(helper.out) >= min(MOST_WAITING, tally.parts_left - 1):
                return
            [part] = tally.take()
            helper.out[helper.ask(part)] = part

    def _collect(self, tally: Tally, say: Callable[[str], None]) -> bool:
        """Stores what has come back, and says whether anything had."""
        found = False
        for helper in list(self._helpers):
            try:
                for answer in [answer for answer in helper.out if answer.done()]:
                    found, solved = True, answer.result()
                    tally.keep(helper.out.pop(answer), solved)
            except Lost:
                helper.close()
                self._helpers.remove(helper)
                tally.give_back(helper.out.values())
                say(
                    Message(
                        "workers.one_ended",
                        "A worker has ended, perhaps for lack of memory. The others will solve its draws.",
                    )
                )
        return found
