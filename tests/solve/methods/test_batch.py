"""Many draws at once."""

import numpy as np
import pytest
from scipy.sparse import csc_array, random

from cge.solve.compile import linear
from cge.solve.compile.linear import Ordering
from cge.solve.system import Solution, Unsolved
from tests.solve.economy import changed, compiled, economy


def draws(m, system, count):
    """Mild and wild taxes. Some draws have one elasticity for all sectors, and some have one for each."""
    rng, sectors = np.random.default_rng(2), len(m.cost)
    rows = []
    for i in range(count):
        elasticities = rng.uniform(0, 3, sectors) if i % 3 else np.full(sectors, rng.uniform(0, 3))
        taxes = rng.uniform(0, 0.1, sectors) if i % 5 else 8 * rng.uniform(0, 1, sectors) ** sectors
        pairs = [
            *zip(m.elasticity.values(), elasticities, strict=True),
            *zip(m.tax.values(), taxes, strict=True),
        ]
        rows.append(changed(system, *pairs))
    return np.array(rows)


def digits(solutions):
    return [(s.x.tobytes(), s.outputs.tobytes(), s.method, s.iterations) for s in solutions]


@pytest.mark.parametrize(("sectors", "count"), [(5, 100), (130, 20)])
@pytest.mark.parametrize("warm", [False, True])
def test_a_draw_has_the_same_digits_in_any_batch(sectors, count, warm):
    m = economy(sectors)
    system = compiled(m)
    rows = draws(m, system, count)
    start = system.solve(rows[1]) if warm else None
    together = digits(system.solve_many(rows, start=start))
    assert digits(compiled(m).solve_many(rows[::-1], start=start))[::-1] == together
    assert digits(system.solve_many(rows[::3], start=start)) == together[::3]
    for size in (1, 2, 7):
        parts = [system.solve_many(rows[i : i + size], start=start) for i in range(0, 14, size)]
        assert digits([solution for part in parts for solution in part]) == together[:14]


def test_a_batch_agrees_with_ipopt_and_falls_back_draw_by_draw(ipopt):
    m = economy(5)
    system = compiled(m)
    rows = draws(m, system, 30)
    rows[7] = changed(system, (m.tax[0], 50), (m.elasticity[1], 10))
    fast, slow = system.solve_many(rows), system.solve_many(rows, solver=ipopt)
    assert fast[7].method != "Broyden" == fast[6].method == fast[8].method
    assert all(solution.method.startswith("IPOPT") for solution in slow)
    for ours, theirs, row in zip(fast, slow, rows, strict=True):
        assert ours.x == pytest.approx(theirs.x, rel=1e-9)
        assert (ours.inputs == row).all()


def test_a_failure_spoils_no_other_draw():
    m = economy(5)
    system = compiled(m)
    rows = draws(m, system, 6)
    clean = system.solve_many(rows)
    rows[1], rows[4] = changed(system, (m.tax[0], -2)), np.nan
    found = system.solve_many(rows)
    assert isinstance(found[1], Unsolved) and isinstance(found[4], Unsolved)
    assert digits(found[i] for i in (0, 2, 3, 5)) == digits(clean[i] for i in (0, 2, 3, 5))


def test_every_draw_is_put_to_accept():
    m = economy(5)
    system = compiled(m)
    rows = [changed(system, (m.tax[0], rate)) for rate in (0.1, -0.1, 0, 0.2)]
    found = system.solve_many(
        rows, accept=lambda outputs: ["deficit" if r < -1e-9 else None for r in outputs[:, 1]]
    )
    assert [type(answer) for answer in found] == [Solution, Unsolved, Solution, Solution]
    assert found[1].reason == "deficit"


def test_no_draws():
    assert compiled(economy()).solve_many([]) == []


@pytest.mark.parametrize("small", [0, 10**9])
def test_factors_solve_as_numpy_does(small, monkeypatch):
    """The second matrix has the first one's pattern, but needs other pivots."""
    monkeypatch.setattr(linear, "SMALL", small)
    rng = np.random.default_rng(3)
    dense = random(80, 80, 0.04, random_state=3).toarray() + np.eye(80)[rng.permutation(80)]
    dense[5], dense[:, 9] = rng.normal(size=(2, 80))
    matrix, b = csc_array(dense), rng.normal(size=(80, 3))
    ordering = Ordering(matrix)
    matrix.data = rng.normal(size=matrix.nnz) * 10 ** rng.uniform(-2, 0, matrix.nnz)
    factors, expected = ordering.factorise(matrix.data), np.linalg.solve(matrix.toarray(), b)
    assert factors.solve(b) == pytest.approx(expected, rel=1e-7)
    assert factors.solve_each(b) == pytest.approx(expected.T, rel=1e-7)
    assert factors.solve_transposed(b) == pytest.approx(np.linalg.solve(matrix.toarray().T, b), rel=1e-7)
