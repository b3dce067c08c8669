"""Which parts of a sweep are stored, and which are yet to be solved."""

from collections.abc import Callable, Collection, Iterator
from itertools import chain, islice

from cge.scenarios.sweep.job import Part
from cge.scenarios.sweep.parquet import Solved
from cge.scenarios.sweep.store import Store


class Tally:
    """Counts draws and points. `advance` hears how many are done, of how many, and how many failed."""

    def __init__(self, store: Store, advance: Callable[[int, int, int], None]) -> None:
        self._store, self._advance = store, advance
        self._stored: set[tuple[str, int, int]] = set()
        self.total = self.done = self.failed = 0
        self.parts_left = 0  # neither stored nor taken
        for part in self._parts():
            self.total += len(part.values)
            if (failed := store.failed_in(part)) is not None:
                self._count(part, failed)
            else:
                self.parts_left += 1
        self._waiting: Iterator[Part] = (part for part in self._parts() if not self.has(part))
        self._untaken = self.total - self.done

    def has(self, part: Part) -> bool:
        return part[:3] in self._stored

    def take(self, most: int = 1, share: float = 1.0) -> list[Part]:
        """The next parts to solve. There are fewer than `most` if those make up a share of what is left."""
        parts, enough = [], self._untaken * (1 - share)
        for part in islice(self._waiting, most):
            parts.append(part)
            self.parts_left -= 1
            self._untaken -= len(part.values)
            if self._untaken <= enough:
                break
        return parts

    def give_back(self, parts: Collection[Part]) -> None:
        """Puts parts that were taken, and will not be solved, first in line."""
        self._waiting = chain(list(parts), self._waiting)
        self.parts_left += len(parts)
        self._untaken += sum(len(part.values) for part in parts)

    def keep(self, part: Part, solved: Solved) -> None:
        self._store.save(part, solved.file)
        self._count(part, solved.failed)
        self._advance(self.done, self.total, self.failed)

    def once_stored(self, parts: Iterator[Part], solving: Iterator[None]) -> Iterator[Part]:
        """Each of the parts in turn, after as many steps of solving as it needs."""
        for part in parts:
            for _ in () if self.has(part) else solving:
                if self.has(part):
                    break
            yield part

    def _count(self, part: Part, failed: int) -> None:
        self._stored.add(part[:3])
        self.done, self.failed = self.done + len(part.values), self.failed + failed

    def _parts(self) -> Iterator[Part]:
        for i in range(len(self._store.job.scenarios)):
            yield from self._store.parts("draws", i)
            yield from self._store.parts("grid", i)
