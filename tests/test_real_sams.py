"""Other people's SAMs, read in place: from the file as saved to a solved shock."""

from collections import Counter
from functools import cache

import numpy as np
import pandas as pd
import pytest

import cge
from cge.sam.load import examine
from cge.sam.tools.balancing import settle

KAZAKHSTAN = "kaz-2017/SAM_2017_IO_integrated_v5_34.xlsx"
UNBALANCED = "cgemodeling-unbalanced/unbalanced_sam.csv"
RWANDA = "ifpri-rwa-2022/IFPRI_SAM_RWA_2022_SAM.xlsx"
PHILIPPINES = "ifpri-phl-2018/002_IFPRI_SAM_PHL_2018_SAM.csv"
AFRICA_WORKBOOK = "tekmeris-zaf-2019/P001_SA_SAM_2019_v02.xlsx"
AFRICA_LONG = "tekmeris-zaf-2019/p001_sam_v02.csv"
PEP = "pep-1-1/SAM-V2_0.xls"
SHEETS = {KAZAKHSTAN: "SAM_2017_IO bal"}

# Accounts that are not empty, non-zero cells, producers, commodities and households, from each file's
# SOURCE.txt and its own names.
SHAPES = {
    UNBALANCED: (14, 54, 3, 3, 1),
    "chl-2023/macro_sam_2008.csv": (21, 82, 3, 3, 1),
    "chl-2023/sam_2023_12sect_sinmg.csv": (40, 331, 12, 13, 1),
    "hosoe-stdcge/param-sam-.csv": (10, 30, 2, 0, 1),
    "ifpri-eth-2022/IFPRI_SAM_ETH_2022_SAM.csv": (107, 1452, 42, 42, 10),
    "ifpri-idn-2018/002_IFPRI_SAM_IDN_2018_SAM.csv": (108, 1901, 41, 41, 10),
    PHILIPPINES: (105, 1308, 40, 40, 10),
    RWANDA: (106, 1441, 41, 41, 10),
    KAZAKHSTAN: (79, 1350, 34, 34, 1),
    PEP: (32, 132, 4, 5, 4),
    "psl-opencge/SAM.xlsx": (15, 58, 4, 0, 1),
    AFRICA_WORKBOOK: (209, 6762, 61, 108, 14),
    AFRICA_LONG: (209, 6762, 61, 108, 14),
    "wider-zaf-2015/SASAM-2015-Data-Resource.xlsx": (195, 6664, 62, 104, 14),
}


@pytest.fixture(scope="module")
def reading(real_sams):
    return cache(lambda file: examine(real_sams / file, sheet=SHEETS.get(file)))


@pytest.mark.parametrize("file", SHAPES)
def test_the_matrix_and_its_kinds(reading, file):
    sam = reading(file).sam
    kinds = Counter(account.kind for account in sam.accounts)
    producers = kinds["activity"] + kinds["sector"]
    assert (
        len(sam.cells),
        np.count_nonzero(sam.cells),
        producers,
        kinds["commodity"],
        kinds["household"],
    ) == SHAPES[file]
    assert kinds["government"] == kinds["world"] == kinds["capital_account"] == 1
    assert not reading(file).transposed
    assert not any(note.startswith("Warning") for note in sam.notes)


@pytest.mark.parametrize("file", SHAPES)
def test_init_then_run(real_sams, reading, tmp_path, file):
    study = cge.init(real_sams / file, out=tmp_path, sheet=SHEETS.get(file), balance=file == UNBALANCED)
    with study.open("a", encoding="utf-8") as text:
        text.write('\n[[scenario]]\nname = "unchanged"\n')
    results = cge.run(study)
    given = settle(reading(file).sam, True).to_frame()
    rebuilt = results.sam("unchanged").reindex(index=given.index, columns=given.columns, fill_value=0.0)
    np.testing.assert_allclose(rebuilt, given, rtol=1e-7, atol=1e-10 * given.to_numpy().max())
    assert results.changes("output")[results.scenarios[0]].abs().max() > 0.01


@pytest.mark.parametrize(
    ("file", "option"), [(KAZAKHSTAN, '--sheet "SAM_2017_IO bal"'), (UNBALANCED, "--balance")]
)
def test_an_ambiguous_or_broken_file_names_the_option_that_makes_it_run(real_sams, cli, file, option):
    refused = cli("init", real_sams / file)
    assert refused.status == 2
    assert refused.err.index(option) == refused.err.index("--")


