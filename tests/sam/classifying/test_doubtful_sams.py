"""Made-up SAMs that imitate published ones, each of a kind that is easily misread."""

import csv
import shutil

import numpy as np
import pandas as pd
import pytest

import cge
from cge import InputError
from cge.sam import doubts_about, gdp, read, recast
from tests.sam.disguises import save_csv
from tests.sam.tools.test_layouts import economy, via
from tests.support import ROOT

CASES = ROOT / "tests" / "data" / "doubtful-sams"


def file_of(case):
    return next((CASES / case).glob("sam.*"))


def kinds(sam):
    return {account.name: account.kind for account in sam.accounts}


def base_of(results, variable):
    return results.table.query("variable == @variable")["base"].sum()


# GDP is final demand and exports less imports, added up from each file's cells.
@pytest.mark.parametrize(
    ("case", "total", "expected"),
    [
        ("closed-economy-gets-a-world", 105, {}),
        ("gbk-read-as-arabic", 156, {"农业": "sector", "居民": "household", "关税": "tariff"}),
        ("import-only-sector", 515.0004, {"oil": "sector", "gas": "sector"}),
        ("init-passes-run-leaks-pyomo", 220, {"household": "household", "basket": "sector"}),
        ("layered-goods", 360, {}),
        (
            "regional-household-taxes",
            144,
            {"otax": "production_tax", "ftax": "factor_tax", "xtax": "export_tax"}
            | {"ytax": "direct_tax", "btax": "sales_tax", "HOMES": "household", "POOL": "enterprise"},
        ),
        ("stacked-labels", 150, {}),
        ("tax-on-purchases", 182, {"product_taxes": "sales_tax", "income_tax": "direct_tax"}),
        ("transport-exports-as-saving", 140, {"shp": "world"}),
        ("wrongly-transposed", 505.0006, {}),
    ],
)
def test_from_the_file_to_the_right_gdp(case, total, expected, tmp_path):
    if (table := CASES / case / "right-accounts.csv").exists():
        expected = dict(list(csv.reader(table.read_text(encoding="utf-8").splitlines()))[1:])
    sam = read(file_of(case))
    assert not sam.transpose_unsure and not sam.warnings
    for name, kind in expected.items():  # nothing tells whether Hands and Plant are labour or capital
        account = sam.account(name)
        assert account.kind == kind or (account.kind == "factor" and kind in account.unsure)
    results = cge.run(cge.init(file_of(case), out=tmp_path))
    assert [gdp(sam).spending, base_of(results, "gdp"), base_of(results, "gdp_income")] == pytest.approx(
        [total] * 3, rel=1e-9
    )


@pytest.mark.parametrize("case", ["layered-goods", "wrongly-transposed", "regional-household-taxes"])
def test_the_same_kinds_in_any_order_and_direction(case):
    sam = read(file_of(case))
    order = np.random.default_rng(1).permutation(len(sam.cells))
    turned = read(sam.to_frame().iloc[order, order].T)
    assert turned.transpose_unsure and kinds(turned) == kinds(sam)


@pytest.mark.parametrize(
    "table", sorted(CASES.glob("*/right-accounts.csv")), ids=lambda path: path.parent.name
)
def test_the_right_kinds_raise_no_doubt(table):
    assert doubts_about(read(file_of(table.parent.name), accounts=table)) == []


def test_transport_sold_abroad_is_exported():
    spending = gdp(recast(read(file_of("transport-exports-as-saving")))).by_spending
    assert (spending["exports"], spending["investment"]) == (20, 30)


def test_partners_that_settle_through_a_balance_of_payments_are_the_world():
    settled = [
        ("cagr", "usa", "bop", "usa", "cagr", 12),
        ("cagr", "row", "cagr", -12),
        ("row", "bop", "row", 38),
    ]
    sam = read(economy(*settled, *via("row", "bop", "s-i", 10)))
    assert sorted(sam.names("world")) == ["bop", "row", "usa"]
    assert gdp(recast(sam)).by_spending == gdp(read(economy())).by_spending


def test_a_household_with_one_account_for_income_and_one_for_spending():
    sam = read(economy(*via("hhd", "hhd_spending", "cagr", 50), *via("hhd", "hhd_spending", "csrv", 100)))
    assert gdp(sam).by_spending == gdp(read(economy())).by_spending


def test_a_stacked_label_ends_with_its_group():
    sam = read(file_of("stacked-labels"))
    assert [sam.account(name).label for name in ("5", "6", "7", "12", "13")] == [
        *("Government", "Savings and investment", "Change in stocks", "Rest of the world", "Foreign debt")
    ]


def test_a_tax_on_purchases_is_shared_among_the_goods_bought():
    cells = recast(read(file_of("tax-on-purchases"))).to_frame()
    assert cells.loc[["c_farm", "c_mill"], "households"].tolist() == pytest.approx([46 * 1.2, 54 * 1.2])
    assert cells.loc["product_taxes", ["c_farm", "c_mill", "households"]].tolist() == pytest.approx(
        [9.2, 10.8, 0]
    )
    np.testing.assert_allclose(cells.sum(), cells.sum(axis=1))


