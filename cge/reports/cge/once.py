"""Works a thing out once for a view, however many parts of the report ask for it."""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

from cge.reports.cge.view import View

T = TypeVar("T")

_KEPT: WeakKeyDictionary[View, dict[Hashable, Any]] = WeakKeyDictionary()


def once(view: View, key: Hashable, make: Callable[[], T]) -> T:
    """Gives what `make` gave for this view and key. If that held the view, neither would be freed."""
    kept = _KEPT.setdefault(view, {})
    if key not in kept:
        kept[key] = make()
    found: T = kept[key]
    return found
