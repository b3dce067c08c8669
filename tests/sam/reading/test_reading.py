"""Each kind of untidy table gives the tidy one's matrix, or a message that names the cause."""

import re
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

from cge import InputError
from cge.sam import read
from tests.sam.disguises import (
    CELLS,
    KINDS,
    NAMES,
    PERSIAN_DIGITS,
    assert_is_the_sam,
    notes,
    save_csv,
    save_xlsx,
    shifted,
    table,
)
from tests.support import ROOT, THREE_SECTOR

N = len(NAMES)
IDS = [str(i + 1) for i in range(N)]
UNBALANCED = CELLS + 900 * np.eye(N, k=3) * (np.arange(N) == 0)[:, None]


@pytest.fixture(params=["csv", "xlsx"])
def reading(request, tmp_path):
    def save_and_read(rows, **options):
        path = tmp_path / f"sam.{request.param}"
        return read(save_csv(path, rows) if request.param == "csv" else save_xlsx(path, Data=rows), **options)

    return save_and_read


def with_cell(rows, r, c, value):
    rows[r][c] = value
    return rows


def test_titles_notes_and_totals(reading):
    rows = [["A SAM for 2020"], ["in billions"], *shifted(table(total="Total"), 1, 2)]
    rows += [["", "", "Check", *[0] * N], [], ["Source: the bank"], ["", "", "households", 1, 2, 3]]
    sam = reading(rows)
    assert_is_the_sam(sam)
    assert "cells C4:AE32" in notes(sam)
    assert "add up to the file's own totals" in notes(sam)


@pytest.mark.parametrize(
    "total", ["TOT", "Sum", "جمع کل", "Итого", "Jumlah", "合计", "Total (all accounts)", ""]
)
def test_totals_are_never_taken_for_an_account(reading, total):
    rows = table(total="?")
    rows[0][-1] = rows[-1][0] = total
    assert_is_the_sam(reading(rows))


def test_totals_that_come_first(reading):
    order = [0, N + 1, *range(1, N + 1)]
    rows = table(total="Total")
    assert_is_the_sam(reading([[rows[r][c] for c in order] for r in order]))


@pytest.mark.parametrize("name", ["Total activities", "Subtotal", "Activities"])
@pytest.mark.parametrize("place", [0, 3])
def test_subtotals_are_left_out(reading, name, place):
    spread = np.insert(np.eye(N), place, np.arange(N) < 3, axis=0)
    assert_is_the_sam(reading(table([*NAMES[:place], name, *NAMES[place:]], spread @ CELLS @ spread.T)))


def test_an_account_that_only_looks_like_a_subtotal_stays(reading):
    home = NAMES.index("households")
    spread = np.insert(np.eye(N), [home, home], 0, axis=0)
    spread[home : home + 3, home] = 0.5, 0.3, 0.2
    names = [*NAMES[:home], "rural", "poor", "rich", *NAMES[home + 1 :]]
    assert_is_the_sam(reading(table(names, spread @ CELLS @ spread.T)), names, spread @ CELLS @ spread.T)


def test_totals_that_disagree_are_reported(reading):
    sam = reading(with_cell(table(total="Total"), 1, -1, 1700))
    assert_is_the_sam(sam)
    assert 'Warning: row "a_farm" adds up to 1,617.5, but its total says 1,700' in notes(sam)


def test_columns_in_another_order_case_and_spacing(reading):
    columns = [f" {name.upper()} " for name in NAMES[::-1]]
    assert_is_the_sam(reading(table(cells=CELLS[:, ::-1], columns=columns)))


def test_name_and_code_columns(reading):
    rows = [[f"All about {row[0]}", *row[:1], i, *row[1:]] for i, row in enumerate(table())]
    sam = reading(with_cell(rows, 0, 2, "No."))
    assert_is_the_sam(sam)
    assert sam.account("cash").label == "All about cash"


@pytest.mark.parametrize("once", [False, True])
def test_repeated_names_take_their_groups(reading, once):
    groups = ["Activities"] * 3 + ["Commodities"] * 3 + ["Other"] * (N - 6)
    bare = [name[2:] for name in NAMES[:6]] + NAMES[6:]
    order = [3, 4, 5, 0, 1, 2, *range(6, N)]

    def written(texts):
        return [text if not once or texts.index(text) == i else "" for i, text in enumerate(texts)]

    header, *body = table(bare, CELLS[:, order])
    rows = [["", "", *written([groups[i] for i in order])], ["", *header]]
    sam = reading(rows + [[group, *row] for group, row in zip(written(groups), body, strict=True)])
    assert_is_the_sam(sam, [f"{group}_{name}" for group, name in zip(groups, bare, strict=True)])
    assert [account.kind for account in sam.accounts] == KINDS


