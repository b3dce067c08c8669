"""The checks on the rebuilt SAM must fail when a payment is wrong, and say where."""

from dataclasses import replace

import numpy as np
import pytest

from cge.common import NoSolution
from cge.model import calibrate
from cge.scenarios import Experiment, load_sam, load_study
from tests.promises.pins import THREE_SECTOR


@pytest.fixture(scope="module")
def base_year():
    study = load_study(THREE_SECTOR / "study.toml")
    experiment = Experiment(calibrate(load_sam(study)), study.scenarios()[0])
    return experiment.economy, experiment.base_year


def with_a_wrong_output(solution, place):
    outputs = solution.outputs.copy()
    outputs[place] = 1.001 * outputs[place] + 0.01
    return replace(solution, outputs=outputs)


def test_the_gap_is_that_of_the_sams_own_rows_and_columns(base_year):
    """Each entry, each price of an intermediate good and each quantity of one is made wrong in turn."""
    economy, solution = base_year
    wrong = [with_a_wrong_output(solution, i) for i in range(economy.drivers.stop, len(solution.outputs))]
    objections = economy.objections(np.array([each.outputs for each in (solution, *wrong)]))
    assert objections[0] is None and sum(map(bool, objections)) > 0.9 * len(wrong)
    for each, objection in zip(wrong, objections[1:], strict=True):
        sam = economy.sam(each)
        gaps = dict(zip(sam.names(), np.abs(sam.cells.sum(axis=0) - sam.cells.sum(axis=1)), strict=True))
        shares = {name: gaps[name] / size for name, size in economy.base.payments.size.items() if size}
        assert economy.imbalance(each) == pytest.approx(max(shares.values()), rel=0.1, abs=1e-12)
        assert bool(objection) == (max(shares.values()) > 1e-7)


def test_a_cell_that_the_base_year_misses_is_named(base_year):
    economy, solution = base_year
    assert economy.check_base(solution) < 1e-12
    _, good, buyer = economy.intermediate_use(solution)[0][-1]
    cell = economy.base.payments.cell(buyer, good)
    with pytest.raises(NoSolution) as failure:
        economy.check_base(with_a_wrong_output(solution, -1))
    assert f'row "{good}", column "{buyer}": it gives {1.001 * cell + 0.01:,.8g} for {cell:,.8g}' in str(
        failure.value
    )
