"""The comparisons accept additions, and nothing else."""

import pytest

from tests.promises.messages import without_new_choices
from tests.promises.pins import broken
from tests.promises.surface import broken_calls, signature


def table(columns, *rows):
    return {"columns": columns.split(), "rows": list(rows)}


TABLE = table("name value", ["a", 10.0], ["b", None])


@pytest.mark.parametrize(
    ("old", "new", "kept"),
    [
        ({"a": 1}, {"b": 2, "a": 1.0}, True),
        ({"a": None}, {"b": None}, False),
        ({"a": True}, {"a": 1}, False),
        (["a", "b"], ["a", "new", "b"], True),
        (["a", "b"], ["b", "a"], False),
        ([1, 2], [1, 2, 3], False),
        (TABLE, table("name value more", ["a", 10 + 1e-9, 1], ["new", 1, 1], ["b", None, 1]), True),
        (TABLE, table("name more value", ["a", 1, 10.0], ["b", 1, None]), False),
        (TABLE, table("name value", ["a", 10 + 2e-8], ["b", None]), False),
        (TABLE, table("name value", ["a", float("nan")], ["b", None]), False),
        (TABLE, table("name value", ["a", 10.0], ["b", 0.0]), False),
        (TABLE, table("name value", ["b", None], ["a", 10.0]), False),
        (TABLE, table("name value", ["a", 10.0]), False),
    ],
)
def test_observations(old, new, kept):
    assert (broken(old, new) == []) == kept


@pytest.mark.parametrize(
    ("new", "kept"),
    [
        (lambda a, b=1, new=0, *, c=2, other=0: 0, True),
        (lambda a=0, b=1, c=2: 0, True),
        (lambda a, *, c=2: 0, False),
        (lambda a, b=1: 0, False),
        (lambda renamed, b=1, *, c=2: 0, False),
        (lambda a, new=0, b=1, *, c=2: 0, False),
        (lambda a, *, b=1, c=2: 0, False),
        (lambda a, /, b=1, *, c=2: 0, False),
        (lambda a, b=3, *, c=2: 0, False),
        (lambda a, b=1, *, c: 0, False),
        (lambda a, b=1, *, c=2, new: 0, False),
    ],
)
def test_signatures(new, kept):
    assert (broken_calls(signature(lambda a, b=1, *, c=2: 0), signature(new)) == []) == kept


@pytest.mark.parametrize(
    ("new", "kept"),
    [
        ("No x. Choose from: a, new, b.", True),
        ("No x. Choose from: a, new and 1 more.", True),
        ("No x. Choose from: a, new.", False),
        ("No y. Choose from: a, b.", False),
    ],
)
def test_lists_of_choices(new, kept):
    old = "No x. Choose from: a, b."
    assert (without_new_choices(new, old) == old) == kept
