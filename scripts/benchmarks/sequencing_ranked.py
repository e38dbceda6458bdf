"""Measures `sequencing/ranked-search` on one core.

python scripts/benchmarks/sequencing_ranked.py roadef [--seeds 0 1 2] [--only 'PATTERN']
python scripts/benchmarks/sequencing_ranked.py csplib [--seeds 0 1 2]
python scripts/benchmarks/sequencing_ranked.py scale
"""

import argparse
import resource
from fnmatch import fnmatchcase
from itertools import product
from statistics import median

import packbench
from packbench.datasets.sequencing.generators import factory_day
from packbench.runner.api.solve import single_spec, solution_of
from packbench.runner.execution.in_process import run_here

ANNEALER = {
    "022_3_4_EP_RAF_ENP": 31_001,
    "022_3_4_RAF_EP_ENP": 11_039_001,
    "024_38_3_EP_ENP_RAF": 4_000_359,
    "024_38_3_EP_RAF_ENP": 4_260_110,
    "024_38_5_EP_ENP_RAF": 4_035_351,
    "024_38_5_EP_RAF_ENP": 4_287_081,
    "025_38_1_EP_ENP_RAF": 154_753,
    "025_38_1_EP_RAF_ENP": 231_458,
    "039_38_4_EP_RAF_ch1": 14_145_000,
    "039_38_4_RAF_EP_ch1": 69_149_000,
    "048_39_1_EP_ENP_RAF": 63_317,
    "048_39_1_EP_RAF_ENP": 176_642,
    "064_38_2_EP_RAF_ENP_ch1": 119_759,
    "064_38_2_EP_RAF_ENP_ch2": 34_051,
    "064_38_2_RAF_EP_ENP_ch1": 63_423_783,
    "064_38_2_RAF_EP_ENP_ch2": 27_367_052,
}
"""A plain Numba annealer's scores at 30 s on one core, with one seed. Not the best known."""


def roadef(seeds: list[int], only: str) -> bool:
    days = [day for day in packbench.load_all("sequencing/roadef-a") if fnmatchcase(day.name, only)]
    met = True
    for seed in seeds:
        better, worse = 0, 0
        for day in days:
            solution = packbench.solve(day, seconds=30, seed=seed, workers=1)
            score, rival = round(solution.objective or 0), ANNEALER[day.name]
            better, worse = better + (score < rival), worse + (score > rival)
            speed = solution.evaluations / solution.seconds / 1e6
            print(
                f"{day.name}: {score:,} against {rival:,}; {speed:.1f} million moves a second",
                flush=True,
            )
        print(f"seed {seed}: better on {better} of {len(days)} days, worse on {worse}")
        met &= worse <= 1 and 2 * better >= len(days)
    return met


def csplib(seeds: list[int]) -> bool:
    """The solver is not told the best known value; the time to reach it is read off its reports."""
    times, missed = [], 0
    for seed, instance in product(seeds, packbench.load_all("sequencing/csplib")):
        outcome = run_here(
            single_spec(
                instance, None, seconds=10, evaluations=None, seed=seed, workers=1, params=None
            )
        )
        objective = solution_of(outcome).objective
        missed += objective != instance.best_known
        times.append(outcome.trace[-1].seconds)
        if objective != instance.best_known or times[-1] > 0.2:
            print(f"{instance.name}, seed {seed}: {objective} after {times[-1]:.2f} s", flush=True)
    print(f"{len(times) - missed} of {len(times)} runs end at the best known value")
    print(f"seconds to the last improvement: median {median(times):.3f}, most {max(times):.2f}")
    return not missed


def scale(seeds: list[int]) -> bool:
    """Both days get the same moves for each car, so that they go through the same phases."""
    met = True
    for rule in ("hard", "purge"):
        costs = []
        for cars in (1300, 13_000):
            header = {"format": "packbench/1", "problem": "sequencing"}
            day = packbench.load(header | factory_day(cars, seed=1) | {"paint_batch_rule": rule})
            runs = [
                packbench.solve(day, evaluations=1500 * cars, seed=seed, workers=1)
                for seed in seeds
            ]
            costs.append(sum(run.seconds for run in runs) / sum(run.evaluations for run in runs))
            print(
                f"{rule}, {cars:,} cars: {costs[-1] * 1e9:.0f} ns a move, {runs[0].verdict.metrics}"
            )
        met &= costs[1] < 1.5 * costs[0]
    megabytes = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(f"peak memory: {megabytes:.0f} MB")
    return met and megabytes < 1000


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=("roadef", "csplib", "scale"))
    parser.add_argument("--seeds", type=int, nargs="+", default=[0])
    parser.add_argument("--only", default="*", help="the Renault days to run, by a pattern")
    options = parser.parse_args()
    if options.part == "roadef":
        met = roadef(options.seeds, options.only)
    else:
        met = {"csplib": csplib, "scale": scale}[options.part](options.seeds)
    print("target met" if met else "target missed")
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
