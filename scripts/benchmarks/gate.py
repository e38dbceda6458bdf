"""Simulates nights, to measure the regression gate's false alarms and its power.

Usage: .venv/bin/python scripts/benchmarks/gate.py [--nights N] [--like RESULT_FOLDER]
"""

import argparse
from pathlib import Path

import numpy as np
import pandas as pd

from packbench.runner.analysis.loading import load_results
from packbench.runner.analysis.regression import judge

MAX_FALSE_ALARMS, MIN_POWER = 0.05, 0.90


def generated_design(solvers: int = 10, instances: int = 8, runs: int = 3) -> pd.DataFrame:
    """One row per run, with the standard deviation of its gap: 0.2 to 1 points by instance."""
    rows = [
        (f"solver {solver}", f"instance {number}", spread)
        for solver in range(solvers)
        for number, spread in enumerate(np.linspace(0.2, 1.0, instances))
        for _ in range(runs)
    ]
    return pd.DataFrame(rows, columns=["key", "instance", "spread"])


def measured_design(folder: Path) -> pd.DataFrame:
    """The solvers, instances and noise of a real night."""
    runs = load_results([folder], over_time=True).runs.rename(columns={"label": "key"})
    spread = runs.groupby(["key", "instance"])["gap_to_best"].transform("std").fillna(0)
    return runs[["key", "instance"]].assign(spread=spread)


def alarms(design: pd.DataFrame, nights: int, loss: float, seed: int) -> float:
    """The share of nights with an alarm. With a loss, each solver in turn has it, and only an
    alarm that names that solver counts. The noise is skewed, as gaps are."""
    rng, keys, count = np.random.default_rng(seed), design["key"].unique(), 0
    runs = pd.concat([design.assign(is_new=False), design.assign(is_new=True)], ignore_index=True)
    for night in range(nights):
        weak = keys[night % len(keys)]
        gaps = runs["spread"] * rng.gamma(4, 0.5, len(runs))
        gaps += loss * (runs["is_new"] & (runs["key"] == weak))
        named = {each.solver for each in judge(runs.assign(gap_to_best=gaps)) if each.regressed}
        count += weak in named if loss else bool(named)
    return count / nights


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nights", type=int, default=500)
    parser.add_argument("--like", type=Path, help="take the design and the noise of this night")
    arguments = parser.parse_args()
    design = measured_design(arguments.like) if arguments.like else generated_design()
    false_alarms = alarms(design, arguments.nights, 0.0, seed=0)
    power = alarms(design, arguments.nights, 1.0, seed=1)
    print(f"false alarms: {false_alarms:.1%} of nights (target: at most {MAX_FALSE_ALARMS:.0%})")
    print(f"one point caught: {power:.1%} of nights (target: at least {MIN_POWER:.0%})")
    return int(false_alarms > MAX_FALSE_ALARMS or power < MIN_POWER)


if __name__ == "__main__":
    raise SystemExit(main())
