"""Finds a study, checks it, and reads its SAM."""

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from cge.common import InputError, Message, bundled, listing, located, step
from cge.files import read_toml
from cge.model import SECTIONS
from cge.sam import Sam, recast
from cge.scenarios.study.mistakes import explain
from cge.scenarios.study.paths import PathReader
from cge.scenarios.study.schema import FORMAT, Scenario, Study

DEFAULT_STUDY = "iran-deposit-tax"

StudySource = str | PathLike[str] | Mapping[str, Any] | None

_TABLES = ("sam", "accounts", "stocks")


@step(Message("progress.study", "Reading the study"))
def load_study(source: StudySource = None, **data: Any) -> Study:
    """Loads a study from a file, a bundled study's name or a dictionary. `data` overrides its [data]."""
    path = None if isinstance(source, Mapping) else _find(source)
    content = dict(read_toml(path) if path else source)  # type: ignore[arg-type]
    name = str(path) if path else Message("place.study", "The study")
    if type(version := content.get("format")) is int and version > FORMAT:
        raise InputError(
            Message(
                "study.newer_format",
                "{name} has format {version}, and this fcge reads up to {format}. Upgrade fcge.",
                name=name,
                version=version,
                format=FORMAT,
            )
        )
    with located(name):
        paths = PathReader(content, partial(_beside, path))
    try:
        study = Study.model_validate(paths.content)
    except ValidationError as error:
        raise InputError(explain(error, Study, content, name)) from None
    tables = {key: getattr(study.data, key) for key in _TABLES}
    for key, table in tables.items():
        if isinstance(table, str | PathLike):
            tables[key] = _beside(path, table)
        elif table is not None and not (isinstance(table, Sam) or hasattr(table, "columns")):
            raise InputError(
                Message(
                    "study.file_name", 'give a file\'s name in quotes, as in {key} = "{key}.csv".', key=key
                ).at(name, f"data.{key}")
            )
    given = {key: value for key, value in data.items() if value is not None}
    if "transpose" in given:
        given["transpose_unsure"] = None
    study = study.model_copy(update={"data": study.data.model_copy(update=tables | given)})
    study._path, study._files = path, tuple(paths.files)
    return _with_files_read(study)


def _with_files_read(study: Study) -> Study:
    """Reads the files that blocks' sections name, in the study and in its scenarios."""
    files: list[Path] = []

    def find(name: str | PathLike[str]) -> Path:
        files.append(_beside(study._path, name))
        return files[-1]

    def read(holder: Study | Scenario) -> dict[str, Any]:
        given = ((section, getattr(holder, name)) for name, section in SECTIONS.items())
        return {section.name: section.read(own, find) for section, own in given if own and section.read}

    scenarios = [scenario.model_copy(update=read(scenario)) for scenario in study.scenario]
    study = study.model_copy(update=read(study) | {"scenario": scenarios})
    study._files = tuple(dict.fromkeys([*study._files, *files]))
    return study


def load_sam(study: Study) -> Sam:
    """Reads the study's SAM and balances it."""
    from cge.sam import read, settle

    options = dict(study.data)
    source, balance, unit = options.pop("sam"), options.pop("balance"), options.pop("unit")
    is_unsure = options.pop("transpose_unsure") and options["transpose"]
    if source is None:
        raise InputError(
            Message(
                "study.no_sam",
                '{study} names no SAM. Add sam = "FILE" under [data], or give --sam FILE.',
                study=study.source(),
            )
        )
    sam = source if isinstance(source, Sam) else read(source, **options)
    sam = replace(sam, unit=unit) if unit else sam
    sam = recast(settle(replace(sam, transpose_unsure=True) if is_unsure else sam, balance))
    for name, section in SECTIONS.items():
        if section.restate and (chosen := getattr(study, name)):
            with located(study.source()):
                sam = section.restate(chosen, sam)
    return replace(sam, files=(*sam.files, *study._files)) if study._files else sam


def bundled_files() -> dict[str, Path]:
    """The bundled studies, by name."""
    return {path.stem: path for path in sorted(bundled("scenarios").glob("*.toml"))}


def _find(source: str | PathLike[str] | None) -> Path:
    studies = bundled_files()
    if source is None:
        return studies[DEFAULT_STUDY]
    path = Path(source)
    if (path / "study.toml").is_file():
        return path / "study.toml"
    if not path.is_file() and str(source) in studies:
        return studies[str(source)]
    if not path.exists():
        raise InputError(
            Message(
                "study.no_file",
                "there is no such file. The bundled studies are: {names}.",
                names=listing(studies),
            )
            .offering(studies)
            .at(path)
        )
    if path.suffix.lower() in (".xlsx", ".xlsm", ".xls", ".ods", ".csv"):
        raise InputError(
            Message(
                "study.is_table",
                '{path} is a table, not a study. `cge init "{path}"` writes a study for a SAM.',
                path=path,
            )
        )
    if path.suffix.lower() == ".mod":
        raise InputError(
            Message(
                "study.is_dynare",
                '{path} is a Dynare file, not a study. Run it with `cge dsge run "{path}"`.',
                path=path,
            )
        )
    return path


def _beside(study: Path | None, file: str | PathLike[str]) -> Path:
    path = Path(file.replace("\\", "/") if isinstance(file, str) else file)
    if path.parts[:1] == ("~",):
        return path.expanduser()
    return study.parent / path if study else path
