"""An error gains the place of its command unless it has one, whatever its wording."""

import pytest

from cge.common.errors import InputError
from cge.dsge.language.errors import located, placed
from cge.dsge.language.source import Place


@pytest.mark.parametrize(
    ("message", "shown"),
    [
        ("wrong", "m.mod, line 9: wrong"),
        (placed(Place("a.inc", 2), "wrong"), "a.inc, line 2: wrong"),
        (placed("m.mod", "wrong"), "m.mod: wrong"),
        (placed("data.csv", "wrong"), "m.mod, line 9: data.csv: wrong"),
        ('no series is named "a.b, line 1: c"', 'm.mod, line 9: no series is named "a.b, line 1: c"'),
    ],
)
def test_the_place_of_an_error(message, shown):
    with pytest.raises(InputError) as raised, located(Place("m.mod", 9), "m.mod"):
        raise InputError(message)
    assert str(raised.value) == shown
