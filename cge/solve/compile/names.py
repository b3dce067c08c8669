"""Names for messages, in the model's own words."""

from typing import Any


def describe(item: Any) -> str:
    """A variable or equation by its component's `doc` and its index: `demand for imports (c_farm)`."""
    component = item.parent_component()
    words = component.doc or component.name
    index = item.index()
    if index is None:
        return str(words)
    parts = index if isinstance(index, tuple) else (index,)
    return f"{words} ({', '.join(map(str, parts))})"
