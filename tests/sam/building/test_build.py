"""Building a SAM from small made-up tables, whose answers are worked out by hand."""

from pathlib import Path

import pytest

import cge
import cge.sam
from cge.sam.national_accounts import gdp
from tests.sam.made_up import assert_balanced, save_from_manual

IO_TABLE = """\
Input-output table at basic prices
,Farming,Industry,Total,Households,Government,GFCF,Inventories,Gross capital formation,Exports
Farming,10,40,50,30,,5,5,10,10
Industry,20,60,80,100,40,50,-10,40,40
Imports,10,30,40,20,,15,,15,
Taxes less subsidies on products,4,13,17,15,,7,,7,
Compensation of employees,30,100,130
Wages and salaries,25,80,105
Gross operating surplus,26,57,83
Value added,56,157,213
Output,100,300,400
"""
ACCOUNTS = """\
Uses,,,,,,,Resources
S.2,S.14,S.13,S.12,S.11,Code,Item,S.11,S.12,S.13,S.14,S.2
,20,10,10,90,D.1,Wages,,,,130,
,13,0,10,60,B.2g,Surplus,,,,,
2,3,5,20,10,D.41,Interest,,24,,12,4
,15,,,10,D.5,Income taxes,,,25,,
,,8,,,D.62,Benefits,,,,8,
,165,40,,,P.3,Consumption,,,,,
27,-20,11,14,40,B.8g,Saving,,,,,
,7,10,,60,P.51g,Investment,,,,,
,,,,-5,P.52,Inventories,,,,,
,,,,,D.9,Received,3,,,,
,,,,,D.9,Paid,,,-3,,
27,-27,-2,14,-12,B.9,Net lending,,,,,
,,,,,,Financial account
,-20,,,2,F.2,Deposits,,-18,,,
27,,,-4,,F.4,Loans,14,,2,7,
,,,,,,Opening balance sheet
,160,,,50,AF.2,Deposits,,210,,,
40,,,150,,AF.4,Loans,120,,40,30,
"""


