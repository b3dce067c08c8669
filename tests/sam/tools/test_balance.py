import subprocess
import sys
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import cge.sam
from cge.common.errors import InputError
from cge.sam import Account, balance, changes
from cge.sam.tools.balancing import settle
from tests.sam.made_up import IRAN, assert_balanced, plain, random_balanced, three_sector
from tests.support import ROOT

seeds = st.integers(0, 10_000)
methods = st.sampled_from(["gras", "entropy"])


def disturbed(sam, seed, size=0.3):
    return replace(sam, cells=sam.cells * np.random.default_rng(seed).lognormal(0, size, sam.cells.shape))


def totals_of(sam):
    return dict(zip(sam.names(), sam.cells.sum(axis=1), strict=True))


def test_two_accounts_meet_at_the_geometric_mean():
    np.testing.assert_allclose(balance(plain([[5, 4], [9, 0]])).cells, [[5, 6], [6, 0]])


def test_gras_with_known_totals_is_the_textbook_iteration():
    """Positive cells are multiplied by r_i s_j and negative ones divided by it (Junius and Oosterhaven)."""
    start = np.array([[7.0, 3, 5], [2, 9, -1], [4, -2, 3]])
    totals = np.array([16.0, 9, 6])
    plus, minus, s = np.maximum(start, 0), np.maximum(-start, 0), np.ones(3)
    for _ in range(500):
        r = (totals + np.sqrt(totals**2 + 4 * (plus @ s) * (minus @ (1 / s)))) / (2 * plus @ s)
        s = (totals + np.sqrt(totals**2 + 4 * (r @ plus) * ((1 / r) @ minus))) / (2 * r @ plus)
    found = balance(plain(start), totals=dict(zip("abc", totals, strict=True)))
    np.testing.assert_allclose(found.cells, plus * np.outer(r, s) - minus / np.outer(r, s), rtol=1e-10)


def test_cross_entropy_minimises_the_entropy_of_column_shares():
    """The problem of Robinson, Cattaneo and El-Said, given to a general optimiser."""
    start, totals = np.array([[7.0, 30, 5], [2, 90, 1], [4, 20, 3]]), np.array([40.0, 100, 25])
    prior = (start / start.sum(axis=0)).ravel()
    best = minimize(
        lambda a: a @ np.log(a / prior),
        prior,
        bounds=[(1e-9, 1)] * 9,
        constraints=[
            {"type": "eq", "fun": lambda a: a.reshape(3, 3).sum(axis=0) - 1},
            {"type": "eq", "fun": lambda a: (a.reshape(3, 3) @ totals / totals - 1)[:2]},
        ],
        tol=1e-14,
    )
    known = dict(zip("abc", totals, strict=True))
    found = balance(plain(start), method="entropy", totals=known).cells
    np.testing.assert_allclose(found / totals, best.x.reshape(3, 3), atol=1e-6)
    assert np.abs(found - balance(plain(start), totals=known).cells).max() > 0.1


@given(seeds, methods)
def test_signs_and_zeros_are_kept(seed, method):
    sam = disturbed(random_balanced(seed), seed)
    before = sam.cells.copy()
    found = balance(sam, method=method)
    assert_balanced(found)
    assert (np.sign(found.cells) == np.sign(before)).all()
    assert (sam.cells == before).all()


@given(seeds, methods)
def test_fixed_cells_and_known_totals_hold(seed, method):
    true = random_balanced(seed)
    names, random = true.names(), np.random.default_rng(seed)
    fixed = {(names[i], names[j]): true.cells[i, j] for i, j in random.integers(0, 8, (6, 2))}
    totals = {name: total for name, total in totals_of(true).items() if random.random() < 0.6}
    found = balance(disturbed(true, seed), method=method, fixed=fixed, totals=totals)
    assert_balanced(found)
    assert {cell: found.to_frame().loc[cell] for cell in fixed} == fixed
    assert {name: totals_of(found)[name] for name in totals} == pytest.approx(totals, rel=1e-10, abs=1e-8)


