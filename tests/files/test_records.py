"""Finding the header of a side table."""

import pytest

from cge.common import InputError
from cge.files import read_records


def test_a_row_that_repeats_a_heading_does_not_hide_the_missing_column(tmp_path):
    (tmp_path / "t.csv").write_text("account,label,currency\ncurrency,Currency,\n", encoding="utf-8")
    with pytest.raises(InputError, match="kind"):
        read_records(tmp_path / "t.csv", columns=("account", "kind", "currency"))