@pytest.fixture
def tables(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_from_manual(tmp_path, "supply.csv", "use.csv", "by-hand.toml", page="building-a-sam.md")
    Path("io.csv").write_text(IO_TABLE, encoding="utf-8")
    Path("sectors.csv").write_text(ACCOUNTS, encoding="utf-8")


def change(file, old, new):
    text = Path(file).read_text(encoding="utf-8")
    assert old in text
    Path(file).write_text(text.replace(old, new, 1), encoding="utf-8")


def refusal(*files, **options):
    with pytest.raises(cge.InputError) as error:
        cge.sam.build(files, **options)
    return error.value.message


def test_the_manuals_tables_give_margins_taxes_and_secondary_products(tables, cli):
    before = {file: Path(file).read_bytes() for file in ("supply.csv", "use.csv")}
    run = cli("sam", "build", *before)
    assert run.status == 0, run.err
    assert (
        "Drafted mapping.toml" in run.out and "GDP of 270 by production, 270 by income and 270 by" in run.out
    )
    sam = cge.sam.read("sam-built.xlsx")
    cells = sam.to_frame()
    assert_balanced(sam)
    assert cells.loc["a_01", "c_02"] == 10  # farms also make manufactures
    assert (cells.loc["margin", "c_01"], cells.loc["c_03", "margin"]) == (10, 40)
    assert (cells.loc["sales_tax", "c_02"], cells.loc["world", "c_02"]) == (25, 55)
    assert cells.loc["direct_tax", "households"] == 40 - 30
    assert cells.loc["saving", "world"] == 60 - 50
    assert cells.loc["saving", "households"] == 240 - 10 - 180
    assert before == {file: Path(file).read_bytes() for file in before}
    assert (cge.sam.build("mapping.toml").cells == cge.sam.build("by-hand.toml").cells).all()


def test_a_corrected_mapping_is_never_drafted_over(tables, cli):
    cli("sam", "build", "supply.csv", "use.csv")
    change("mapping.toml", "# unit", "unit")
    assert "already exists" in cli("sam", "build", "supply.csv", "use.csv").err
    assert cge.sam.build("mapping.toml").unit == "million rials"


def test_the_unedited_draft_of_a_refused_build_is_replaced(tables, cli):
    assert cli("sam", "build", "supply.csv").status != 0
    run = cli("sam", "build", "io.csv")
    assert run.status == 0 and "Drafted mapping.toml" in run.out, run.err
    assert gdp(cge.sam.build("mapping.toml")).income == pytest.approx(213 + 39)


def test_an_input_output_table_is_raised_to_purchasers_prices(tables):
    sam = cge.sam.build("io.csv")
    cells = sam.to_frame()
    assert gdp(sam).income == pytest.approx(213 + 39) == gdp(sam).spending
    assert cells.loc["c_Farming", "households"] == pytest.approx(30 * (1 + 15 / 150))
    assert cells.loc["sales_tax", "c_Farming"] == pytest.approx(1 + 4 + 3 + 0.5)
    assert cells.loc["world", "c_imports"] == pytest.approx(75)
    assert cells.loc["labour"].sum() == 130
    study = {"scenario": [{"name": "tax", "shock": [{"parameter": "sales_tax", "add": 0.02}]}]}
    assert cge.run(study, sam=sam).table.query("variable == 'real_gdp'")["base"].item() == pytest.approx(252)


def test_taxes_by_product_and_by_user_are_both_kept(tables):
    Path("taxes.csv").write_text(",Taxes on products\nFarming,6\nIndustry,33\n", encoding="utf-8")
    cge.sam.build("io.csv", draft="io.toml")
    with Path("io.toml").open("a", encoding="utf-8") as file:
        file.write('[[supply]]\nfile = "taxes.csv"\nlabels = "A"\nproducts = "2:3"\nsales_tax = "B"\n')
    cells = cge.sam.build("io.toml").to_frame()
    assert cells.loc["sales_tax", ["c_Farming", "c_Industry"]].tolist() == pytest.approx([6, 33])
    assert cells.filter(like="c_", axis=0)["households"].sum() == pytest.approx(165)


def test_imported_uses_and_visitors(tables):
    change("io.csv", "Imports,10,30,40,20,,15,,15,\n", "Purchases by non-residents,,,,-11,,,,,11\n")
    imported = "Use of imports\n,Farming,Industry,Households,GFCF\nFarming,10,,5,\nIndustry,,30,15,15\n"
    Path("imports.csv").write_text(imported, encoding="utf-8")
    sam = cge.sam.build(["io.csv", "imports.csv"])
    assert sam.to_frame().loc["world", ["c_Farming", "c_Industry"]].tolist() == pytest.approx([15, 60])
    spending = gdp(sam).by_spending
    assert (spending["exports"], spending["household consumption"]) == pytest.approx((50 + 11, 165 - 11))


def test_sector_accounts_give_each_sector_its_saving_and_its_balance_sheet(tables):
    sam = cge.sam.build(["io.csv", "sectors.csv"])
    cells = sam.to_frame()
    saving = [
        cells.loc[f"k_{sector}", sector] for sector in ("firms", "banks", "government", "households", "world")
    ]
    assert saving == pytest.approx([40, 14, 11, -20, 27])
    # Of the 38 of interest paid at home, 4 go abroad and firms pay 10. Banks get 24 of the 36 got there.
    assert cells.loc["world", "firms"] == pytest.approx(4 * 10 / 38)
    assert cells.loc["banks", "firms"] == pytest.approx(34 * (10 / 38) * (24 / 36))
    assert cells.loc["k_firms", "k_government"] == pytest.approx(3)
    assert sam.account("loans").rate == pytest.approx(40 / (210 - 9 + 190 + 11.5))
    assert {(s.institution, s.liabilities) for s in sam.stocks if s.instrument == "deposits"} >= {
        ("banks", 210)
    }


def test_a_stated_rate_leaves_the_rest_of_the_interest_to_the_others(tables):
    Path("rates.toml").write_text("[instruments]\ndeposits = { rate = 0.05 }\n", encoding="utf-8")
    sam = cge.sam.build(["rates.toml", "io.csv", "sectors.csv"])
    assert sam.account("loans").rate == pytest.approx((40 - 0.05 * 201) / 201.5)
    assert not any(note.key == "sam_build.rates_exceed" for note in sam.notes)


def test_stated_rates_that_exceed_the_interest_paid_bring_a_warning(tables):
    Path("rates.toml").write_text("[instruments]\ndeposits = { rate = 0.5 }\n", encoding="utf-8")
    sam = cge.sam.build(["rates.toml", "io.csv", "sectors.csv"])
    (warning,) = (note for note in sam.notes if note.key == "sam_build.rates_exceed")
    assert "deposits earn 100.5, but the accounts show only 40 of D41" in warning  # half of 201


@pytest.mark.parametrize(
    ("file", "old", "new", "identity", "figures"),
    [
        ("io.csv", "Farming,10,40,50,30", "Farming,10,40,50,50", "supply_is_use", (109.9, 129.9)),
        ("sectors.csv", "D.5,Income taxes,,,25", "D.5,Income taxes,,,45", "paid_is_received", (25, 45)),
        ("sectors.csv", ",165,40,", ",195,40,", "sources_agree", (165, 195)),
        ("sectors.csv", "27,-20,11", "27,20,11", "saving_agrees", (-20, 20)),
        ("sectors.csv", "27,-27,-2", "27,27,-2", "lending_agrees", (-27, 27)),
        ("sectors.csv", ",160,,,50", ",260,,,50", "assets_are_liabilities", (310, 210)),
        ("sectors.csv", ",-20,,,2,", ",,,,-18,", "lending_is_financed", (-12, -32)),
    ],
)
def test_tables_that_disagree_are_refused_with_the_identity_and_both_figures(
    tables, file, old, new, identity, figures
):
    change(file, old, new)
    found = refusal("io.csv", "sectors.csv").values["found"].values
    assert found["identity"].key == f"sam_build.{identity}"
    assert (found["first"], found["second"]) == pytest.approx(figures, abs=0.05)
    accepted = cge.sam.build(["io.csv", "sectors.csv"], balance=True)
    assert_balanced(accepted)
    assert "sam_build.accepted" in [note.key for note in accepted.notes]


def test_a_gap_of_rounding_is_closed_and_reported(tables):
    change("use.csv", ",50,", ",51,")
    sam = cge.sam.build(["supply.csv", "use.csv"])
    assert_balanced(sam)
    assert any(note.key == "sam_build.adjusted" for note in sam.notes)


@pytest.mark.parametrize(
    ("old", "new", "key"),
    [
        ("imports =", "import =", "unknown_key"),
        ('"C:E"', '"C:Z"', "bad_lines"),
        ('"2:4"', '"1:4"', "not_a_number"),
        ('imports = "F"', 'imports = "E"', "line_twice"),
        ('labour = "5"', "", "disagree"),
        (
            'margin = "H"',
            'margin = "H"\n[[supply]]\nfile = "supply.csv"\nproducts = "2:4"\nimports = "F"',
            "block_twice",
        ),
        ("[[use]]", "[[imported_use]]", "unknown_key"),
        ('activities = "C:E"', "", "no_tables"),
        ("[[supply]]", "unit = 3\n[[supply]]", "wrong_form"),
    ],
)
def test_a_wrong_mapping_is_refused(tables, old, new, key):
    change("by-hand.toml", old, new)
    assert refusal("by-hand.toml").key == f"sam_build.{key}"


def test_a_mistyped_figure_is_named_by_its_cell(tables):
    change("use.csv", "goods,10,30", "goods,1O,30")
    assert "cell C2" in refusal("supply.csv", "use.csv")


def test_a_file_that_gives_nothing_is_not_passed_over(tables):
    change("sectors.csv", "S.2,S.14,S.13,S.12,S.11", "a,b,c,d,e")
    assert refusal("io.csv", "sectors.csv").key == "sam_build.file_unused"


def test_products_in_another_order_are_matched_by_code(tables):
    expected = cge.sam.build(["supply.csv", "use.csv"])
    head, first, second, *rest = Path("use.csv").read_text(encoding="utf-8").splitlines()
    Path("use.csv").write_text("\n".join([head, second, first, *rest]), encoding="utf-8")
    assert (cge.sam.build(["supply.csv", "use.csv"]).cells == expected.cells).all()
