"""What every block must keep to."""

import re

import pytest
from pyomo.core import ConcreteModel, Constraint

import cge
from cge.common.languages import language_codes
from cge.model.catalogue import BLOCKS, ELASTICITIES, LABELS, PARAMETERS, SETTINGS
from cge.model.records.closures import Setting
from docs.generate.equations import FILES, stated_in
from tests.economies import three_sector
from tests.support import ROOT

SOURCES = {file: (ROOT / file).read_text(encoding="utf-8") for file in FILES}
CHOICES = [(name, word) for name, setting in SETTINGS.items() for word in setting.choices]


@pytest.mark.parametrize("file", FILES)
def test_every_constraint_has_a_formula(file):
    assert [each.name for each in stated_in(SOURCES[file]) if each.is_constraint and not each.formula] == []
    assert not re.search(r"(?<!\.)\bConstraint(List)?\(", SOURCES[file]), "state it with @m.Constraint"


def test_a_missing_formula_is_seen():
    source = '@m.Constraint(goods)\ndef demand(m, c):\n    """Words alone.\n\n    More words.\n    """'
    assert [(each.is_constraint, each.formula) for each in stated_in(source)] == [(True, "")]


def test_every_file_with_a_block_is_listed():
    model = ROOT / "cge" / "model"
    files = [file for file in model.rglob("*.py") if "\nblock = Block()" in file.read_text(encoding="utf-8")]
    assert {".".join(file.relative_to(model).with_suffix("").parts) for file in files} == set(BLOCKS)


@pytest.fixture(scope="module")
def listed():
    return {each.name for source in SOURCES.values() for each in stated_in(source) if each.formula}


@pytest.mark.parametrize(("setting", "word"), CHOICES)
def test_a_model_has_only_listed_equations_and_no_loose_attributes(listed, setting, word):
    m = cge.build_model(
        {"closure": {setting: word}, "property": {"stock": {"households": 500}}}, sam=three_sector()
    )
    assert {equation.local_name for equation in m.component_objects(Constraint)} <= listed
    assert set(vars(m)) - set(vars(ConcreteModel())) - set(m.component_map()) == {"_origin"}


def test_every_record_has_its_words_in_every_language():
    needs = [record.needs for record in (*PARAMETERS.values(), *SETTINGS.values(), *ELASTICITIES.values())]
    indexes = [index.what for parameter in PARAMETERS.values() for index in parameter.over]
    texts = [text for text in (*LABELS.values(), *needs, *indexes) if text and not text.values]
    others = set(language_codes()) - {"en"}
    assert [text for text in texts if others - set(text.translations)] == []


def test_a_choice_uses_only_what_exists():
    used = {
        name for setting in SETTINGS.values() for choice in setting.choices.values() for name in choice.uses
    }
    assert used <= {*SETTINGS, *PARAMETERS}


def test_a_choice_cannot_take_another_s_word():
    setting = Setting("mood", LABELS["closure.saving"], "calm")
    declare = setting.choice("calm", LABELS["choice.real"], LABELS["assumes.real"])
    declare(print)
    with pytest.raises(ValueError, match='already has a choice "calm"'):
        declare(repr)
