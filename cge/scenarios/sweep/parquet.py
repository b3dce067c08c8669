"""A solved part as a Parquet file: the rows of results.csv for each draw, and one row for each failure."""

import json
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from cge.common import Array, Message, from_json, to_json, verbatim
from cge.model import Key
from cge.scenarios.sweep.job import Job, Part

FORMAT = 1

Failures = dict[int, Message]  # by the draw's number, why it has no solution


class Answers(NamedTuple):
    """Solved draws that report the same results. `base` and `value` have a row for each draw."""

    numbers: Any
    keys: list[Key]
    base: Array
    value: Array
    warnings: Sequence[str]
    years: Sequence[int] = ()  # in a dynamic sweep, that of each key


class Solved(NamedTuple):
    file: bytes
    failed: int


def encode(job: Job, part: Part, answers: Sequence[Answers], failures: Failures) -> Solved:
    if failures:
        blanks = np.full((len(failures), 1), np.nan)
        answers = [*answers, Answers(np.array(list(failures)), [("", "", "")], blanks, blanks, [])]
    numbers = np.concatenate([group.numbers.repeat(len(group.keys)) for group in answers])
    columns = {
        "scenario": _text([job.scenarios[part.scenario].name], np.zeros(len(numbers))),
        "draw": numbers,
    }
    for i, name in enumerate(("variable", "account", "by")):
        code = {
            text: n for n, text in enumerate(dict.fromkeys(k[i] for group in answers for k in group.keys))
        }
        codes = [np.tile([code[key[i]] for key in group.keys], len(group.numbers)) for group in answers]
        columns[name] = _text(list(code), np.concatenate(codes))
    for name in ("base", "value"):
        columns[name] = np.concatenate([getattr(group, name).ravel() for group in answers])
    if job.dynamics:
        years = [np.tile(group.years or job.years[-1], len(group.numbers)) for group in answers]
        columns["year"] = np.concatenate(years).astype(np.int32)
    reasons = pa.array(failures.values(), pa.string())
    columns["failure"] = pa.concat_arrays([pa.nulls(len(numbers) - len(failures), pa.string()), reasons])
    warnings = list(dict.fromkeys(warning for group in answers for warning in group.warnings))
    label = stamp(job, part=[part.kind, part.scenario, part.first, len(part.values)])
    label |= {"failed": len(failures), "warnings": warnings}
    if texts := dict.fromkeys([*warnings, *failures.values()]):
        label["messages"] = [to_json(verbatim(text)) for text in texts]
    table = pa.table(columns, metadata={"fcge": json.dumps(label)})
    sink = pa.BufferOutputStream()
    repeated = [name for name in columns if name != "value"]
    pq.write_table(table, sink, use_dictionary=repeated, write_statistics=False, write_page_checksum=True)
    return Solved(sink.getvalue().to_pybytes(), len(failures))


def _text(words: list[str], codes: Any) -> pa.Array:
    return pa.DictionaryArray.from_arrays(codes.astype(np.int32), pa.array(words, pa.string()))


def messages(texts: Iterable[str], label: dict[str, Any]) -> list[Message]:
    """A file's warnings or failures as messages. In a file that has only their English, they stay English."""
    try:
        known = {str(message): message for message in map(from_json, label.get("messages", ()))}
    except (LookupError, TypeError, ValueError):
        known = {}
    return [verbatim(known.get(text, text)) for text in texts]


def stamp(job: Job, **more: Any) -> dict[str, Any]:
    """What every stored file says of itself."""
    return {"format": FORMAT, "sweep": job.fingerprint, **more}


def read(path: Path, columns: Sequence[str] | None = None) -> tuple[pa.Table, dict[str, Any]] | None:
    """A file's table and its stamp, or None if it is missing or damaged."""
    try:
        with path.open("rb") as stream:
            file = pq.ParquetFile(stream, page_checksum_verification=True)
            return file.read(columns, use_threads=False), json.loads(file.metadata.metadata[b"fcge"])
    except (OSError, ValueError, KeyError, TypeError, pa.ArrowException):
        return None
