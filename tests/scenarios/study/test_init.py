"""`cge init` writes a study that runs as it is."""

import csv
import shutil
import tomllib

import numpy as np
import pytest

import cge
from tests.economies import hosoe
from tests.sam.disguises import CELLS, NAMES, save_csv, save_xlsx, table
from tests.support import ROOT, THREE_SECTOR


def study(folder):
    return tomllib.loads((folder / "study.toml").read_text(encoding="utf-8"))


def accounts(folder):
    with (folder / "accounts.csv").open(encoding="utf-8-sig", newline="") as file:
        return {row["account"]: row for row in csv.DictReader(file)}


def shock(folder):
    return study(folder)["scenario"][0]["shock"][0]


def test_two_commands_from_a_file_to_results(cli, tmp_path):
    save_xlsx(tmp_path / "my sam.xlsx", Cover=[["Hello"]], Matrix=table(total="Total"))
    done = cli("init", "my sam.xlsx", "--out", "first try")
    assert done.status == 0
    assert "sheet Matrix, cells A1:AC29" in done.out
    assert "structures, equipment (investment): it could also be: stock_change" in done.out
    folder = tmp_path / "first try"
    assert study(folder)["data"] == {"sam": "../my sam.xlsx", "sheet": "Matrix", "accounts": "accounts.csv"}
    assert accounts(folder)["structures"]["check"].startswith("unsure")
    assert accounts(folder)["k_banks"].items() >= {"owner": "banks", "check": ""}.items()
    assert shock(folder) == {"parameter": "tariff", "multiply": 0}
    assert cli("run", folder / "study.toml", "--out", "results", "--format", "csv").status == 0


def test_a_financial_sam_gets_the_deposit_tax(tmp_path):
    results = cge.run(cge.init(ROOT / "sam" / "iran-1378.xlsx", out=tmp_path))
    assert shock(tmp_path) == {"parameter": "interest_tax", "accounts": ["time_deposits"], "set": 0.1}
    assert results.table.query("variable == 'interest_tax_revenue'")["value"].item() > 0


def test_a_sam_without_tariffs_or_government_gets_a_shock_that_suits_it(tmp_path):
    frame = hosoe().to_frame().rename(index={"TRF": "VAT"}, columns={"TRF": "VAT"})
    frame.to_csv(tmp_path / "a.csv")
    save_csv(tmp_path / "b.csv", table(["farm", "labour", "households"], np.roll(np.eye(3), 1, axis=0)))
    for name, parameter in (("a", "sales_tax"), ("b", "productivity")):
        results = cge.run(cge.init(tmp_path / f"{name}.csv", out=tmp_path / name))
        assert shock(tmp_path / name)["parameter"] == parameter
        assert results.table["change_pct"].abs().max() > 0.5


def test_a_transposed_sam_is_recorded_in_the_study(tmp_path):
    cge.run(cge.init(save_csv(tmp_path / "a.csv", table(cells=CELLS.T)), out=tmp_path))
    assert study(tmp_path)["data"]["transpose"] is True


def off_by(tmp_path, gap):
    cells = CELLS.copy()
    cells[0, 3] += gap
    return save_csv(tmp_path / "sam.csv", table(cells=cells))


def test_rounding_gaps_are_balanced_and_the_study_says_so(cli, tmp_path):
    assert "rounding" in cli("init", off_by(tmp_path, 1)).out
    assert study(tmp_path)["data"]["balance"] == "rounding"
    assert "no more than rounding explains" in (tmp_path / "study.toml").read_text(encoding="utf-8")
    cge.run(tmp_path / "study.toml")


def test_a_large_gap_needs_the_users_word(cli, tmp_path):
    refused = cli("init", off_by(tmp_path, 200))
    assert refused.status == 2 and "--balance" in refused.err
    assert not (tmp_path / "study.toml").exists()
    assert cli("init", "sam.csv", "--balance").status == 0
    assert study(tmp_path)["data"]["balance"] is True
    cge.run(tmp_path / "study.toml")


def test_edits_are_never_lost(cli, tmp_path):
    assert cli("init", off_by(tmp_path, 0)).status == cli("init", "sam.csv").status == 0
    (tmp_path / "accounts.csv").write_text("my edits", encoding="utf-8")
    refused = cli("init", "sam.csv")
    assert refused.status == 2 and "--force" in refused.err
    assert (tmp_path / "accounts.csv").read_text(encoding="utf-8") == "my edits"
    assert cli("init", "sam.csv", "--force").status == 0
    assert list(accounts(tmp_path)) == NAMES


def test_inputs_are_never_changed(cli, tmp_path):
    for name in ("sam", "accounts", "stocks"):
        shutil.copy(THREE_SECTOR / f"{name}.csv", tmp_path)
    assert cli("init", "sam.csv", "--accounts", "accounts.csv", "--stocks", "stocks.csv").status == 0
    assert (tmp_path / "accounts.csv").read_bytes() == (THREE_SECTOR / "accounts.csv").read_bytes()
    assert study(tmp_path)["data"]["stocks"] == "stocks.csv"
    shutil.copy(THREE_SECTOR / "sam.csv", tmp_path / "accounts.csv")
    assert "inputs are never changed" in cli("init", "accounts.csv", "--force").err


def test_a_cell_without_a_rule_leaves_the_table_to_correct(cli, tmp_path):
    cells = CELLS.copy()
    cash, labour = NAMES.index("cash"), NAMES.index("labour")
    cells[cash, labour] = cells[labour, cash] = 1
    refused = cli("init", save_csv(tmp_path / "a.csv", table(cells=cells)))
    assert refused.status == 2 and "will not run until accounts.csv is corrected" in refused.err
    assert accounts(tmp_path)["cash"]["check"].startswith("unsure")
    with pytest.raises(cge.InputError, match="will not run until"):
        cge.init(tmp_path / "a.csv", out=tmp_path / "again")


@pytest.mark.parametrize("encoding", ["utf-8", "cp1256"])
def test_awkward_names_stay_text(tmp_path, encoding):
    names = ['=farm "x" \\', "#2: industry", "ساختمان", *NAMES[3:]]
    path = save_csv(tmp_path / "a.csv", table(names), encoding=encoding)
    results = cge.run(cge.init(path, out=tmp_path, encoding=encoding))
    assert list(results.table.query("variable == 'output'")["account"]) == names[:3]
    assert "'=farm" in (tmp_path / "accounts.csv").read_text(encoding="utf-8")
