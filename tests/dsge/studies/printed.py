"""The check values are Dynare 5.3's, as the studies' specifications print them."""

from functools import cache

import cge.dsge


@cache
def runs(name, command="stoch_simul", **switches):
    """The entries of results.json for a bundled file."""
    return [run.data for run in cge.dsge.load(name, defines=switches).run().of(command)]


def check(ours, printed, times=1):
    """Each value rounds to its printed digits."""
    texts = printed.split()
    places = [len(text.partition(".")[2]) for text in texts]
    assert [f"{times * value:z.{count}f}" for value, count in zip(ours, places, strict=True)] == texts
