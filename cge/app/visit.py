"""A browser tab: its study and results, which it opens, saves and runs."""

import secrets
import traceback
from collections.abc import Callable, Hashable
from copy import copy, deepcopy
from dataclasses import dataclass, field
from hashlib import sha256

import cge
from cge.api import Workbench
from cge.app.answer import Answer
from cge.app.faults import located_on_page
from cge.app.files import File, without_folders
from cge.app.history import History
from cge.app.matching import Likeness
from cge.app.misfits import misfits
from cge.app.package import Package, is_study, unpacked
from cge.app.shelf import Saved, Shelf, Slot
from cge.app.texts import Texts
from cge.app.turns import Stopped, Turns
from cge.app.uploads import choose, take_in
from cge.app.work import FIRST_STUDY, Work
from cge.common import Message, verbatim

NO_PROBLEM = verbatim("")


@dataclass
class House:
    """What all tabs share. `master_key` is in the address that shows every saved study."""

    shelf: Shelf
    master_key: str = field(default_factory=lambda: secrets.token_urlsafe(16))
    visits: dict[str, "Visit"] = field(default_factory=dict)


class Visit:
    """A tab. Its secret `key` lets a reload, or a change of language, carry on with its work."""

    def __init__(self, house: House, lang: str, earlier: str = "", browser: str = "", *more: str) -> None:
        """A `browser` is known by a secret of its own. It may add the master key, and the study it was on."""
        master_key, study = [*more, "", ""][:2]
        self.house, self.key, self._lang, self.turns = house, secrets.token_urlsafe(32), lang, Turns()
        self._visitor = sha256((browser or self.key).encode()).hexdigest()
        self.sees_all = secrets.compare_digest(master_key.encode(), house.master_key.encode())
        self.problem, self.at_fault, self.unsaved = NO_PROBLEM, "", ""
        self.notes: list[str] = []
        self.opening: Package | None = None  # a study that still lacks files
        self.matched: tuple[Work, Likeness] | None = None  # the work before an upload, and the ruling on that
        self._slots: dict[str, Slot] = {}  # by the work's id
        self._texts, self._bench = Texts(lang), Workbench()
        self.history: History = History()
        self.results: Answer | None = None
        if before := house.visits.get(earlier):  # A duplicated tab brings the same key, so it gets a copy.
            self.work: Work = deepcopy(before.work)
            self.history, self._slots = deepcopy(before.history), copy(before._slots)
            self.results, self.unsaved = before.results, before.unsaved
        else:
            with self.turns.taken():
                self._resume(study)
        house.visits[self.key] = self

    @property
    def t(self) -> Texts:
        if self._texts.sam is not self.work.data.sam:
            self._texts = Texts(self._lang, self.work.data.sam)
        return self._texts

    @property
    def slot(self) -> Slot | None:
        return self._slots.get(self.work.id)

    @property
    def place(self) -> str:
        """The name under which the work is saved, if it is."""
        return self.slot.name if self.slot else ""

    @property
    def is_current(self) -> bool:
        return self.results is not None and self.results.is_for(self.work)

    def leave(self) -> None:
        """Stops any run, and lets go of the compiled models. A reload may yet come back for the rest."""
        self.turns.stop()
        self._bench = Workbench()

    def recent(self) -> list[Saved]:
        return self.house.shelf.recent(None if self.sees_all else self._visitor)

    def current(self) -> Answer:
        if self.results is None or not self.is_current:
            raise cge.InputError(verbatim(self.t("results.stale")))
        return self.results

    def attempt(
        self,
        change: Callable[[], None],
        edit: Hashable = None,
        *,
        is_recorded: bool = True,
        is_saved: bool = True,
    ) -> None:
        """Makes a change, with its error as the page's message, and saves whatever it did."""
        before = deepcopy(self.work)
        try:
            change()
        except (cge.InputError, cge.NoSolution) as error:
            self.problem, self.at_fault = located_on_page(self.work.form, without_folders(error.message))
        except Stopped:
            self.notes = [self.t("stopped")]
        except Exception as error:  # a fault of ours must not cost the visitor their work
            traceback.print_exc()
            self.problem = Message(
                "page.fault", "fcge has a fault, which is worth reporting: {error}", error=repr(error)
            )
        is_other = before.id != self.work.id
        if is_other or before.stored(id) != self.work.stored(id):
            if is_recorded:
                self.history.record(before, edit)
            self.results = None if is_other else self.results
            if is_saved:
                self._save()

    def _save(self) -> None:
        if not (self.slot or self.work.is_worth_keeping):
            return
        try:
            slot = self.house.shelf.save(self.work, self.slot, self._visitor)
        except (OSError, UnicodeError) as error:
            reason = getattr(error, "strerror", None) or str(error)
            self.unsaved = self.t("shelf.unsaved", folder=str(self.house.shelf.folder), reason=reason)
            return
        if self.place not in ("", slot.name):
            self.notes.append(self.t("shelf.forked"))
        # A study that was opened twice in this tab is still one study.
        self._slots = {key: slot if was == self.slot else was for key, was in self._slots.items()}
        self._slots[self.work.id], self.unsaved = slot, ""

    # Studies

    def _resume(self, wanted: str) -> None:
        """Opens the study that this tab was on, or else the browser's latest, or else an example."""
        recent = [each.name for each in self.recent()]
        self.work = Work.bundled(FIRST_STUDY)
        if recent:
            try:
                self.work = self.loaded(wanted if wanted in recent else recent[0])
                self.notes = [self.t("shelf.resumed", name=self.work.title(self.t))]
            except cge.InputError as error:
                self.problem = without_folders(error.message)

    def loaded(self, name: str) -> Work:
        work, slot = self.house.shelf.load(name)
        self._slots[work.id] = slot
        return work

    def turn_to(self, work: Work) -> None:
        old, is_saved = self.work, self.slot and not self.unsaved
        self.work, self.opening = work, None
        self.notes.append(
            self.t("shelf.opened", name=work.title(self.t), sam=work.data.given.files["sam"].name)
        )
        if is_saved or old.is_worth_keeping:
            self.notes.append(
                self.t("shelf.left" if is_saved else "shelf.undo", sam=old.data.given.files["sam"].name)
            )

    def open(self, package: Package) -> None:
        """Opens a study file, or asks for its data. If one of those is wrong, it can be chosen again."""
        if package.missing:
            self.opening = package
        else:
            self.turn_to(Work.opened(package))

    def delete(self, name: str) -> None:
        self.house.shelf.delete(name)
        self._slots = {key: slot for key, slot in self._slots.items() if slot.name != name}

    # Data

    def upload(self, table: str, file: File) -> None:
        if is_study(file):
            self.open(unpacked([file]))
        else:
            choose(self.work, table, file)
            self.read()

    def read(self, ruling: Likeness | None = None) -> None:
        before, is_saved = deepcopy(self.work), bool(self.slot)
        taken = take_in(self.work, Texts(self._lang), ruling)
        self.work, self.notes = taken.work, taken.notes
        self.matched = (before, taken.likeness) if taken.likeness in ("revised", "other") else None
        if self.work.id != before.id and is_saved:
            self._put_back(before)
        if count := len({name.partition(":")[0] for name in misfits(self.work, self.t)}):
            self.notes.append(self.t("misfit.count", count=count))

    def overrule(self, before: Work, likeness: Likeness) -> None:
        """Takes the last upload in again. If it cannot be read that way, the first ruling stands."""
        first, place, self.work = self.work, self.place, deepcopy(before)
        try:
            self.read(likeness)
        except cge.InputError:
            self.work = first
            raise
        if place and first.id != before.id:  # The upload started this study, and nothing was typed in it.
            self.delete(place)

    def _put_back(self, left: Work) -> None:
        """Saves the study that an upload leaves behind, without the files that were chosen for the next."""
        now, self.work = self.work, deepcopy(left)
        self.work.go_back()
        self._save()
        self.work = now
        self.notes.append(self.t("shelf.left", sam=left.data.given.files["sam"].name))

    def settle(self) -> bool:
        """Reads and applies all that is pending. Says whether that left the study as the visitor saw it."""
        if is_unread := self.work.is_unread:
            self.read()
        self.work.correct()
        if self.work.data.menus.obstacle:
            raise cge.InputError(self.work.data.menus.obstacle)
        return not (is_unread and self.matched)

    def run(self, *, is_swept: bool) -> None:
        if self.settle():
            with self.turns.watched():
                self.results = Answer.of(self.work, self._bench, is_swept=is_swept)