def test_three_levels_of_names(reading):
    outer, inner = ["Real"] * 16 + ["Financial"] * (N - 16), ["A"] * 3 + ["B"] * (N - 3)
    bare = [name[2:] for name in NAMES[:6]] + NAMES[6:11] + NAMES[11:16] * 2 + NAMES[21:]
    header, *body = table(bare)
    rows = [["", "", "", *outer], ["", "", "", *inner], ["", "", *header]]
    sam = reading(rows + [[*levels, *row] for *levels, row in zip(outer, inner, body, strict=True)])
    assert_is_the_sam(sam, ["_".join(parts) for parts in zip(outer, inner, bare, strict=True)])


def test_repeated_names_without_groups_are_numbered(reading):
    bare = [name[2:] for name in NAMES[:6]] + NAMES[6:]
    assert_is_the_sam(reading(table(bare)), [*bare[:3], "farm_2", "industry_2", "building_2", *bare[6:]])


def test_heading_rows_and_spacers_inside_the_matrix(reading):
    rows = [[*row[:7], "", *row[7:]] for row in table()]
    rows[12:12] = [[], ["households"]]
    rows[7:7] = [["Factors"]]
    rows[20:20] = [rows[0]]
    assert_is_the_sam(reading(rows))


def test_numbered_columns_and_named_rows(reading):
    header, *body = table(range(1, N + 1))
    sam = reading(
        [
            ["Table 4"],
            ["", *header],
            *([row[0], name, *row[1:]][1::-1] + row[1:] for name, row in zip(NAMES, body, strict=True)),
        ]
    )
    assert_is_the_sam(sam, IDS)
    assert [account.label for account in sam.accounts] == NAMES
    assert [account.kind for account in sam.accounts] == KINDS


def test_an_accounts_table_may_go_by_code_or_by_name(reading):
    rows = [[row[0], name, *row[1:]] for name, row in zip(["", *NAMES], table(range(1, N + 1)), strict=True)]
    assert_is_the_sam(reading(rows, accounts=THREE_SECTOR / "accounts.csv"))
    by_code = pd.DataFrame({"account": [f"{i:0>2}" for i in IDS], "kind": KINDS})
    assert_is_the_sam(reading(rows, accounts=by_code), IDS)


def test_rows_and_columns_of_other_names_pair_up_by_place(reading):
    sam = reading(table(columns=[f"({i})." for i in IDS]))
    assert_is_the_sam(sam)
    sam = reading(with_cell(table(), 0, 16, "exports"))
    assert_is_the_sam(sam)
    assert 'row "world" with column "exports"' in notes(sam)


def test_other_names_in_another_order_are_refused(reading):
    rows = table(columns=["x", "y", *NAMES[2:]], cells=CELLS[:, [1, 0, *range(2, N)]])
    with pytest.raises(InputError, match=r'"a_farm", adds up to 1,618, and column B, "x", to 4,441.*--cells'):
        reading(rows)


def test_a_missing_row_or_column_is_named(reading):
    with pytest.raises(InputError, match=r'not square.*column "labour"'):
        reading([row for row in table() if row[0] != "labour"])
    with pytest.raises(InputError, match=r'not square.*row "foreign_assets"'):
        reading([row[:-1] for row in table()])


def test_a_memo_row_is_left_out_if_the_sam_balances_without_it(reading):
    sam = reading([*table(), ["Employment", 5, 6, 7]])
    assert_is_the_sam(sam)
    assert 'balances without them: row "Employment"' in notes(sam)
    rows = [*table(cells=UNBALANCED), ["Employment", 5, 6, 7]]
    with pytest.raises(InputError, match=r'row "Employment".*--cells'):
        reading(rows)
    for cells in ("A1:AC29", "$b$2:$ac$29"):
        assert_is_the_sam(reading(rows, cells=cells), cells=UNBALANCED)


