"""Scales the flows of a network, as little as possible, until every node balances.

The problem is  min sum_e (f ln(f/f0) - f + f0) / give_e  subject to  inflow - outflow = need  at each node.
Its solution is  f = f0 exp(give (p_head - p_tail))  for some potentials p, which Newton's method finds.
"""

from dataclasses import dataclass

import numpy as np

from cge.common import Array

TOLERANCE = 1e-10
_MACHINE_PRECISION = 1e-15
_RIDGE = 1e-13
_MOST_STEPS = 200
_EASY_STEPS = 6  # a problem that takes more may have no solution
_FEW_NODES = 500  # for more, a direct solve is the slower, as it grows with their cube
_LONGEST_STEP = 10.0  # in the logarithm of a flow


@dataclass(frozen=True, kw_only=True)
class Network:
    """Describes a network in which each arc carries a positive flow from its tail to its head."""

    tail: Array
    head: Array
    flow: Array
    give: Array  # how readily each arc changes
    need: Array  # each node's required inflow less outflow
    held: Array  # the gross size of what makes up `need`, against which its rounding is judged

    def into(self, values: Array) -> Array:
        return np.bincount(self.head, values, len(self.need)).astype(np.float64)

    def out_of(self, values: Array) -> Array:
        return np.bincount(self.tail, values, len(self.need)).astype(np.float64)


@dataclass
class Blocked(Exception):
    """Says that no positive flows balance these nodes. If `short`, they lack inflow, and else outflow."""

    nodes: Array
    short: bool
    proven: bool = True


def scale(network: Network) -> Array:
    """Returns the balanced flows, or raises `Blocked`."""
    flow, potential, previous = network.flow, np.zeros(len(network.need)), np.inf
    for count in range(_MOST_STEPS):
        inflow, outflow = network.into(flow), network.out_of(flow)
        excess = inflow - outflow - network.need
        error = np.abs(excess) / np.maximum((inflow + outflow + network.held) / 2, np.finfo(float).tiny)
        worst = error.max(initial=0)
        if worst < _MACHINE_PRECISION or previous / 2 < worst < TOLERANCE / 10:
            return flow
        previous = worst
        step = _newton_step(network, flow, excess)
        growth = network.give * (step[network.head] - step[network.tail])
        length = _step_length(network, flow, growth)
        flow = flow * np.exp(length * growth)
        potential += length * step
        if count >= _EASY_STEPS or length < 1:
            _look_for_block(network, step)
            _look_for_block(network, potential)
    if worst < TOLERANCE:
        return flow
    raise Blocked(np.argsort(-error)[: min(5, int((error >= TOLERANCE).sum()))], short=True, proven=False)


def stranded(tail: Array, head: Array, nodes: int) -> Array:
    """Marks the arcs whose flow can never return to where it came from. Only zero balances them."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import connected_components

    arcs = (tail.astype(np.int32), head.astype(np.int32))
    graph = csr_array((np.ones(len(tail)), arcs), shape=(nodes, nodes))
    _, circuit = connected_components(graph, connection="strong")
    return circuit[tail] != circuit[head]


def _newton_step(network: Network, flow: Array, excess: Array) -> Array:
    """Returns Newton's step in the potentials.

    The Hessian is the network's Laplacian. A small ridge settles the level of the potentials.
    """
    size = len(excess)
    conductance = flow * network.give
    degree = network.into(conductance) + network.out_of(conductance)
    unit = 1 / np.sqrt(np.where(degree > 0, degree, np.inf))
    conductance *= -unit[network.head] * unit[network.tail]
    solution = _iterate(network, conductance, unit * excess) if size > _FEW_NODES else None
    if solution is None:
        hessian = np.zeros(size * size)
        np.add.at(hessian, network.head * size + network.tail, conductance)
        np.add.at(hessian, network.tail * size + network.head, conductance)
        hessian[:: size + 1] = 1 + _RIDGE
        solution = np.asarray(np.linalg.solve(hessian.reshape(size, size), unit * excess), dtype=np.float64)
    step = -unit * solution
    return np.where(degree > 0, step, -np.sign(excess) * (1 + 2 * np.abs(step).max()))


def _iterate(network: Network, conductance: Array, right: Array) -> Array | None:
    """Solves by conjugate gradients, whose cost follows the number of arcs. Returns None if they fail."""
    from scipy.sparse import csr_array
    from scipy.sparse.linalg import LinearOperator, cg

    shape = (len(right), len(right))
    arcs = csr_array((conductance, (network.head, network.tail)), shape=shape)
    hessian = LinearOperator(shape, lambda x: (1 + _RIDGE) * x + arcs @ x + arcs.T @ x, dtype=float)
    solution, failed = cg(hessian, right, atol=0, maxiter=300)
    return None if failed else solution


def _step_length(network: Network, flow: Array, growth: Array) -> float:
    """Backtracks until the dual objective falls by a fair part of what its slope promises."""
    longest = float(np.abs(growth).max(initial=0))
    if longest < 0.1:
        return 1.0
    weight = flow / network.give
    promised = weight @ growth**2
    length = min(1.0, _LONGEST_STEP / longest)
    while length * longest > 0.1:
        if weight @ (np.expm1(length * growth) - length * growth) < 0.75 * length * promised:
            break
        length /= 2
    return length


def _look_for_block(network: Network, potential: Array) -> None:
    """Raises `Blocked` if the potentials point to a set of nodes that no flows can balance.

    Potentials run away on a set of nodes that needs inflow and has no arc to bring it, or the reverse.

    So try the sets of highest and of lowest potential. One that passes is a proof that no solution exists.
    """
    size = len(potential)
    order = np.argsort(-potential, kind="stable")
    rank = np.argsort(order)
    head, tail = rank[network.head], rank[network.tail]

    def spanning(first: Array, last: Array) -> Array:
        """Counts the arcs that cross the cut that follows each rank."""
        chosen = first < last
        starts, ends = np.bincount(first[chosen], minlength=size), np.bincount(last[chosen], minlength=size)
        return np.cumsum(starts - ends)[:-1]

    rising, falling = spanning(head, tail), spanning(tail, head)
    need, held = network.need[order], network.held[order]
    need_above, held_above = np.cumsum(need)[:-1], np.cumsum(held)[:-1]
    need_below, held_below = np.cumsum(need[::-1])[-2::-1], np.cumsum(held[::-1])[-2::-1]
    # Both sides give the same shortfall, and the smaller gives it with less rounding.
    shortfall = np.where(held_above <= held_below, need_above, -need_below)
    noise = 1e-12 * np.minimum(held_above, held_below)
    cuts = 1 + np.flatnonzero((rising == 0) & np.where(falling > 0, shortfall >= -noise, shortfall > noise))
    if len(cuts):
        if cuts[0] <= size - cuts[-1]:
            raise Blocked(order[: cuts[0]], short=True)
        raise Blocked(order[cuts[-1] :], short=False)
