"""One study on the page: its data and its fields, and the edits that the page's buttons make."""

from collections.abc import Callable
from dataclasses import asdict, dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any
from uuid import uuid4

import cge
from cge.api import check_study, money_for
from cge.app.data import OPTIONS, TABLES, Corrections, Data, Source, read_data, retyped, typed_form
from cge.app.files import File
from cge.app.form import Part, is_on, new_part
from cge.app.menus import Levels, Menu
from cge.app.naming import naming_of, titles_of, topics_of
from cge.app.opening import form_of, scenario_of, take_settings
from cge.app.package import Package, packed
from cge.app.reforms import new_line, reforms
from cge.app.study import Study, selection_of, shaping, study_of, with_files
from cge.app.texts import Texts
from cge.common import Message

FIRST_STUDY = "iran-banks"
_USUAL_YEARS = {"dynamics.years": "10"}

bundled_studies = cache(cge.bundled_studies)


@dataclass
class Work:
    """A study in the making.

    `chosen`, `reading` and `corrections` are what the page shows. They become `data` once they can be read.
    """

    data: Data
    form: Part
    chosen: Source
    reading: dict[str, str] = field(default_factory=dict)  # the reading options, as typed
    corrections: Corrections = field(default_factory=dict)
    files: dict[str, File] = field(default_factory=dict)  # beside [data], by the study's names for them
    # What the study shocked when the page made it, or None if it is the visitor's own.
    topics: list[str] | None = None
    has_own_data: bool = True
    id: str = field(default_factory=lambda: uuid4().hex)

    @classmethod
    def on(cls, data: Data, form: Part, **others: Any) -> "Work":
        work = cls(data, form, data.given, corrections=data.corrections, **others)
        work.go_back()
        return work

    @classmethod
    def opened(cls, package: Package) -> "Work":
        """Opens a study whose files are all here."""
        files = {name: file for name, file in package.files.items() if file}
        keys = dict(package.study["data"])
        tables = {table: files[keys.pop(table)] for table in TABLES if keys.get(table)}
        others: dict[str, File] = {}
        try:
            check_study(
                with_files(package.study, lambda name: str(others.setdefault(name, files[name]).path))
            )
        except cge.InputError as error:
            fault = Message(
                "page.in_file", "{name} cannot be opened.\n{why}", name=package.name, why=error.message
            )
            raise cge.InputError(fault) from None
        options = {key: keys.pop(key) for key in OPTIONS if key in keys}
        options = {key: value if key == "transpose" else str(value) for key, value in options.items()}
        data = replace(read_data(Source(tables, options)).corrected({}), settings=keys)
        return cls.on(data.examined(), form_of(package.study), files=others)

    @classmethod
    def bundled(cls, name: str) -> "Work":
        study = bundled_studies()[name]
        form = form_of(study)
        return cls.on(_bundled_data(study["data"]["sam"]), form, topics=topics_of(form), has_own_data=False)

    def stored(self, keep: Callable[[File], Any]) -> dict[str, Any]:
        """Gives all of it as plain data, with whatever `keep` makes of each file."""

        def source(given: Source) -> dict[str, Any]:
            return {"files": {n: keep(file) for n, file in given.files.items()}, "options": given.options}

        data = self.data
        return {
            "data": source(data.given) | {"corrections": data.corrections, "settings": data.settings},
            "chosen": source(self.chosen),
            "files": {name: keep(file) for name, file in self.files.items()},
            "form": asdict(self.form),
            **{name: getattr(self, name) for name in ("reading", "corrections", "topics", "has_own_data")},
        }

    @classmethod
    def restored(cls, stored: dict[str, Any], find: Callable[[Any], File]) -> "Work":
        def source(kept: dict[str, Any]) -> Source:
            return Source({name: find(file) for name, file in kept["files"].items()}, kept["options"])

        data = read_data(source(stored["data"])).corrected(stored["data"]["corrections"])
        return cls(
            replace(data, settings=stored["data"]["settings"]).examined(),
            Part.restored(stored["form"]),
            source(stored["chosen"]),
            files={name: find(file) for name, file in stored["files"].items()},
            **{name: stored[name] for name in ("reading", "corrections", "topics", "has_own_data")},
        )

    # What it is

    @property
    def options(self) -> dict[str, Any]:
        typed: dict[str, Any] = {key: self.reading.get(key, "").strip() for key in OPTIONS}
        return {key: text == "True" if key == "transpose" else text for key, text in typed.items() if text}

    @property
    def is_unread(self) -> bool:
        return Source(self.chosen.files, self.options) != self.data.given

    @property
    def has_own_study(self) -> bool:
        is_named = any(part.fields.get("title") or part.fields.get("label") for part in self.form.walk())
        return self.topics is None or is_named or not self.form.is_as_opened

    @property
    def is_worth_keeping(self) -> bool:
        return self.has_own_data or self.has_own_study or bool(self.corrections)

    def title(self, t: Texts) -> str:
        return t.own(titles_of(self.form, self.topics), "title") or t.say("run.title")

    def study(self) -> Study:
        """Gives the study, without the files of [data]. A field that cannot be read raises InputError."""
        naming = naming_of(self.form, Texts(sam=self.data.sam))
        return {"data": self.data.keys} | study_of(self.form, naming, titles_of(self.form, self.topics))

    def located(self, study: Study) -> Study:
        """Gives a study with the path of each file that it names."""
        return with_files(study, lambda name: str(self.files[name].path))

    def package(self) -> bytes:
        return packed(self.study(), self.data.source.files, self.files)

    def menu(self, scenario: Part | None = None) -> Menu:
        """Gives what the study, or a scenario, can choose under its assumptions."""
        return self.data.menus.under(*self.assumptions(scenario))

    def base_year(self, scenario: Part) -> Levels:
        """Gives the results' base levels. A tax has results only once it is moved, if only by nothing."""
        general, own = self.assumptions(scenario)
        lines = [*scenario.of_kind("shock"), *scenario.of_kind("target")]
        shocks = [selection_of(line) | {"add": 0} for line in lines]
        return self.data.menus.base_year(general, own | {"shock": shocks})

    def assumptions(self, scenario: Part | None) -> tuple[Study, Study]:
        """Gives what shapes the model: the study's assumptions, and a scenario's own."""
        return self.located(shaping(self.form)), self.located(shaping(scenario)) if scenario else {}

    def part(self, wanted: str) -> Part | None:
        return next((part for part in self.form.walk() if part.id == wanted), None)

    # Edits

    def fill(self, fields: dict[str, dict[str, Any]]) -> None:
        """Takes in the fields that were edited, which are grouped by what they belong to."""
        for section in ("money", "dynamics"):
            if fields.get(self.form.id, {}).get(section) and not is_on(self.form, section):
                self._suggest(section)
        for scenario in self.form.of_kind("scenario"):
            if any(part.id in fields for part in scenario.walk()):
                self.form.fields["focus"] = scenario.id
        for part in self.form.walk():
            part.fill(fields.get(part.id, {}))
        self.reading = self.reading | fields.get("reading", {})
        self.corrections = dict(self.corrections)
        for number, account in enumerate(self.data.as_given.accounts):
            if typed := fields.get(f"account-{number}"):
                given = typed_form(account)
                self.corrections[account.name] = retyped(
                    given, self.corrections.get(account.name, given), typed
                )
                if self.corrections[account.name] == given:
                    del self.corrections[account.name]

    def _suggest(self, section: str) -> None:
        """Fills in a section that is switched on for the first time."""
        if any(key.startswith(f"{section}.") and typed for key, typed in self.form.fields.items()):
            return
        if section == "dynamics":
            self.form.fields |= _USUAL_YEARS
        elif money := money_for({"data": self.data.keys}, self.data.sam):
            take_settings(self.form, {section: money})

    def go_back(self) -> None:
        """Gives up files that could not be read."""
        self.chosen = self.data.given
        self.reading = {key: str(value) for key, value in self.chosen.options.items()}

    def use(self, data: Data) -> None:
        self.data, self.corrections = data.examined(), data.corrections

    def correct(self) -> None:
        if self.corrections != self.data.corrections:
            self.use(self.data.corrected(self.corrections))

    def balance(self, is_agreed: bool) -> None:
        settings = {key: value for key, value in self.data.settings.items() if key != "balance"}
        self.data = replace(self.data, settings=settings | {"balance": True} if is_agreed else settings)

    def confirm_direction(self) -> None:
        """Confirms that the SAM's rows pay its columns, as was inferred."""
        given = replace(self.data.given, options=self.data.given.options | {"transpose": True})
        settings = {key: value for key, value in self.data.settings.items() if key != "transpose_unsure"}
        self.use(replace(read_data(given).corrected(self.data.corrections), settings=settings))
        self.go_back()

    def attach(self, key: str, file: File) -> None:
        """Gives a setting such as "distribution.survey" its file."""
        self.form.fields[key] = name = f"{file.digest[:8]}/{file.name}"
        self.files = self.files | {name: file}

    def add(self, kind: str, to: str, setting: str = "elasticities.value_added") -> None:
        if holder := self.part(to):
            menu = self.menu(holder if holder.kind == "scenario" else None)
            line = (
                new_part(kind, setting=setting)
                if kind == "assumption"
                else new_line(kind, menu, holder.parts)
            )
            holder.parts.append(line)
            self._focus_on(line)

    def add_reform(self, name: str) -> None:
        if given := reforms(self.menu(), self.data.sam).get(name):
            self.form.parts.append(scenario := scenario_of(given))
            self._focus_on(scenario)

    def duplicate(self, wanted: str) -> None:
        if scenario := self.part(wanted):
            twin = scenario.copy()
            twin.fields["label"] = ""
            twin.kept = {k: v for k, v in twin.kept.items() if k not in ("name", "label", "label_fa")}
            self.form.parts.insert(self.form.parts.index(scenario) + 1, twin)
            self._focus_on(twin)

    def remove(self, wanted: str, key: str = "") -> None:
        """Removes a part, or else one of its settings."""
        if not (part := self.part(wanted)):
            return
        self._focus_on(part)
        if key:
            (part.kept if key in part.kept else part.fields).pop(key, None)
            return
        for holder in self.form.walk():
            holder.parts = [each for each in holder.parts if each is not part]
        scenarios = [scenario.id for scenario in self.form.of_kind("scenario")]
        if self.form.fields["focus"] not in scenarios:
            self.form.fields["focus"] = next(iter(scenarios), "")

    def _focus_on(self, edited: Part) -> None:
        for scenario in self.form.of_kind("scenario"):
            if any(part is edited for part in scenario.walk()):
                self.form.fields["focus"] = scenario.id


@cache
def _bundled_data(path: str) -> Data:
    source = Source({"sam": File(Path(path).name, Path(path).read_bytes())})
    return read_data(source).corrected({}).examined()