@given(seeds, methods, st.sampled_from([1e-6, 1e12]))
def test_the_unit_and_the_order_of_accounts_do_not_matter(seed, method, unit):
    sam = disturbed(random_balanced(seed), seed)
    other = replace(sam, accounts=sam.accounts[::-1], cells=unit * sam.cells[::-1, ::-1])
    expected = unit * balance(sam, method=method).cells[::-1, ::-1]
    np.testing.assert_allclose(balance(other, method=method).cells, expected, rtol=1e-8)


@pytest.mark.parametrize("with_totals", [False, True])
def test_a_large_sam_scaled_by_rows_and_columns_is_restored(with_totals):
    """Such scaling is just what GRAS undoes. At this size the Newton step is iterative."""
    random = np.random.default_rng(1)
    half = random.lognormal(0, 2, (600, 600)) * (random.random((600, 600)) < 0.02)
    true = plain(half + half.T)
    r = random.lognormal(0, 0.3, 600)
    s = random.lognormal(0, 0.3, 600) if with_totals else 1 / r
    found = balance(plain(true.cells * np.outer(r, s)), totals=totals_of(true) if with_totals else None)
    np.testing.assert_allclose(found.cells, true.cells, rtol=1e-8)


def test_cross_entropy_never_wipes_out_a_cell():
    """The large column would give up its small cell long before the small column changed."""
    sam = plain([[0, 1e9, 0, 1], [1e9, 0, 0, 0], [1, 0, 0, 1], [1, 0, 9, 0]])
    with pytest.raises(InputError, match=r'wipe out some cells.*"gras"'):
        balance(sam, method="entropy")


def test_what_moved_most_is_reported():
    sam = plain([[0, 4, 100], [9, 0, 0], [100, 0, 0]])
    found = balance(sam)
    assert found.notes == (
        'Balanced by GRAS. Moved most: row "b", column "a", from 9 to 6 (-33%). '
        'Most for its size: row "a", column "b", from 4 to 6 (+50%).',
    )
    assert changes(sam, found).round(6).to_numpy().tolist() == [
        ["b", "a", 9, 6, -3, -33.333333],
        ["a", "b", 4, 6, 2, 50],
    ]


def test_tables_may_give_the_fixed_cells_and_totals():
    sam = plain([[0, 4, 10], [9, 0, 2], [7, 3, 0]])
    fixed = pd.DataFrame({"row": ["A ", "b"], "column": ["b", "c"], "value": [None, 1.5]})
    totals = pd.DataFrame({"account": ["a", "b", "Total"], "total": [15, None, 40]})
    found = balance(sam, fixed=fixed, totals=totals)
    assert (found.cells[0, 1], found.cells[1, 2], found.cells[0, 2]) == (4, 1.5, pytest.approx(11))
    assert found.notes[0] == "Held 2 cells (1 at a new value) and 1 total."


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"method": "ras"}, 'Did you mean "gras"'),
        ({"fixed": [("a", "z")]}, 'no account "z"'),
        ({"totals": {"a": float("nan")}}, "Give a number"),
        ({"fixed": [("a", "b"), ("b", "a")]}, "cannot be balanced.*at least 5 more"),
        ({"totals": {"a": 5, "b": 8}}, "cannot be balanced.*at least 3 more"),
        ({"totals": {"a": -5}}, "cannot be balanced"),
        ({"totals": {"a": 0}}, "fall to zero"),
        ({"totals": pd.DataFrame({"account": ["a", "a"], "total": [1, 2]})}, "row 3.*another total"),
        ({"fixed": pd.DataFrame({"row": ["a"], "column": ["b"], "value": ["-"]})}, "Write 0"),
    ],
)
def test_impossible_requests_are_explained(options, words):
    with pytest.raises(InputError, match=words):
        balance(plain([[0, 4], [9, 0]]), **options)


TINY_DEAD_END = plain([[0, 1e5, 0], [1e5, 0, 0], [1, 0, 0]])


