"""study.zip and study.toml: a study with the files that it names. Nothing is unpacked to its own path."""

import io
import posixpath
import zipfile
import zlib
from dataclasses import dataclass, field
from typing import Any

import tomli_w

from cge import InputError
from cge.app.data import TABLES
from cge.app.files import MOST_BYTES, File, plain_name, too_large
from cge.app.study import Study, with_files
from cge.common import Message, listing
from cge.files import read_toml

MOST_MEMBERS = 2000
MOST_FILES = 20
MOST_UNPACKED = 4 * MOST_BYTES


@dataclass
class Package:
    """A study file's content, and each file that it names, once that is here."""

    name: str
    study: Study
    files: dict[str, File | None] = field(default_factory=dict)

    def __post_init__(self) -> None:
        data = self.study.get("data")
        names = [data.get(table) for table in TABLES] if isinstance(data, dict) else []
        if not names or not all(isinstance(name, str) for name in [names[0], *filter(None, names)]):
            fault = Message(
                "page.no_sam", "{name} names no SAM file, so it is not a whole study.", name=self.name
            )
            raise InputError(fault)
        self.files = dict.fromkeys(filter(None, names)) | self.files
        with_files(self.study, lambda name: str(self.files.setdefault(name, None)))
        if len(self.files) > MOST_FILES:
            fault = Message(
                "page.many_files",
                "{name} names over {most} files. Run it from the command line.",
                name=self.name,
                most=MOST_FILES,
            )
            raise InputError(fault)

    @property
    def missing(self) -> list[str]:
        return [name for name, file in self.files.items() if file is None]


def is_study(file: File) -> bool:
    """Tells a study, or an archive, from a table. A workbook is a zip file too."""
    if file.path.suffix.lower() in (".toml", ".zip"):
        return True
    try:
        with zipfile.ZipFile(file.path) as archive:
            return bool(_studies_in(archive))
    except (zipfile.BadZipFile, OSError, ValueError, NotImplementedError):
        return False


def unpacked(uploads: list[File]) -> Package:
    """Opens a study.zip, or a study.toml with any of its files that were chosen with it."""
    studies = [file for file in uploads if is_study(file)]
    if len(studies) != 1:
        raise InputError(Message("page.one_study", "Choose one study.zip, or one study.toml with its data."))
    [first] = studies
    if first.path.suffix.lower() != ".toml" or zipfile.is_zipfile(first.path):
        return _from_archive(first)
    package = Package(first.name, read_toml(first.path))
    wanted = [plain_name(name).casefold() for name in package.files]
    chosen = {file.name.casefold(): file for file in uploads}
    for name, plain in zip(list(package.files), wanted, strict=True):
        package.files[name] = chosen.get(plain) if wanted.count(plain) == 1 else None
    return package


def packed(study: Study, tables: dict[str, File], files: dict[str, File]) -> bytes:
    """Gives study.zip. `tables` are those of [data], and `files` the others, by their names."""
    members = {f"{table}/{file.name}": file for table, file in tables.items()}
    data: dict[str, Any] = dict(zip(tables, members, strict=True))

    def include(name: str) -> str:
        member = f"file-{list(files).index(name) + 1}/{files[name].name}"
        members[member] = files[name]
        return member

    whole = {"format": 1, **with_files(study, include)} | {"data": data | study["data"]}
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("study.toml", f"# Run this study with: cge run study.toml\n{tomli_w.dumps(whole)}")
        for member, file in members.items():
            archive.writestr(member, file.path.read_bytes())
    return content.getvalue()


def _studies_in(archive: zipfile.ZipFile) -> list[str]:
    """Lists an archive's study files, without the hidden twins that macOS adds."""
    names = [name for name in archive.namelist() if name.lower().endswith(".toml")]
    names = [name for name in names if not posixpath.basename(name).startswith("._")]
    return [name for name in names if plain_name(name).lower() == "study.toml"] or names


def _from_archive(file: File) -> Package:
    try:
        with zipfile.ZipFile(file.path) as archive:
            return _Archive(archive, file.name).package()
    except (zipfile.BadZipFile, zlib.error, EOFError, OSError, RuntimeError, UnicodeError):
        fault = Message(
            "page.bad_archive",
            "{name} is damaged, has a password, or is no zip file. Get a new copy, or unzip it and choose "
            "study.toml with its data.",
            name=file.name,
        )
        raise InputError(fault) from None


class _Archive:
    """Reads only the members that the study names, and no more than the limits allow."""

    def __init__(self, archive: zipfile.ZipFile, name: str) -> None:
        self._archive, self._name, self._room = archive, name, MOST_UNPACKED
        if len(archive.infolist()) > MOST_MEMBERS:
            raise InputError(self._too_much())
        self._members = {_normal(member.filename): member for member in archive.infolist()}

    def package(self) -> Package:
        if len(studies := _studies_in(self._archive)) != 1:
            fault = Message(
                "page.which_study",
                "{name} must hold one study.toml, but its study files are: {names}.",
                name=self._name,
                names=listing(studies) or Message("page.none", "none"),
            )
            raise InputError(fault)
        study = self._file(self._members[_normal(studies[0])])
        package, folder = Package(self._name, read_toml(study.path)), posixpath.dirname(_normal(studies[0]))
        for name in package.files:
            if member := self._members.get(_normal(posixpath.join(folder, name))):
                package.files[name] = self._file(member)
        return package

    def _file(self, member: zipfile.ZipInfo) -> File:
        self._room -= member.file_size
        if member.file_size > MOST_BYTES:
            raise InputError(too_large(member.filename))
        # Other methods unpack a whole block at once, however large it is.
        if self._room < 0 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            raise InputError(self._too_much()) if self._room < 0 else zipfile.BadZipFile
        with self._archive.open(member) as content:
            return File(member.filename, content.read(member.file_size + 1))

    def _too_much(self) -> Message:
        return Message(
            "page.large_archive",
            "{name} holds over {most:,} files, or its study needs over {megabytes} MB of them. Zip the "
            "study and its data alone.",
            name=self._name,
            most=MOST_MEMBERS,
            megabytes=MOST_UNPACKED // 1_000_000,
        )


def _normal(name: str) -> str:
    """Gives a member's path as Windows and macOS would match it."""
    return posixpath.normpath(name.replace("\\", "/")).casefold()
