"""Errors and notes read as they did in the first release."""

import pytest

from tests.promises.messages import CASES, said, without_incidentals, without_new_choices
from tests.promises.pins import broken


@pytest.mark.parametrize("name", CASES)
def test_wording(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    old, new = CASES[name]["said"], said(CASES[name])
    assert list(new) == list(old), new
    [(kind, text)] = old.items()
    if kind == "notes":
        assert all(isinstance(note, str) for note in new[kind])
        assert broken(text, new[kind]) == [], new
    else:
        assert without_incidentals(without_new_choices(new[kind], text)) == without_incidentals(text)
