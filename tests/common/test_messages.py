"""A message is an English string that keeps its parts, so that other languages can word it."""

import json
import pickle

import numpy as np
import pytest

import cge
from cge.common.errors import InputError, NoSolution, located
from cge.common.languages import language
from cge.common.messages import Message, from_json, joined, listing, suggest, to_json, words

SHOCK = Message("place.shock", "shock {number}", number=2)
ADVICE = suggest("tarif", ["tariff", "sales_tax"])
UNKNOWN = Message("solver.unknown", 'There is no solver "{solver}". {advice}', solver="{x}", advice=ADVICE)
LONG = joined(
    [UNKNOWN.at("a.toml", SHOCK), Message("solver.reached", "Up to {percent:g}%.", percent=np.float64(2.5))],
    "\n",
).editing("\n", " ")


def persian(message):
    return language("fa").worded(message).replace("\u200e", "")


def test_as_a_string_it_is_the_english():
    assert LONG == 'a.toml, shock 2: There is no solver "{x}". Did you mean "tariff"? Up to 2.5%.'


def test_its_values_and_place_are_translated_too():
    assert persian(LONG) == (
        "a.toml، شوک ۲: حل‌کننده‌ای به نام «{x}» وجود ندارد. آیا منظورتان «tariff» است؟ "
        "الگو تا ۲٫۵ درصد این تغییر حل می‌شود."
    )


def test_rewording_the_english_keeps_the_persian():
    reworded = Message("solver.unknown", "{advice} No solver is {solver}.", solver="{x}", advice=ADVICE)
    assert reworded != UNKNOWN and persian(reworded) == persian(UNKNOWN)


def test_one_without_a_translation_stays_english():
    assert persian(Message("new.fault", "Not {name}.", name="x")) == "Not x."


def test_a_label_brings_its_own_translation():
    label = words("Tariff {t}", fa="تعرفه {t}")
    assert (label, persian(label)) == ("Tariff {t}", "تعرفه {t}")


def test_places_grow_outwards_and_leave_the_original_alone():
    assert UNKNOWN.at(SHOCK).at("a.toml", "", None).place == ("a.toml", SHOCK)
    assert UNKNOWN.place == ()


@pytest.mark.parametrize("kind", [InputError, NoSolution])
def test_an_error_gains_the_places_that_it_passes_through(kind):
    with pytest.raises(kind) as raised, located("a.toml"), located(SHOCK):
        raise kind(UNKNOWN)
    message = raised.value.message
    assert (message.key, message.place, message.choices) == ("solver.unknown", ("a.toml", SHOCK), ("tariff",))
    assert str(raised.value) == f"a.toml, shock 2: {UNKNOWN}"


def test_choices_are_complete_where_the_list_shown_is_cut():
    names = [f"c{i}" for i in range(30)]
    assert suggest("wheat", names).choices == tuple(names)
    assert (listing(names, 2), persian(listing(names, 2))) == ("c0, c1 and 28 more", "c0، c1 و ۲۸ مورد دیگر")


@pytest.mark.parametrize(
    "travel",
    [
        lambda message: pickle.loads(pickle.dumps(InputError(message))).message,
        lambda message: from_json(json.loads(json.dumps(to_json(message)))),
    ],
)
def test_it_travels_whole(travel):
    arrived = travel(LONG.at("b.toml"))
    assert (arrived, arrived.place, arrived.choices) == (f"b.toml: {LONG}", ("b.toml",), ("tariff",))
    assert persian(arrived) == f"b.toml: {persian(LONG)}"


def test_a_mistake_in_a_study_says_where_it_is():
    with pytest.raises(cge.InputError) as raised:
        cge.run({"scenario": [{"name": "tax", "shock": [{"parameter": "tariff", "ad": 1}]}]})
    message = raised.value.message
    assert (message.key, message.choices) == ("mistake.unknown_key", ("add",))
    assert [(step.key, *step.values.values()) for step in message.place] == [
        ("place.study",),
        ("place.scenario", "tax"),
        ("place.shock", 1),
    ]


@pytest.mark.parametrize("option", [["--lang", "fa"], ["--lang=fa"]])
def test_the_terminal_follows_an_error_with_its_persian(cli, option):
    english, both = cli("run", "absent.toml"), cli("run", "absent.toml", *option)
    assert (english.status, both.status) == (2, 2) and english.err.isascii()
    assert both.err.startswith(f"{english.err}\nabsent.toml: چنین فایلی وجود ندارد.")
