"""Takes new data into a study. Its content decides what is kept, and the visitor is told."""

from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field, replace

from cge import InputError
from cge.api import SECTIONS
from cge.app.data import Corrections, Data, Source, read_data, typed_form
from cge.app.files import File
from cge.app.form import settings_of
from cge.app.matching import Likeness, distance, is_our_results, is_reversed, likeness_of
from cge.app.naming import topics_of
from cge.app.reforms import first_study
from cge.app.texts import Texts
from cge.app.work import Work
from cge.common import Message

_OF_THE_OLD_ECONOMY = ("title", "title_fa", "output.note", "output.note_fa")


@dataclass
class Taken:
    """The work after an upload, and what the visitor must know. `likeness` is set if the SAM changed."""

    work: Work
    notes: list[str] = field(default_factory=list)
    likeness: Likeness | None = None


def choose(work: Work, table: str, file: File) -> None:
    """Shows a file as chosen. Nothing is given up until it has been read."""
    work.chosen = Source(work.chosen.files | {table: file})
    if table == "sam":
        work.reading = {}


def take_in(work: Work, t: Texts, ruling: Likeness | None = None) -> Taken:
    """Reads the chosen files, into a copy of the work. A visitor's `ruling` overrides their likeness."""
    old, chosen = work.data, Source(work.chosen.files, work.options)
    work = deepcopy(work)
    work.has_own_data = True
    if (chosen.files["sam"], chosen.options) == (old.given.files["sam"], old.given.options):
        return Taken(work, _carry_on(work, read_data(chosen), t, "same")[1:])
    _refuse_results(chosen)
    inherited = [
        name for name, file in chosen.files.items() if name != "sam" and file is old.given.files.get(name)
    ]
    # A new version may need what the old one did: its sheet, or the names in its accounts table.
    is_new_file = chosen.files["sam"] is not old.given.files["sam"]
    as_before = replace(chosen, options=old.given.options | chosen.options) if is_new_file else chosen
    if ruling != "other" and as_before != chosen.without(*inherited):
        with suppress(InputError):
            data = read_data(as_before)
            if likeness := _known(distance(old.as_given, data.as_given), ruling):
                return Taken(work, _carry_on(work, data, t, likeness), likeness)
    data = read_data(chosen.without(*inherited))
    if likeness := _known(distance(old.as_given, data.as_given), ruling):
        return Taken(work, _carry_on(work, read_data(chosen) if inherited else data, t, likeness), likeness)
    return _start_anew(work, data.corrected({}).examined(), inherited, t)


def _known(share: float, ruling: Likeness | None) -> Likeness | None:
    likeness = ruling or likeness_of(share)
    return None if likeness == "other" else likeness


def _refuse_results(chosen: Source) -> None:
    if "sheet" not in chosen.options and is_our_results(chosen.files["sam"]):
        raise InputError(
            Message(
                "page.results_as_sam",
                "{name} holds the results of a run, and its SAMs are those after each shock. Choose the "
                "original SAM, or open study.zip. To start from one of these on purpose, name its sheet "
                "under Reading options.",
                name=chosen.files["sam"].name,
            )
        )


def _carry_on(work: Work, data: Data, t: Texts, likeness: Likeness) -> list[str]:
    """Goes on with the study on new files for the same economy."""
    old = work.data
    if data.given.files["sam"] is not old.given.files["sam"]:
        data = _with_old_sheets(data, old)
        if "transpose" not in work.options:
            data = _in_old_direction(data, old)
    # A table's own new word on an account is later than a correction of its old one.
    before, after = _typed_forms(old), _typed_forms(data)
    kept = {
        name: typed
        for name, typed in work.corrections.items()
        if name in after and (data.reading.inferred or after[name] == before[name])
    }
    lost = [name for name in work.corrections if name not in kept]
    outdated = ["balance"] if likeness != "same" else []
    outdated += ["transpose_unsure"] if data.given.options != old.given.options else []
    settings = {key: value for key, value in old.settings.items() if key not in outdated}
    work.use(replace(data.corrected(kept), settings=settings))
    work.go_back()
    return _what_was_kept(old, work.data, lost, likeness, t)


