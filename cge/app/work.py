"""One visitor's work, and all that the page's buttons do to it."""

import io
import tempfile
import zipfile
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from typing import Any

import tomli_w

import cge
from cge.app.data import OPTIONS, TABLES, Corrections, Data, Source, open_data, typed_form
from cge.app.files import MOST_BYTES, MOST_MEGABYTES, File
from cge.app.form import Part, first_study, form_of, new_line, new_scenario
from cge.app.study import menu_of, study_of
from cge.app.texts import Texts
from cge.common import Message

FIRST_STUDY = "iran-banks"


@cache
def bundled_studies() -> dict[str, dict[str, Any]]:
    """The bundled studies that the page can run, which leaves out sweeps."""
    return {name: study for name, study in cge.bundled_studies().items() if "sweep" not in study}


@dataclass(frozen=True)
class Answer:
    """Results, with the data and the settings that gave them."""

    results: cge.Results
    data: Data
    study: dict[str, Any]
    settings: list[Any]
    ids: list[str]  # of the scenarios on the page

    def __deepcopy__(self, memo: object) -> "Answer":
        return self

    def workbook(self, lang: str) -> bytes:
        with tempfile.TemporaryDirectory(prefix="fcge-") as folder:
            self.results.write(folder, formats="xlsx", lang=lang)
            return Path(folder, "results.xlsx").read_bytes()

    def package(self) -> bytes:
        """The study file and its data, as one zip file."""
        source, content = self.data.source, io.BytesIO()
        names = {table: f"{table}/{source.files[table].name}" for table in TABLES if table in source.files}
        study = {"format": 1, "data": names | source.options | self.data.balancing, **self.study}
        with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as package:
            package.writestr(
                "study.toml", f"# Run this study with: cge run study.toml\n{tomli_w.dumps(study)}"
            )
            for table, name in names.items():
                package.writestr(name, source.files[table].path.read_bytes())
        return content.getvalue()


