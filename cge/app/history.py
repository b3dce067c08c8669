"""Undo and redo."""

from collections import deque
from collections.abc import Hashable

from cge.app.work import Work

MOST_STEPS = 200


class History:
    def __init__(self) -> None:
        self.past, self.future = deque[Work](maxlen=MOST_STEPS), list[Work]()
        self._last_edit: Hashable = None

    def record(self, before: Work, edit: Hashable = None) -> None:
        """Notes the work as it was before a change. A run of keys in one field is one `edit`."""
        if edit is None or edit != self._last_edit:
            self.past.append(before)
        self._last_edit, self.future = edit, []

    def undo(self, now: Work) -> Work:
        if not self.past:
            return now
        self._last_edit = None
        self.future.append(now)
        return self.past.pop()

    def redo(self, now: Work) -> Work:
        if not self.future:
            return now
        self._last_edit = None
        self.past.append(now)
        return self.future.pop()
