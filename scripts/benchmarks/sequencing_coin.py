"""Times COIN-F's full run, and compares it with COIN-E and plain COIN.

    python scripts/benchmarks/sequencing_coin.py time
    python scripts/benchmarks/sequencing_coin.py compare [--seeds 20] [--results FILE]

The comparison has no time limit, so a busy machine does not change it. Each of its runs becomes
a line of the results file, and is not made again.
"""

import argparse
import json
from itertools import product
from pathlib import Path

import pandas as pd
from scipy.stats import mannwhitneyu

import packbench
from packbench.problems.contract import Front
from packbench.problems.user_cache import user_cache
from packbench.runner.analysis.pareto_metrics import front_measures, reference_front

SOLVERS = ("coin-f", "coin-e", "coin")
FULL_RUN = 100 * 2000
MEASURES = ["convergence", "spread", "found_on_reference", "reference_found", "hypervolume_ratio"]


def time_full_runs(seeds: int) -> bool:
    met = True
    for instance in packbench.load_all("sequencing/paper"):
        target = 15 if instance.data.size > 20 else 1
        seconds = [
            packbench.solve(instance, "coin-f", evaluations=FULL_RUN, seed=seed, workers=1).seconds
            for seed in range(seeds)
        ]
        met &= max(seconds) < target
        print(f"{instance.name}: {min(seconds):.2f} to {max(seconds):.2f} s, target {target} s")
    return met


def fronts_of(seeds: int, results: Path) -> dict[tuple[str, str, int], Front]:
    results.parent.mkdir(parents=True, exist_ok=True)
    results.touch()
    lines = map(json.loads, results.read_text(encoding="utf-8").splitlines())
    fronts = {tuple(key): front for key, front in lines}
    for seed, instance, solver in product(
        range(seeds), packbench.load_all("sequencing/paper"), SOLVERS
    ):
        if (key := (instance.name, solver, seed)) not in fronts:
            solution = packbench.solve(instance, solver, evaluations=FULL_RUN, seed=seed, workers=1)
            fronts[key] = solution.verdict.front
            with results.open("a", encoding="utf-8") as file:
                file.write(json.dumps([key, fronts[key]]) + "\n")
    return {key: front for key, front in fronts.items() if key[2] < seeds}


def compare(seeds: int, results: Path) -> None:
    fronts = fronts_of(seeds, results)
    references = {
        name: reference_front([front for key, front in fronts.items() if key[0] == name])
        for name in {key[0] for key in fronts}
    }
    measures = {key: front_measures(front, references[key[0]]) for key, front in fronts.items()}
    runs = pd.DataFrame(measures).T.rename_axis(["instance", "solver", "seed"]).sort_index()
    print(runs.groupby("solver")[MEASURES].mean().round(3).to_string())
    for measure in ("convergence", "hypervolume_ratio"):
        values = runs[measure].unstack("solver")
        table = values.groupby("instance").mean()
        for rival in SOLVERS[1:]:
            table[f"p, against {rival}"] = [
                mannwhitneyu(each["coin-f"], each[rival]).pvalue
                for _, each in values.groupby("instance")
            ]
        print(f"\n{measure}\n{table.round(4).to_string()}")
    closer = runs["convergence"].unstack("solver")
    for rival in SOLVERS[1:]:
        wins, losses = (
            (closer["coin-f"] < closer[rival]).sum(),
            (closer["coin-f"] > closer[rival]).sum(),
        )
        print(f"COIN-F is closer than {rival} in {wins} of {len(closer)} runs, farther in {losses}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=("time", "compare"))
    parser.add_argument("--seeds", type=int, help="default: 3 for time, 20 for compare")
    parser.add_argument(
        "--results", type=Path, default=user_cache() / "benchmarks" / "sequencing-coin.jsonl"
    )
    options = parser.parse_args()
    if options.part == "time":
        return 0 if time_full_runs(options.seeds or 3) else 1
    compare(options.seeds or 20, options.results)
    return 0


if __name__ == "__main__":
    raise SystemExit(main())
