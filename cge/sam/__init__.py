"""Social accounting matrices: read, classify, check, balance, aggregate."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from cge.sam._load import read
    from cge.sam._table import Account, Sam, Stock

__all__ = ["Account", "Sam", "Stock", "read"]

_HOMES = {"Account": "_table", "Sam": "_table", "Stock": "_table", "read": "_load"}


def __getattr__(name: str) -> Any:
    """Each name is imported on first use, so that commands start fast."""
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
