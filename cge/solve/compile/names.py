"""Names for messages, in the model's own words."""

from typing import Any

from cge.common import Message, verbatim


def describe(item: Any) -> Message:
    """Names a variable or equation by its component's `doc` and its index: `demand for imports (c_farm)`."""
    component = item.parent_component()
    words = component.doc or component.name
    index = item.index()
    if index is None:
        return verbatim(words)
    parts = index if isinstance(index, tuple) else (index,)
    return Message("", "{words} ({index})", words=words, index=[str(part) for part in parts])
