"""Programs are written against these names, so none may go."""

import pytest

import cge

PUBLIC = {
    cge: "InputError NoSolution Replication Results SweepResults __version__ build_model bundled_studies "
    "choices compare_responses dsge_report init replicate run solve_model sweep",
    cge.sam: "Account Check Multipliers Sam Stock add_finance aggregate balance changes check multipliers "
    "read write",
    cge.dsge: "Model Results Run Solution compare_moments estimate load optimal_rule read_series",
}


@pytest.mark.parametrize("package", PUBLIC, ids=lambda package: package.__name__)
def test_every_public_name_is_there_and_documented(package):
    assert sorted(package.__all__) == PUBLIC[package].split()
    assert [name for name in package.__all__ if not getattr(package, name).__doc__] == []