@pytest.mark.parametrize("cells", ["B2", "A1:B", "ZZ900:ZZZ990", "A1:B2"])
def test_a_range_without_a_matrix(reading, cells):
    with pytest.raises(InputError, match="`cells`"):
        reading(table(), cells=cells)


@pytest.mark.parametrize("cells", [None, "A1:AB28"])
def test_numbers_without_names_are_refused(reading, cells):
    with pytest.raises(InputError, match="accounts' names"):
        reading(CELLS.tolist(), cells=cells)


def test_empty_accounts_are_left_out(reading):
    sam = reading(table([*NAMES, "dummy"], np.pad(CELLS, (0, 1))))
    assert_is_the_sam(sam)
    assert "Left out as empty: dummy" in notes(sam)


def test_names_on_the_right(reading):
    assert_is_the_sam(reading([row[::-1] for row in table(total="جمع")]))


@pytest.mark.parametrize("text", ["12 (est.)", "#REF!", "2024-03-01", "1e400", "12%"])
def test_text_in_a_number_cell(reading, text):
    place = r'cell E5 \(row "c_farm", column "c_farm"\)'
    with pytest.raises(InputError, match=rf'sam\.\w+.*{place}: "{re.escape(text)}" is not a number'):
        reading(with_cell(table(), 4, 4, text))


def test_na_is_a_blank_only_if_the_sam_then_balances(reading):
    assert_is_the_sam(reading(table(number=lambda x: float(x) or "NA")))
    with pytest.raises(InputError, match='"NA" is not a number'):
        reading(with_cell(table(), 1, 4, "NA"))


def test_a_number_with_another_decimal_mark(reading):
    with pytest.raises(InputError, match=r'E2.*"1617,5" does not fit the decimal mark'):
        reading(with_cell(table(number=str), 1, 4, "1617,5"))


@pytest.mark.parametrize("gap", [",", "."])
def test_balance_tells_thousands_from_decimals(tmp_path, gap):
    rows = table(cells=4 * CELLS, number=lambda x: f"{x:,.0f}".replace(",", gap))
    assert_is_the_sam(read(save_csv(tmp_path / "a.csv", rows, delimiter=";")), cells=4 * CELLS)


def test_thousands_or_decimals_that_nothing_tells_apart(tmp_path):
    rows = [["", "farm", "labour", "households"], ["farm", "", "", "1,250"], ["labour", "1,250"]]
    path = save_csv(tmp_path / "a.csv", [*rows, ["households", "", "1,250"]], delimiter=";")
    with pytest.raises(InputError, match=r'"1,250" may be 1250 or 1.25.*--decimal'):
        read(path)
    assert (read(path, decimal="point").cells.max(), read(path, decimal=",").cells.max()) == (1250, 1.25)


def test_an_unquoted_thousands_comma_is_refused(tmp_path):
    lines = (",".join(row) for row in table(number=lambda x: f"{x:,}"))
    (tmp_path / "a.csv").write_text("\n".join(lines), encoding="utf-8")
    with pytest.raises(InputError, match=r'row 2: "a_farm" has more cells than the header'):
        read(tmp_path / "a.csv")


def test_a_header_without_its_corner(tmp_path):
    header, *body = table()
    assert_is_the_sam(read(save_csv(tmp_path / "a.txt", [header[1:], *body], delimiter=" ")))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_persian_file(tmp_path, encoding):
    names = [f"شرکت\u200cهای مالی {i}".translate(PERSIAN_DIGITS) for i in IDS]
    columns = [f"شركت هاي مالي {i}" for i in IDS]
    rows = table(
        names,
        columns=columns,
        total="جمع",
        number=lambda x: f"{x:,}".replace(".", "/").translate(PERSIAN_DIGITS),
    )
    path = save_csv(tmp_path / "ماتریس.csv", rows, delimiter="\t", encoding=encoding)
    assert_is_the_sam(read(path, transpose=False), names)


def test_two_versions_on_one_sheet(reading):
    rows = [*table(cells=UNBALANCED), [], *table()]
    with pytest.raises(
        InputError, match=r"(?s)--cells A31:AC59 +28 accounts, balanced.*A1:AC29 +28 accounts, not"
    ):
        reading(rows)
    assert_is_the_sam(reading(rows, cells="A31:AC59"))
    beside = [[*left, "", *right] for left, right in zip(table(cells=2 * CELLS), table(), strict=True)]
    with pytest.raises(InputError, match="--cells AE1:BG29"):
        reading(beside)
    assert_is_the_sam(reading(beside, cells="AE1:BG29"))