@pytest.mark.parametrize("held", [{"fixed": [("c", "a")]}, {"totals": {"c": 1}}])
def test_a_held_figure_is_never_dropped(held):
    with pytest.raises(InputError, match="cannot be balanced"):
        balance(TINY_DEAD_END, **held)


@pytest.mark.parametrize(
    "mend", [balance, lambda sam: balance(sam, totals={"b": 1e5}), lambda sam: settle(sam, "rounding")]
)
def test_a_tiny_account_with_receipts_only_is_dropped_and_reported(mend):
    found = mend(TINY_DEAD_END)
    assert changes(TINY_DEAD_END, found).to_numpy().tolist() == [["c", "a", 1, 0, -1, -100]]
    assert found.names() == ["a", "b"]
    assert 'receipts but no payments, or the reverse: "c"' in " ".join(found.notes)


def test_a_large_account_with_receipts_only_is_refused():
    with pytest.raises(InputError, match='account "c" has receipts but no payments'):
        balance(plain([[0, 100, 0], [100, 0, 0], [10, 0, 0]]))


@pytest.mark.parametrize(
    ("gap", "allowed"),
    [(1e-5, [False, "rounding", True]), (0.1, ["rounding", True, "entropy"]), (5, [True, "gras"])],
)
def test_larger_gaps_need_a_firmer_word(gap, allowed):
    sam = plain([[0, 1000], [1000 + gap, 0]])
    for word in (False, "rounding", *allowed):
        if word in allowed:
            assert_balanced(settle(sam, word), 1e-14)
        else:
            with pytest.raises(
                InputError, match=r'account "a" receives 1,000 but spends 1,00[05](?s:.*)balance = true'
            ):
                settle(sam, word)


def test_a_balanced_sam_is_left_alone_and_dust_is_dropped():
    sam = three_sector()
    assert settle(sam) is sam
    swept = settle(plain([[1e-11, 100], [100, 0]]))
    assert (swept.cells[0, 0], swept.notes) == (0, ("Dropped 1 cell below 1e-12 of the largest.",))


def test_settling_a_balanced_sam_imports_nothing_heavy():
    script = (
        "import sys, cge.sam; from cge.sam.tools.balancing import settle; settle(cge.sam.read(sys.argv[1]));"
        "sys.exit(', '.join({'pandas', 'scipy'} & set(sys.modules)) or 0)"
    )
    run = subprocess.run([sys.executable, "-c", script, IRAN], cwd=ROOT, capture_output=True)
    assert run.returncode == 0, run.stderr


def test_another_program_reads_the_workbook_and_finds_no_formula(tmp_path):
    names = ["=1+1", '<R&D> "x"', "نفت"]
    sam = plain([[0.1 + 0.2, 0, 1e-20], [0, -3, 0], [1e22, 0, 0]])
    cge.sam.write(
        replace(sam, accounts=tuple(Account(name=n, kind="sector") for n in names)), tmp_path / "s.xlsx"
    )
    sheet = openpyxl.load_workbook(tmp_path / "s.xlsx")["SAM"]
    assert list(sheet.values) == [
        (None, *names),
        (names[0], 0.30000000000000004, None, 1e-20),
        (names[1], None, -3, None),
        (names[2], 1e22, None, None),
    ]
    assert (sheet["B1"].data_type, sheet["B1"].font.bold, sheet.freeze_panes) == ("s", True, "B2")


@pytest.mark.parametrize("name", ["sam.xlsx", "sam.csv"])
def test_a_written_sam_reads_back_exactly(tmp_path, name):
    sam = cge.sam.read(IRAN)
    sam = replace(sam, accounts=(replace(sam.accounts[0], name="=1+1"), *sam.accounts[1:]))
    files = cge.sam.write(sam, tmp_path / name)
    again = cge.sam.read(files[0], **dict(zip(["accounts", "stocks"], files[1:], strict=False)))
    assert (again.accounts, again.stocks) == (sam.accounts, sam.stocks)
    assert (again.cells == sam.cells).all()
