"""Observes the files that commands write: their names, columns, sheets and keys."""

import csv
import json
import shutil
import tomllib
from contextlib import closing
from pathlib import Path

import openpyxl
import pyarrow.parquet as pq

from tests.promises.pins import HERE, RELEASED, THREE_SECTOR, command

_SAM = "sam.csv --accounts accounts.csv --stocks stocks.csv"
COMMANDS = {
    "run": "run studies/analysis.toml --out out --format csv,xlsx,html,md,tex,svg",
    "run in Persian": f"run studies/targets.toml --sam {_SAM} --out out --lang fa --format xlsx",
    "run years": "run studies/dynamics.toml --out out",
    "sweep": "sweep studies/sweep.toml --out out --draws 4 --seed 2 --workers 1 --restart",
    "sweep with a failure": "sweep studies/failing-grid.toml --out out --workers 1 --format csv",
    "init": f"init {_SAM} --out out --decimal point --encoding utf-8 --no-transpose --cells A1:AC29 --force",
    "sam check": f"sam check {_SAM} --out out/check.xlsx",
    "sam balance": f"sam balance {_SAM} --method entropy --out out/sam.xlsx",
    "sam aggregate": f"sam aggregate {_SAM} --mapping studies/mapping.csv --out out/sam.csv",
    "sam finance": "sam finance studies/real-sam.csv --flows studies/flows.csv --new banks --out out/f.xlsx",
    "sam multipliers": f"sam multipliers {_SAM} --from c_farm --to households --paths 3 --out out/all.xlsx",
    "replicate": "replicate zakat --out out --format md,csv,xlsx,html",
    "dsge run": "dsge run studies/commands.mod -D size=0.02 --set rho=0.8 --seed 1 -q --out out",
    "dsge estimation": "dsge run studies/estimation.mod -q --out out",
    "dsge osr": "dsge run released/scenarios/dsge/musharaka_optimal_rule.mod --starts 1 -q --out out",
    "dsge data": "dsge data studies/series.csv y=hp(y) --out out/cycles.csv",
}


def written(name):
    """Runs a command in the current folder, and describes each file that it writes."""
    shutil.copytree(HERE / "studies", "studies")
    for folder in ("three-sector", "scenarios"):
        shutil.copytree(RELEASED / folder, Path("released", folder))
    shutil.copytree(THREE_SECTOR, Path(), dirs_exist_ok=True)
    done = command(*COMMANDS[name].split())
    assert done.status == 0, done.err
    files = sorted(file for file in Path("out").rglob("*") if file.is_file())
    return {file.relative_to("out").as_posix(): describe(file) for file in files}


def describe(file):
    match file.suffix:
        case ".csv":
            with file.open(encoding="utf-8-sig", newline="") as stream:
                return _headings(next(csv.reader(stream)))
        case ".xlsx":
            return sheets(file)
        case ".parquet":
            return _headings(pq.read_schema(file).names)
        case ".json" if file.name in ("run.json", "results.json"):
            return _keys(json.loads(file.read_text(encoding="utf-8")))
        case ".toml":
            return _keys(tomllib.loads(file.read_text(encoding="utf-8")))
    return file.stat().st_size > 0


def sheets(file):
    """The sheets in order, and their headings: the first row, or the fourth under a title and its notes."""
    with closing(openpyxl.load_workbook(file, read_only=True)) as book:
        tops = {sheet.title: list(sheet.iter_rows(max_row=4, values_only=True)) for sheet in book}
    rows = {name: top[0] if any(top[0][1:]) else top[-1] for name, top in tops.items()}
    return {
        "order": list(rows),
        "headings": {name: _headings(row) for name, row in rows.items() if any(row[1:])},
    }


def _headings(cells):
    names = ["" if cell is None else str(cell) for cell in cells]
    while not names[-1]:
        names.pop()
    return {"columns": names, "rows": []}


def _keys(value):
    """JSON's structure, with the type of each value in its place."""
    if isinstance(value, dict):
        return {key: _keys(item) for key, item in value.items()}
    if isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
        return [_keys(item) for item in value]
    return "number" if type(value) in (int, float) else type(value).__name__