def test_the_detailed_sam_is_found_among_other_sheets(tmp_path):
    merge = np.equal.outer(list(dict.fromkeys(KINDS)), KINDS)
    path = save_xlsx(
        tmp_path / "a.xlsx",
        Cover=[["A SAM"]],
        Macro=table(list(dict.fromkeys(KINDS)), merge @ CELLS @ merge.T),
        Shares=table(cells=CELLS / np.abs(CELLS).sum(axis=0)),
        Micro=table(),
        Copy=table(),
        Notes=[[name, f"All about {name}"] for name in NAMES],
    )
    sam = read(path)
    assert_is_the_sam(sam)
    assert sam.source == "a.xlsx, sheet Micro"
    assert sam.account("cash").label == "All about cash"
    assert '--sheet "Macro" (14 accounts)' in notes(sam)
    assert len(read(path, sheet=" macro").accounts) == 14
    with pytest.raises(InputError, match=r'no sheet "Micra". Did you mean "Micro"'):
        read(path, sheet="Micra")


def test_a_faulty_detailed_sam_is_not_passed_over(tmp_path):
    small = table(["a", "b", "c"], np.ones((3, 3)))
    with pytest.raises(InputError, match=r'sheet Micro, cell E2.*"x" is not a number'):
        read(save_xlsx(tmp_path / "a.xlsx", Macro=small, Micro=with_cell(table(), 1, 4, "x")))


def test_versions_on_two_sheets(tmp_path):
    with pytest.raises(InputError, match=r'(?s)2 versions.*--sheet "SAM".*--sheet "New"'):
        read(save_xlsx(tmp_path / "a.xlsx", SAM=table(), New=table(cells=2 * CELLS)))


def entries():
    return [[NAMES[i], NAMES[j], CELLS[i, j].item()] for i, j in np.argwhere(CELLS)]


@pytest.mark.parametrize("header", [[], [["row", "col", "value_bn"]], [["Title"], [], ["u", "v", "SAM"]]])
def test_long_form(reading, header):
    assert_is_the_sam(reading(header + entries()))


def test_long_form_goes_by_its_headings(reading):
    rows = [["year", "From", "To", "Amount"], *([2020, c, r, x] for r, c, x in entries())]
    sam = reading([*rows, [2020, "Total", "a_farm", 1617.5]], transpose=False)
    assert_is_the_sam(sam)
    assert "add up" in notes(sam)


def test_long_form_with_a_cell_twice(reading):
    with pytest.raises(InputError, match=r'row "a_farm", column "c_farm" already has a value, on row 1\.'):
        reading([*entries(), ["A_FARM", "c_farm", 1]])


def test_data_frames():
    frame = pd.DataFrame(CELLS, NAMES, NAMES)
    long = pd.DataFrame(entries(), columns=["row", "column", "value"])
    for given in (frame, frame.reset_index(), frame.replace(0, np.nan), long):
        assert_is_the_sam(read(given))


def test_a_tidy_file_needs_no_heavy_library():
    code = (
        "import sys, cge.sam; cge.sam.read(sys.argv[1], accounts=sys.argv[2]);"
        "print({'pandas', 'openpyxl', 'scipy', 'python_calamine'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", code, THREE_SECTOR / "sam.csv", THREE_SECTOR / "accounts.csv"]
    assert subprocess.run(command, cwd=ROOT, capture_output=True, check=True).stdout.strip() == b"set()"


def test_commas_in_names_do_not_hide_the_delimiter(tmp_path):
    names = [f"{name}, n.e.c." for name in NAMES]
    assert_is_the_sam(
        read(save_csv(tmp_path / "a.csv", [["A SAM, 2020"], *table(names)], delimiter=";")), names
    )


def test_a_row_of_amounts_is_not_taken_for_a_lost_header(reading):
    with pytest.raises(InputError, match="found no SAM"):
        reading(table()[1:])


@pytest.mark.parametrize("cells", ["M62:AO90", "N63:AO90"])
def test_a_range_finds_numbered_accounts_anywhere(reading, cells):
    rows = [["Workings"], *shifted(table(range(1, N + 1)), 60, 12)]
    assert_is_the_sam(reading(rows, cells=cells, transpose=False), IDS)
