"""CasADi functions called on NumPy arrays, without the cost of converting them."""

import threading
from collections.abc import Sequence
from typing import Any

import casadi
import numpy as np

from cge.common import Array


def vector(items: Sequence[Any]) -> Any:
    return casadi.vertcat(casadi.SX(0, 1), *items)


def unknowns(count: int) -> tuple[Any, list[Any]]:
    """Gives a vector of symbols, and its elements."""
    elements = [casadi.SX.sym("x") for _ in range(count)]
    return vector(elements), elements


class Compiled:
    """Maps vectors to one dense array. With `repeat`, inputs and output gain a first axis of that length."""

    def __init__(self, inputs: Sequence[Any], output: Any, *, repeat: int = 0) -> None:
        self._shape = output.shape
        self.rows, self.columns = (
            np.array(index, dtype=np.intp) for index in output.sparsity().get_triplet()
        )
        self._function = casadi.Function("f", list(inputs), [output])
        if repeat:
            self._function = self._function.map(repeat)
        self._inputs = [np.zeros((repeat, one.numel()) if repeat else one.numel()) for one in inputs]
        self._output = np.zeros((repeat, output.nnz()) if repeat else output.nnz())
        self._buffer, self._evaluate = self._function.buffer()
        for position, array in enumerate(self._inputs):
            self._buffer.set_arg(position, array.reshape(-1).data)
        self._buffer.set_res(0, self._output.reshape(-1).data)
        self._lock = threading.Lock()

    def entries(self, *arguments: Any) -> Array:
        """Gives the structural non-zeros, which stand at `rows` and `columns`."""
        with self._lock:
            for array, argument in zip(self._inputs, arguments, strict=True):
                array[...] = argument
            self._evaluate()
            return self._output.copy()

    def matrix(self, *arguments: Any) -> Array:
        dense = np.zeros(self._shape)
        dense[self.rows, self.columns] = self.entries(*arguments)
        return dense
