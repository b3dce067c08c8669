"""Solves the bundled study for many draws, each elasticity from half to one and a half times its value."""

import sys

import numpy as np

from cge.model.calibration.benchmark import calibrate
from cge.scenarios.runner import prepare
from cge.scenarios.study.load import load_sam, load_study

BATCH = 250

if __name__ == "__main__":
    study, count = load_study(), int(sys.argv[1])
    for experiment in prepare(study, calibrate(load_sam(study))):
        economy, rng, total = experiment.economy, np.random.default_rng(0), 0.0
        slots = [slot for by_account in economy.elasticity_slots.values() for slot in by_account.values()]
        for _ in range(count // BATCH):
            inputs = np.tile(experiment.before, (BATCH, 1))
            inputs[:, slots] *= rng.uniform(0.5, 1.5, (BATCH, len(slots)))
            total += sum(
                economy.values(solution) for solution in economy.solve_many(experiment.shocked(inputs))
            )
        print(experiment.scenario.name, total[economy.place["real_gdp", "", ""]] / count)