def _what_was_kept(old: Data, new: Data, lost: list[str], likeness: Likeness, t: Texts) -> list[str]:
    """Tells the visitor. The first note is about the SAM itself."""
    files, share = new.given.files, distance(old.as_given, new.as_given)
    kept = [t(f"upload.{table}", name=file.name) for table, file in files.items() if table != "sam"]
    if new.corrections:
        kept.append(t("upload.corrections", count=len(new.corrections)))
    if new.given.options and new.given.options == old.given.options:
        kept.append(t("upload.options"))
    kept.append(t("upload.study"))
    percent = t.say.texts["run.unit.percent"].format(value=t.say.number(float(f"{100 * share:.2g}")))
    notes = [t(f"upload.{likeness}", name=files["sam"].name, share=percent, kept=t.say.join(kept))]
    if lost:
        notes.append(t("upload.lost", names=t.some(lost, 5)))
    before, after = _typed_forms(old), _typed_forms(new)
    retyped = [name for name, typed in after.items() if before.get(name, typed) != typed]
    if retyped := [name for name in retyped if name not in new.corrections]:
        notes.append(t("upload.retyped", names=t.some(retyped, 5)))
    if new.sam.stocks != old.sam.stocks:
        notes.append(t("upload.restocked"))
    if old.is_balanced_on_request and not new.is_balanced_on_request and new.check.gaps == "large":
        notes.append(t("upload.unbalanced"))
    return notes


def _typed_forms(data: Data) -> Corrections:
    return {account.name: typed_form(account) for account in data.as_given.accounts}


def _in_old_direction(data: Data, old: Data) -> Data:
    """Reads a new file so that the same accounts pay as before, whichever way round it was saved."""
    if not is_reversed(old.as_given, data.as_given):
        return data
    options = data.given.options | {"transpose": not data.reading.transposed}
    return read_data(replace(data.given, options=options))


def _with_old_sheets(data: Data, old: Data) -> Data:
    """Takes the accounts and stocks from the old workbook's sheets, if the new file lacks them."""
    workbook, files = old.given.files["sam"], dict(data.given.files)
    if data.reading.inferred and not old.reading.inferred and "accounts" not in old.given.files:
        files.setdefault("accounts", workbook)
    if old.as_given.stocks and not data.as_given.stocks and "stocks" not in old.given.files:
        files.setdefault("stocks", workbook)
    if files != data.given.files:
        with suppress(InputError):  # The notes then say what has changed.
            return read_data(replace(data.given, files=files))
    return data


def _start_anew(old: Work, data: Data, tables: list[str], t: Texts) -> Taken:
    """Starts a study of another economy. The visitor's own scenarios come along, and its description not."""
    notes = [t("upload.other", name=data.given.files["sam"].name, old=old.data.given.files["sam"].name)]
    left = [t(f"upload.{name}", name=old.data.given.files[name].name) for name in tables]
    left += [t("upload.corrections", count=len(old.corrections))] * bool(old.corrections)
    notes += [t("upload.left", names=t.say.join(left))] * bool(left)
    if not old.has_own_study:
        return Taken(fresh_on(data), [*notes, t("upload.first_study")], "other")
    form = old.form
    form.kept = {key: value for key, value in form.kept.items() if key not in _OF_THE_OLD_ECONOMY}
    switched_off = [name for name in SECTIONS if form.fields.pop(name, "")]
    assumed = [t.setting(typed.key) for typed in settings_of(form)]
    notes.append(t("upload.scenarios", count=len(form.of_kind("scenario"))))
    notes += [t("upload.assumptions", names=t.some(dict.fromkeys(assumed), 8))] * bool(assumed)
    notes += [t("upload.switched_off", names=t.say.join(map(t.setting, switched_off)))] * bool(switched_off)
    return Taken(Work.on(data, form, files=old.files), notes, "other")


def fresh_on(data: Data) -> Work:
    form = first_study(data.menus.under())
    return Work.on(data, form, topics=topics_of(form))