@dataclass
class Work:
    """One visitor's data, study and results.

    `chosen` and `corrections` are what the page shows. They become `data` once they can be read.
    """

    data: Data
    form: Part
    chosen: Source
    corrections: Corrections = field(default_factory=dict)
    reading: dict[str, str] = field(default_factory=dict)  # the reading options, as typed
    answer: Answer | None = None

    @classmethod
    def bundled(cls, name: str, t: Texts) -> "Work":
        study = bundled_studies()[name]
        paths = {table: Path(study["data"][table]) for table in TABLES if table in study["data"]}
        source = Source({table: File(path.name, path.read_bytes()) for table, path in paths.items()})
        data = open_data(source, {}, t)
        return cls(data, form_of(study, data), source)

    @property
    def is_current(self) -> bool:
        """Whether the results are those of what the page now shows."""
        return (
            self.answer is not None
            and (self.answer.data, self.answer.settings) == (self.data, self.form.content())
            and self.corrections == self.data.corrections
            and not self._is_unread
        )

    @property
    def _is_unread(self) -> bool:
        return Source(self.chosen.files, self._options()) != self.data.given

    @property
    def is_edited(self) -> bool:
        return bool(self.corrections) or self._has_own_study

    @property
    def _has_own_study(self) -> bool:
        now, opened = self.form.content(), self.form.opened
        return now[1:] != opened[1:] or now[0] | {"focus": ""} != opened[0] | {"focus": ""}

    def fill(self, fields: dict[str, dict[str, Any]]) -> None:
        """Takes in the page's fields, which are grouped by what they belong to."""
        for part in self.form.walk():
            part.fill(fields.get(part.id, {}))
        self.reading = fields.get("reading", self.reading)
        self.corrections = dict(self.corrections)
        for number, account in enumerate(self.data.as_given.accounts):
            if typed := fields.get(f"account-{number}"):
                given = typed_form(account)
                self.corrections[account.name] = _retyped(
                    given, self.corrections.get(account.name, given), typed
                )
                if self.corrections[account.name] == given:
                    del self.corrections[account.name]

    # The data

    def upload(self, table: str, name: str, content: bytes | None, t: Texts) -> None:
        """Takes in a file for one of the tables. The browser sends no content if it is over the limit."""
        if content is None or len(content) > MOST_BYTES:
            raise cge.InputError(
                Message(
                    "page.large",
                    "{name} is over the page's limit of {most_megabytes} MB. Save the table alone, or use "
                    "the command line.",
                    name=name,
                    most_megabytes=MOST_MEGABYTES,
                )
            )
        file, files = File(name, content), self.chosen.files
        if table == "sam" and file.name != files["sam"].name:
            # Another SAM does not inherit the tables and options of the one in use.
            files = {key: old for key, old in files.items() if old is not self.data.given.files.get(key)}
            self.reading = {}
        self.chosen = Source(files | {table: file})
        self.read(t)

    def drop(self, table: str, t: Texts) -> None:
        self.chosen = self.chosen.without(table)
        self.read(t)

    def go_back(self) -> None:
        """Gives up files that could not be read."""
        self.chosen = self.data.given
        self.reading = {key: str(value) for key, value in self.chosen.options.items()}

    def read(self, t: Texts) -> None:
        self.chosen = replace(self.chosen, options=self._options())
        new, old = self.chosen.files, self.data.given.files
        is_same_sam = new["sam"].name == old["sam"].name
        keeps = is_same_sam and new.get("accounts") is old.get("accounts")
        data = open_data(self.chosen, self.corrections if keeps else {}, t)
        agreed = (
            self.data.balance and new["sam"] is old["sam"] and self.chosen.options == self.data.given.options
        )
        self._use(replace(data, balance=agreed))
        if not (is_same_sam or self._has_own_study):
            self.form = first_study(self.data.menu())
        elif not is_same_sam:
            self.form.kept = {}  # the title, property and dates were the other economy's
            for part in self.form.walk():
                part.kept = {}

    def correct(self, t: Texts) -> None:
        if self.corrections != self.data.corrections:
            self._use(self.data.corrected(self.corrections, t))

    def balance(self, agreed: bool) -> None:
        self.data = replace(self.data, balance=agreed).examined()

    def _use(self, data: Data) -> None:
        self.data, self.corrections = data.examined(), data.corrections

    def _options(self) -> dict[str, Any]:
        typed: dict[str, Any] = {key: self.reading.get(key, "").strip() for key in OPTIONS}
        return {key: text == "True" if key == "transpose" else text for key, text in typed.items() if text}

    # The study

    def add(self, kind: str, to: str) -> None:
        holder = self._part(to)
        menu = menu_of(self.form, holder if holder.kind == "scenario" else None, self.data)
        holder.parts.append(new_scenario(menu) if kind == "scenario" else new_line(kind, menu, holder.parts))

    def duplicate(self, scenario: str) -> None:
        twin = self._part(scenario).copy()
        twin.fields["label"] = ""
        self.form.parts.insert(self.form.parts.index(self._part(scenario)) + 1, twin)

    def remove(self, part: str) -> None:
        for holder in self.form.walk():
            holder.parts = [each for each in holder.parts if each.id != part]
        scenarios = [scenario.id for scenario in self.form.of_kind("scenario")]
        if self.form.fields["focus"] not in scenarios:
            self.form.fields["focus"] = next(iter(scenarios), "")

    def run(self, t: Texts) -> None:
        if self._is_unread:
            self.read(t)
        self.correct(t)
        if self.data.obstacle:
            raise cge.InputError(self.data.obstacle)
        study = study_of(self.form, self.data, t)
        with self.data.source.by_name():
            results = cge.run({"data": self.data.balancing, **study}, sam=self.data.sam)
        ids = [scenario.id for scenario in self.form.of_kind("scenario")]
        self.answer = Answer(results, self.data, study, self.form.content(), ids)

    def _part(self, wanted: str) -> Part:
        return next(part for part in self.form.walk() if part.id == wanted)


def _retyped(given: dict[str, str], before: dict[str, str], typed: dict[str, str]) -> dict[str, str]:
    """An account's fields after an edit.

    An account that changes its kind loses the owner, rate and currency that went with the old one.
    """
    if typed["kind"] == before["kind"]:
        return before | typed
    return given if typed["kind"] == given["kind"] else dict.fromkeys(given, "") | {"kind": typed["kind"]}
