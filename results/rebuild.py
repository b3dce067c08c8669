"""Regenerates everything in this folder, apart from its own README.md and runs/."""

import sys
from pathlib import Path

sys.path.insert(1, str(Path(__file__).resolve().parent.parent))  # the checkout's own cge

import cge
from cge.common.ownership import mark
from cge.common.writing import staged

HERE = Path(__file__).parent
# Those of the report's tables that a study has, and its further tables, with the decimals that they keep.
SHOWN = (
    *(
        "scenarios",
        "money_scenarios",
        "intervals",
        "path_table",
        "all_real_disposable_income",
        "all_output",
        "all_price",
    ),
    *("all_investment", "all_property_price", "all_instrument_stock"),
)
STORED = {"intervals": 4, "importance": 2, "failures": 6, "paths": 6}
EXPLAINED = ["exchange_rate", "utility"]


def write_study(name: str, folder: Path) -> cge.Results:
    study = cge.bundled_studies()[name]
    if is_swept := "sweep" in study:
        study["sweep"]["explain"] = EXPLAINED
    results = cge.sweep(study, workers=1) if is_swept else cge.run(study)
    tables = {"results": results.table} | results.tables
    if "paths" in tables:  # the whole economy's, and each household's utility
        paths = tables["paths"]
        tables["paths"] = paths[(paths["account"] == "") | (paths["variable"] == "utility")]
    files = {
        f"{key}.csv": tables[key].to_csv(index=False, lineterminator="\n", float_format=_to(decimals))
        for key, decimals in ({"results": 6} | STORED).items()
        if key in tables
    }
    command = f"cge {'sweep' if is_swept else 'run'} {name}"
    files["README.md"] = _page(study["title"], results, command, list(files))
    _give_up(folder)
    with staged(folder) as scratch:
        for file, text in files.items():
            (scratch / file).write_text(text, encoding="utf-8", newline="\n")
    return results


def _give_up(folder: Path) -> None:
    """Lets a checkout's files be replaced, since git keeps them."""
    for file in folder.glob("*.*"):
        mark(file)


def _to(decimals: int):
    """Later digits differ from one computer to the next."""
    return lambda value: f"{round(value, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def _page(title: str, results: cge.Results, command: str, files: list[str]) -> str:
    caveat, exhibits = results.notes[0], results.exhibits("md")
    # The caveat stands once, at the top, and not under each table.
    tables = [exhibits[key].replace(caveat, "").replace("  ", " ") for key in SHOWN if key in exhibits]
    parts = [
        f"# {title}",
        f"> {caveat} The elasticities are assumed.",
        *("\n".join(line.strip() for line in table.strip().splitlines()) for table in tables),
        f"The figures are in {', '.join(f'[{file}]({file})' for file in files)}.",
        f"Written by `python results/rebuild.py`. For the full report and workbook, run `{command}`.",
    ]
    return "\n\n".join(parts) + "\n"


def main() -> None:
    for name in cge.bundled_studies():
        write_study(name, HERE / name)
        print(f"Wrote {HERE / name}", flush=True)
    for name, replication in cge.replicate().items():
        _give_up(HERE / name)
        replication.save(HERE / name)
        print(f"Wrote {HERE / name}")


if __name__ == "__main__":
    main()
