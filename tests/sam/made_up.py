"""Small SAMs for the tools' tests."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

import cge.sam
from cge.sam import Account, Sam
from tests.support import ROOT, THREE_SECTOR

IRAN = ROOT / "sam" / "iran-1378.xlsx"


def plain(cells):
    """Sectors named a, b, c..."""
    names = [chr(ord("a") + i) for i in range(len(cells))]
    return Sam(accounts=tuple(Account(name=n, kind="sector") for n in names), cells=np.array(cells, float))


def from_payments(kinds, payments):
    """`payments` is {payer: {receiver: amount}}."""
    cells = np.array([[payments.get(payer, {}).get(receiver, 0.0) for payer in kinds] for receiver in kinds])
    return Sam(accounts=tuple(Account(name=n, kind=k) for n, k in kinds.items()), cells=cells)


def random_balanced(seed, size=8):
    """A sum of circular payments, with sizes far apart. Turning a cell round makes it negative."""
    random = np.random.default_rng(seed)
    cells = np.zeros((size, size))
    for length in (size, *random.integers(2, size, 2 * size)):
        circle = random.permutation(size)[:length]
        cells[np.roll(circle, 1), circle] += 10 ** random.uniform(-1, 3)
    turned = np.where(random.random(cells.shape) < 0.1, cells, 0)
    return plain(cells - turned - turned.T)


def three_sector():
    tables = {name: THREE_SECTOR / f"{name}.csv" for name in ("accounts", "stocks")}
    return cge.sam.read(THREE_SECTOR / "sam.csv", **tables)


def central_bank_shape():
    """The reconstruction cut at random into 53 activities, 112 commodities and 10 investment accounts."""
    iran, random = cge.sam.read(IRAN), np.random.default_rng(1378)
    parents, accounts = [], []
    for kind, count in {"activity": 53, "commodity": 112, "investment": 10}.items():
        wholes = iran.names(kind)
        parents += [*wholes, *random.choice(wholes, count - len(wholes))]
        accounts += [Account(name=f"{kind[0].upper()}{i + 1:03}", kind=kind) for i in range(count)]
    mapping = pd.DataFrame({"account": [a.name for a in accounts], "group": parents})
    accounts += [a for a in iran.accounts if a.name not in parents]
    parents += [a.name for a in accounts[len(parents) :]]
    shares = np.equal.outer(parents, iran.names()) * random.uniform(0.2, 1, (len(parents), 1))
    shares /= shares.sum(axis=0)
    return replace(iran, accounts=tuple(accounts), cells=shares @ iran.cells @ shares.T), mapping


def save_from_manual(folder, *names, page="sam-tools.md"):
    """Saves the files that a page of the manual prints under their names."""
    manual = (ROOT / "docs" / page).read_text(encoding="utf-8")
    for name in names:
        text = re.search(rf"`{re.escape(name)}`[^`]*:\n\n```\w*\n(.*?)```", manual, re.DOTALL)[1]
        (folder / name).write_text(text, encoding="utf-8")


def assert_balanced(sam, tolerance=1e-10):
    size = np.abs(sam.cells).sum(axis=0) + np.abs(sam.cells).sum(axis=1)
    assert (np.abs(sam.cells.sum(axis=0) - sam.cells.sum(axis=1)) <= tolerance * size / 2).all()