@pytest.mark.parametrize(
    ("file", "row", "column", "value"),
    [
        (RWANDA, "flab-n", "amaiz", 7.34071163),  # E87
        (RWANDA, "amaiz", "cmaiz", 71.48094187),  # AT4
        (RWANDA, "row", "cfood", 460.6545274),  # BL109
        (RWANDA, "stax", "celec", -40.69213096),  # BU107
        (RWANDA, "s-i", "row", 1107.14),  # DF108
        (PHILIPPINES, "afood", "cfood", 4886),  # "4,886"
        (PHILIPPINES, "cmach", "row", 2631),  # "2,631"
        (PHILIPPINES, "gov", "dtax", 1200),  # "1,200"
        (PHILIPPINES, "ccatt", "dstk", -7),
        (PHILIPPINES, "amaiz", "cmaiz", 194),
    ],
)
def test_single_cells(reading, file, row, column, value):
    assert reading(file).sam.to_frame().loc[row, column] == pytest.approx(value, rel=1e-6)


def test_a_workbook_and_its_long_form_give_one_matrix(reading):
    wide, long = (reading(file).sam.to_frame() for file in (AFRICA_WORKBOOK, AFRICA_LONG))
    np.testing.assert_allclose(long.loc[wide.index, wide.columns], wide, rtol=0, atol=5e-4)


@pytest.mark.parametrize(
    ("file", "expected"),
    [
        (PEP, {"AG_TD": "direct_tax", "AG_TM": "tariff", "AG_TI": "sales_tax", "OTH_VSTK": "stock_change"}),
        (
            PEP,
            {"AG_USK": "factor_tax L_USK", "X_FOOD": "export I_FOOD", "L_SK": "labour", "K_CAP": "capital"},
        ),
        (
            RWANDA,
            {"trc": "margin", "etax": "export_tax", "mtax": "tariff", "flnd": "factor", "ent": "enterprise"},
        ),
        (
            KAZAKHSTAN,
            {"69": "capital", "70": "labour", "73": "sales_tax", "74": "export_tax", "77": "direct_tax"},
        ),
        (AFRICA_LONG, {"atx": "production_tax", "stx": "sales_tax", "mtx": "tariff", "mach": "capital"}),
        ("chl-2023/macro_sam_2008.csv", {"Cont_soc": "transfer", "IVA": "sales_tax", "Arancel": "tariff"}),
    ],
)
def test_kinds_and_owners(reading, file, expected):
    accounts = map(reading(file).sam.account, expected)
    assert {a.name: f"{a.kind} {a.owner}".strip() for a in accounts} == expected


@pytest.mark.parametrize("file", SHAPES)
def test_no_false_alarm(reading, file):
    sam = reading(file).sam
    table = pd.DataFrame([{"account": a.name, "kind": a.kind, "owner": a.owner} for a in sam.accounts])
    assert not sam.warnings and not cge.sam.read(sam.to_frame(), accounts=table).warnings
    assert (cge.sam.check(sam).gaps == "large") == (file == UNBALANCED)


@pytest.mark.parametrize("file", [RWANDA, PHILIPPINES])
def test_ifpris_kinds_are_all_sure(reading, file):
    assert not reading(file).unsure


def test_a_workbooks_own_gdp_is_found(reading):
    notes = reading("wider-zaf-2015/SASAM-2015-Data-Resource.xlsx").sam.notes
    assert "GDP agrees with the file's own figure, 4,051.42." in notes


def test_a_tariff_under_the_name_of_another_tax_is_marked_unsure(reading):
    assert "may be a tariff" in reading("psl-opencge/SAM.xlsx").unsure["IDT"]


@pytest.mark.parametrize("file", SHAPES)
def test_a_transposed_copy_is_noticed(reading, file):
    original = reading(file).sam
    frame = original.to_frame().T
    frame.insert(0, "description", [account.label or account.name for account in original.accounts])
    assert (cge.sam.read(frame).cells == original.cells).all()


def test_a_workbook_of_elasticities_is_not_a_sam(real_sams):
    with pytest.raises(cge.InputError, match="found no SAM"):
        cge.sam.read(real_sams / "pep-1-1" / "VAL_PAR.xlsx")
