"""One thing that a run assumed, in the reader's words."""

from collections.abc import Hashable, Iterator, Mapping, Sequence
from typing import NamedTuple, TypeVar

from cge.reports.cge.policy import MOST_NAMES, labels
from cge.reports.cge.view import View

T = TypeVar("T", bound=Hashable)


class Statement(NamedTuple):
    topic: str
    item: str
    value: str
    is_default: bool
    key: str  # its place in a study file, such as "closure.factors"

    @property
    def section(self) -> str:
        return self.key.partition(".")[0]


def by_value(
    view: View, name: str, values: Mapping[str, T], *, named: bool = False, is_whole: bool = True
) -> Iterator[tuple[str, T]]:
    """Gives an item for each value that some accounts have. If all have one, only `named` lists them.

    Where the table `is_whole`, a long list of those with the commonest value is only counted.
    """
    groups: dict[T, list[str]] = {}
    for account, value in values.items():
        groups.setdefault(value, []).append(account)
    if len(groups) == 1 and not named:
        yield name, next(iter(groups))
        return
    most = max(groups.values(), key=len) if is_whole and len(groups) > 1 else []
    rest = most if len(most) > MOST_NAMES else []
    yield from ((of_accounts(view, name, own), value) for value, own in groups.items() if own is not rest)
    if rest:
        yield view("aside", name=name, value=view("stated.the_other", count=len(rest))), values[rest[0]]


def of_accounts(view: View, name: str, accounts: Sequence[str]) -> str:
    return view("aside", name=name, value=listed(view, accounts))


def listed(view: View, accounts: Sequence[str]) -> str:
    return view.say.join(labels(view, accounts)) if accounts else view("none")


def in_percent(view: View, fraction: float) -> str:
    return view("unit.percent", value=view.say.number(100 * fraction))


def in_years(view: View, values: Mapping[int, str]) -> str:
    """Words a path. Years in a row that share a value are given as one span."""
    spans: list[tuple[str, list[str]]] = []
    for year, value in values.items():
        if not spans or spans[-1][0] != value:
            spans.append((value, []))
        spans[-1][1].append(view.say.digits(str(year)))
    return view("semicolon").join(
        view("pair", name=view("range", low=years[0], high=years[-1]) if years[1:] else years[0], value=value)
        for value, years in spans
    )
