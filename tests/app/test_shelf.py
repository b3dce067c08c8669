"""Work is saved as it is typed, can be undone, and stays apart from others'."""

import json

import pandas as pd
import pytest

from tests.app.visitor import Visitor
from tests.support import THREE_SECTOR


def next_day(house, **who):
    from cge.app.visit import House

    return Visitor(House(house.shelf), **who)


def test_unfinished_work_is_there_the_next_day(three, house):
    three.correct("time_deposits", rate="9")
    three.do("correct")
    three.correct("loans", rate="1,")
    three.type(three.scenarios[0], label="نیمه‌کاره")
    three.add("shock", three.scenarios[0], amount="2o")
    assert three.upload("sam", THREE_SECTOR / "stocks.csv", "unreadable.csv")

    back = next_day(house)
    assert "your last study" in back.told
    assert back.work.stored(lambda file: (file.name, file.digest)) == three.work.stored(
        lambda file: (file.name, file.digest)
    )
    for each in (three, back):
        each.do("back")
        each.correct("loans", rate="11")
        each.type(each.scenarios[0].parts[1], amount="20")
    pd.testing.assert_frame_equal(back.run(), three.run())


def test_an_example_is_saved_only_once_it_is_changed(visitor):
    visitor.do("open", "iran-property")
    assert visitor.visit.recent() == []
    visitor.type(visitor.work.form, title="Mine")
    assert [each.titles["fa"] for each in visitor.visit.recent()] == ["Mine"]


def test_other_browsers_see_a_study_only_with_the_master_key(three, house):
    three.type(three.work.form, title="Secret")
    [saved] = three.visit.recent()
    for stranger in (Visitor(house, browser="theirs"), Visitor(house, "en", "", "", "a guess", saved.name)):
        stranger.do("reopen", saved.name)
        stranger.do("delete", saved.name)
        assert "Secret" not in "".join(stranger.panels.values()) + str(stranger.state)
    assert Visitor(house, "en", "", "new", house.master_key).work.form.fields["title"] == "Secret"


@pytest.mark.parametrize("is_duplicated", [True, False])
def test_two_tabs_on_one_study_never_overwrite_each_other(three, house, is_duplicated):
    three.type(three.work.form, title="Both")
    second = Visitor(house, earlier=three.visit.key * is_duplicated)
    three.type(three.work.form, title="First")
    second.type(second.work.form, title="Second")
    assert "saved as a copy" in second.told
    three.type(three.work.form, title="First again")
    assert sorted(each.titles["en"] for each in three.visit.recent()) == ["First again", "Second"]


def test_undo_takes_back_a_whole_entry_a_removal_and_starting_afresh(three, house):
    line = three.scenarios[0].parts[0]
    for typed in ("2", "25", "25."):
        three.type(line, amount=typed)
    three.do("remove", line.id)
    three.do("afresh")
    assert (len(three.scenarios), "kept under" in three.told) == (11, True)

    def amounts(visitor):
        return [part.fields["amount"] for part in visitor.scenarios[0].parts]

    for action, expected in [("undo", []), ("undo", ["25."]), ("undo", ["1"]), ("redo", ["25."])]:
        three.do(action)
        assert amounts(three) == expected
    assert amounts(next_day(house)) == ["25."] and len(three.visit.recent()) == 1


def test_undoing_past_a_reopening_keeps_one_study(three):
    three.type(three.scenarios[0], label="First")
    three.do("reopen", three.visit.place)
    three.type(three.scenarios[0], label="Second")
    three.do("undo")
    three.do("undo")
    assert len(three.visit.recent()) == 1 and "Another tab" not in three.told


def test_a_folder_that_cannot_be_written_is_said_and_costs_no_work(three, house):
    house.shelf.folder.write_text("a file, where the folder should be", encoding="utf-8")
    three.type(three.work.form, title="Mine")
    assert three.state["saved"].startswith("Not saved") and three.study()["title"] == "Mine"
    house.shelf.folder.unlink()
    three.type(three.work.form, title="Mine, saved")
    assert three.state["saved"] == "Saved on this computer"


@pytest.mark.parametrize(("change", "said"), [({"work": {}}, "is damaged"), ({"format": 2}, "A newer fcge")])
def test_a_study_that_cannot_be_read_is_left_as_it_is(three, house, change, said):
    three.type(three.work.form, title="Mine")
    [record] = house.shelf.folder.glob("*/work.json")
    record.write_text(text := json.dumps(json.loads(record.read_bytes()) | change), encoding="utf-8")
    back = next_day(house)
    assert said in back.visit.problem
    back.type(back.work.form, title="Another")
    assert record.read_text(encoding="utf-8") == text


def test_deleting_a_study_deletes_its_data(three, house):
    three.type(three.work.form, title="Mine")
    assert list(house.shelf.folder.rglob("sam.csv"))
    three.do("delete", three.visit.slot.name)
    assert list(house.shelf.folder.iterdir()) == []
