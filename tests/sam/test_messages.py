"""What the SAM tools say is data, which each language words for itself."""

import pickle
import re
from dataclasses import replace

import pytest

import cge.sam
from cge import InputError
from cge.common.languages import language
from cge.sam.load import examine
from cge.sam.tools.balancing import settle
from cge.sam.wording import Amount, counted
from tests.sam.disguises import save_csv, save_xlsx, table
from tests.sam.made_up import three_sector

persian = language("fa").worded


@pytest.mark.parametrize(
    ("amount", "text"),
    [
        (Amount(3146.2), "3,146"),
        (Amount(0.15999, 2), "0.16"),
        (Amount(-0.0), "0"),
        (Amount(2.5, sign="+"), "+2.5"),
        (Amount(-2.5, sign="+"), "-2.5"),
        (Amount(1.234e-9, 2), "1.2e-09"),
    ],
)
def test_an_amount_keeps_its_wording_when_it_is_sent_to_another_process(amount, text):
    assert f"{amount}" == f"{pickle.loads(pickle.dumps(amount))}" == text


def test_counts():
    assert (counted(1, "cell"), counted(1200, "cell")) == ("1 cell", "1,200 cells")
    assert persian(counted(12, "cell")) == "۱۲ خانه"


def test_a_bad_cell_is_named_by_its_place(tmp_path):
    rows = table()
    rows[1][4] = "oops"
    with pytest.raises(InputError) as caught:
        cge.sam.read(save_xlsx(tmp_path / "a.xlsx", SAM=rows))
    message = caught.value.message
    assert (message.key, message.values) == ("sam_reading.not_a_number", {"text": "oops"})
    assert message.place[0].startswith("a.xlsx, sheet SAM, cell E2")
    assert not re.search("sheet|cell|row|column|number", persian(message))


def test_versions_of_a_sam_are_offered_as_choices(tmp_path):
    doubled = [[2 * x if isinstance(x, int | float) else x for x in row] for row in table()]
    with pytest.raises(InputError) as caught:
        cge.sam.read(save_xlsx(tmp_path / "a.xlsx", old=table(), new=doubled))
    assert set(caught.value.message.choices) == {'--sheet "old"', '--sheet "new"'}


def test_notes_and_reasons_hold_no_english_in_persian(tmp_path):
    sam = three_sector()
    names = [f"n{i}" for i in range(len(sam.cells))]
    rows = [["", *names], *([name, *row] for name, row in zip(names, sam.cells.tolist(), strict=True))]
    reading = examine(save_csv(tmp_path / "a.csv", rows))
    cells = reading.sam.cells.copy()
    cells.flat[cells.argmax()] *= 1.5
    notes = settle(replace(reading.sam, cells=cells), True).notes
    assert [note.key for note in notes] == ["sam.read", "sam.inferred_unsure", "sam_balance.closed_large"]
    for message in (*notes, *reading.unsure.values()):
        assert not re.search(r"\b(the|and|of|from|its|row|cells?|accounts?)\b", persian(message))


@pytest.mark.parametrize("name", ["=1+1", "+x", "-x", "@x", " =1+1", "\t=1+1"])
def test_a_name_like_a_formula_is_guarded_and_reads_back(tmp_path, name):
    sam = three_sector()
    sam = replace(sam, accounts=(replace(sam.accounts[0], name=name), *sam.accounts[1:]))
    matrix, accounts, *_ = cge.sam.write(sam, tmp_path / "a.csv")
    assert f"'{name}" in matrix.read_text(encoding="utf-8-sig")
    assert cge.sam.read(matrix, accounts=accounts).names() == [name.strip(), *sam.names()[1:]]
