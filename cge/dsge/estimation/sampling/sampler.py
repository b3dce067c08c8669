"""Runs several chains side by side, in rounds of about a second, and saves them after each."""

import time
from collections.abc import Callable
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import partial

import numpy as np

from cge.common import Array, Lost, Worker, processors
from cge.dsge.estimation.posterior.mode import Density
from cge.dsge.estimation.sampling.chain import Chain, Proposal, advance
from cge.dsge.estimation.sampling.checkpoint import Checkpoint

_ROUND = 1.0
_WORTH_A_WORKER = 3.0  # seconds of work left

Report = Callable[[list[Chain], float], None]  # the chains, and the seconds left


@dataclass(frozen=True)
class Draws:
    """The sampler's draws. `kept` is chain by draw by column: the parameters, then the log posterior."""

    kept: Array
    dropped: int
    scales: list[float]

    @property
    def values(self) -> Array:
        return self.kept[:, :, :-1]

    @property
    def pooled(self) -> Array:
        return self.kept.reshape(-1, self.kept.shape[2])[:, :-1]

    @property
    def acceptance(self) -> Array:
        """The share of each chain's kept draws that moved."""
        moves = (self.kept[:, 1:] != self.kept[:, :-1]).any(axis=2).sum(axis=1)
        return moves / max(self.kept.shape[1] - 1, 1)

    def spaced(self, count: int) -> Array:
        """Gives at most `count` draws, evenly spread over the chains."""
        pooled = self.pooled
        return pooled[np.linspace(0, len(pooled) - 1, min(count, len(pooled))).astype(int)]


class Sampler:
    def __init__(
        self, density: Density, proposal: Proposal, chains: list[Chain], checkpoint: Checkpoint | None = None
    ) -> None:
        self._advance = partial(advance, density, proposal)
        self._chains, self._checkpoint = list(chains), checkpoint
        self._workers: list[Worker] = []

    def run(self, length: int, dropped: int, report: Report, *, processes: int | None = None) -> Draws:
        """Takes each chain to `length` draws. Memory holds only those after the first `dropped`."""
        kept = np.empty((len(self._chains), length - dropped, len(self._chains[0].position) + 1))
        if self._checkpoint:
            for number, chain in enumerate(self._chains):
                self._checkpoint.read_draws(number, dropped, kept[number, : max(chain.done - dropped, 0)])
        seconds, hired = _ROUND / 5, False  # the first round only measures the speed
        with ExitStack() as stack:
            while left := self._left(length):
                began = time.monotonic()
                for number, draws in self._round(length, seconds).items():
                    first = self._chains[number].done - len(draws)
                    late = draws[max(dropped - first, 0) :]
                    kept[number, max(first - dropped, 0) :][: len(late)] = late
                    if self._checkpoint and len(draws):
                        self._checkpoint.write_draws(number, first, draws)
                if self._checkpoint:
                    self._checkpoint.save(chains=self._chains)
                to_go = (time.monotonic() - began) * self._left(length) / (left - self._left(length))
                if hired:
                    report(self._chains, to_go)
                elif processes or to_go > _WORTH_A_WORKER:
                    self._start_workers(min(processes or processors(), len(self._chains)) - 1, stack)
                seconds, hired = _ROUND, True
        return Draws(kept, dropped, [chain.scale for chain in self._chains])

    def _left(self, length: int) -> int:
        return sum(max(length - chain.done, 0) for chain in self._chains)

    def _start_workers(self, count: int, stack: ExitStack) -> None:
        """Starts the worker processes, if it can. Without workers the draws are the same, only slower."""
        with suppress(Lost):
            for worker in [stack.enter_context(closing(Worker())) for _ in range(count)]:
                worker.send(self._advance)
                self._workers.append(worker)

    def _round(self, length: int, seconds: float) -> dict[int, Array]:
        """Advances the chains for one round.

        This process takes the chain that is furthest behind, and each worker one of the next.
        """
        waiting = [number for number, chain in enumerate(self._chains) if chain.done < length]
        own, *others = sorted(waiting, key=lambda number: self._chains[number].done)
        jobs = dict(zip(others, self._workers, strict=False))
        for number, worker in jobs.items():
            with suppress(Lost):
                worker.send((self._chains[number], length, seconds))
        results = {own: self._advance(self._chains[own], length, seconds)}
        for number, worker in jobs.items():
            try:
                results[number] = worker.receive()
            except Lost:
                self._workers.remove(worker)
        for number, (chain, _) in results.items():
            self._chains[number] = chain
        return {number: draws for number, (_, draws) in results.items()}
