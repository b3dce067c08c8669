"""Rebuilds musharaka_simulated.csv: `python scenarios/dsge/simulate_musharaka.py`.

The series are drawn from model A at the paper's posterior means. They are not observations of any economy, so
their years are only numbered.
"""

from pathlib import Path

import cge.dsge

YEARS = 34  # as many as the paper's series for 1979-2012
WARM_UP = 100
SEED = 0


def table() -> str:
    path = cge.dsge.load("musharaka").solve().simulate(WARM_UP + YEARS, seed=SEED)
    series = path[["y", "gam"]].iloc[WARM_UP:].set_axis([f"{year + 1}Y" for year in range(YEARS)])
    return series.to_csv(float_format="%.8f", lineterminator="\n")


if __name__ == "__main__":
    Path(__file__).with_name("musharaka_simulated.csv").write_text(table(), encoding="utf-8", newline="\n")