def test_a_tax_named_after_a_good_falls_on_it_even_if_government_pays():
    taxed = [("hhd", "vat_csrv", "gov", "csrv", 5), ("hhd", "csrv", -5), ("gov", "vat_csrv", "gov", 2)]
    sam = recast(read(economy(*taxed)))
    assert sam.to_frame().loc["vat_csrv", ["cagr", "csrv"]].tolist() == [0, 7]
    assert gdp(sam).spending == gdp(read(economy())).spending + 7


def with_stated_gdp(folder, frame, *line):
    rows = [["", *frame], *([name, *cells] for name, cells in frame.iterrows()), [], [], [], [], list(line)]
    return read(save_csv(folder / "sam.csv", rows))


@pytest.mark.parametrize(("stated", "kind"), [(230, "direct_tax"), (245, "sales_tax"), (0.245, "sales_tax")])
def test_a_stated_gdp_settles_what_a_tax_falls_on(tmp_path, stated, kind):
    sam = with_stated_gdp(tmp_path, economy(*via("hhd", "levy", "gov", 15)), "GDP at market prices", stated)
    assert sam.account("levy").kind == kind
    assert "sam_sense.gdp_agrees" in [note.key for note in sam.notes] and not sam.warnings


@pytest.mark.parametrize(
    ("line", "warns"),
    [
        (["GDP (billion rials)", 300], True),
        (["GDP at factor cost", 210], False),
        (["GDP, %", 300], False),
        (["GDP", 70, 140], False),
    ],
)
def test_a_gdp_that_differs_from_the_files_own_is_pointed_out(tmp_path, line, warns):
    warnings = with_stated_gdp(tmp_path, economy(), *line).warnings
    assert ["GDP is 230, but the file states 300" in text for text in warnings] == [True] * warns


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("gbk", "农业 工业 劳动 资本 居民"),
        ("cp950", "農業 工業 勞動 資本 家庭"),
        ("cp932", "農業 製造業 労働 資本 家計"),
        ("cp949", "농업 제조업 노동 자본 가계"),
        ("cp1256", "كشاورزي صنعت كار سرمايه خانوار"),
        ("cp1251", "Село Заводы Труд Капитал Домохозяйства"),
    ],
)
def test_code_pages(tmp_path, encoding, names):
    names = names.split()
    cells = [[0, 0, 0, 0, 30], [0, 0, 0, 0, 70], [20, 30, 0, 0, 0], [10, 40, 0, 0, 0], [0, 0, 50, 50, 0]]
    pd.DataFrame(cells, names, names).to_csv(tmp_path / "sam.csv", encoding=encoding)
    expected = ["sector", "sector", "labour", "capital", "household"]
    assert kinds(read(tmp_path / "sam.csv")) == dict(zip(names, expected, strict=True))


def test_a_gams_include_is_followed_within_its_folder(tmp_path):
    assert gdp(read(CASES / "gams-include" / "model.gms")).spending == 70
    folder = shutil.copytree(CASES / "gams-include", tmp_path / "model")
    (folder / "main.gms").write_text('$include "model"\n$include main.gms\n', encoding="utf-8")
    assert gdp(read(folder / "main.gms")).spending == 70
    shutil.move(folder / "flows.inc", tmp_path)
    (folder / "up.gms").write_text("table sam(a,b)\n$include ../flows.inc\n", encoding="utf-8")
    for name, line in (("model.gms", 4), ("up.gms", 2)):
        with pytest.raises(InputError, match=rf"{name}, line {line}: .* `\$include .*flows.inc`"):
            read(folder / name)


@pytest.mark.parametrize(
    ("case", "named"),
    [
        ("identity-read-as-sam", "an identity matrix (identity)"),
        ("io-workbook-called-sam", "a Leontief inverse"),
    ],
)
def test_coefficients_are_named_and_nothing_is_written(cli, tmp_path, case, named):
    refused = cli("init", CASES / case / "io.xlsx")
    said = " ".join(refused.err.split())
    assert refused.status == 2 and not list(tmp_path.iterdir())
    assert (
        "found no SAM, but only input-output coefficients" in said and named in said and "A SAM has" in said
    )


def test_an_input_output_table_is_named(tmp_path):
    names = ["farms", "mines", "mills", "shops"]
    flows = pd.DataFrame([[9, 1, 60, 2], [3, 2, 45, 1], [8, 6, 30, 9], [30, 20, 40, 5]], names, names)
    flows.to_csv(tmp_path / "flows.csv")
    with pytest.raises(InputError, match="intermediate flows of an input-output table"):
        cge.init(tmp_path / "flows.csv", out=tmp_path)
    whole = flows.assign(consumption=[30, 5, 100, 60], exports=[8, 14, 57, 5])
    whole.loc["value added"] = [60, 41, 35, 143, 0, 0]
    with pytest.raises(InputError, match="looks like an input-output table"):
        read(whole)


@pytest.mark.parametrize("cells", [None, "A1:G6"])
def test_households_that_share_a_column_are_named(cells):
    with pytest.raises(InputError, match=r'not square.*row "family_b".*column "') as refusal:
        read(file_of("households-share-one-column"), cells=cells)
    assert cells or ("A1:J10" in str(refusal.value) and "A13:J22" in str(refusal.value))
