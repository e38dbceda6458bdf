"""Measures `sequencing/pareto-search` on one core.

    python scripts/benchmarks/sequencing_fronts.py rivals [--seeds 3] [--unseen]
    python scripts/benchmarks/sequencing_fronts.py whole [--seeds 3]

`rivals` gives it, COIN-F, our NSGA-II and pymoo's the same time on the paper's ten instances, or
on ten others of their shapes. It needs the `benchmark` extra. `whole` compares its front, with
enumeration switched off, with the enumerated one.
"""

import argparse
from collections.abc import Iterator
from statistics import fmean
from typing import Any

import numpy as np

import packbench
from packbench import Budget, Context, Instance
from packbench.datasets.sequencing.generators import PAPER_SHAPES, Shape, mixed_models
from packbench.problems.contract import Front
from packbench.runner.analysis.pareto_metrics import front_measures, reference_front
from packbench.solvers.sequencing.archive import ParetoArchive
from packbench.solvers.sequencing.evaluation.encoding import DayEncoding
from packbench.solvers.sequencing.evaluation.evaluator import evaluate

OURS: dict[str, dict[str, Any]] = {
    "pareto-search": {"enumerate_up_to": 0},
    "coin-f": {"generations": None},
    "nsga2": {},
}
UNSEEN_SEED = 5000


def generated(name: str, shape: Shape, variant: int, seed: int) -> Instance:
    header = {"format": "packbench/1", "problem": "sequencing", "name": name}
    return packbench.load(header | mixed_models(shape, variant, seed))


def our_front(instance: Instance, solver: str, seconds: float, seed: int) -> Front:
    solution = packbench.solve(
        instance, solver, seconds=seconds, seed=seed, workers=1, params=OURS[solver]
    )
    return solution.verdict.front or ()


def pymoo_front(instance: Instance, seconds: float, seed: int) -> Front:
    """With pymoo's operators for permutations, our compiled scores, and our archive."""
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import Problem
    from pymoo.operators.crossover.ox import OrderCrossover
    from pymoo.operators.mutation.inversion import InversionMutation
    from pymoo.operators.sampling.rnd import PermutationRandomSampling

    run, encoding = Context(Budget(seconds)), DayEncoding(instance.data)
    archive, size = ParetoArchive(encoding, run, None), encoding.size

    class Day(Problem):
        def _evaluate(self, x: Any, out: dict[str, Any], *args: Any, **kwargs: Any) -> None:
            orders = np.ascontiguousarray(x, dtype=np.uint32)
            out["F"] = evaluate(encoding, orders)
            run.spend(len(orders))
            archive.add(orders, out["F"])

    search = NSGA2(
        100, PermutationRandomSampling(), crossover=OrderCrossover(), mutation=InversionMutation()
    )
    day = Day(n_var=size, n_obj=len(encoding.units), xl=0, xu=size - 1, vtype=int)
    search.setup(day, termination=("n_gen", 10**9), seed=seed)
    while run.has_budget():
        search.next()
    return instance.problem.check(instance.data, archive.report()).front or ()


def rivals(seeds: int, unseen: bool) -> bool:
    instances = packbench.load_all("sequencing/paper")
    if unseen:
        instances = [
            generated(each.name, PAPER_SHAPES[index // 2], index % 2, UNSEEN_SEED + index)
            for index, each in enumerate(instances)
        ]
    pymoo_front(instances[0], 0.1, 0)
    print("mean hypervolume, as a share of that of all runs together")
    print("instance seconds", *OURS, "pymoo")
    met = True
    for instance in instances:
        # About what COIN-F needs for its full run.
        seconds = 3 if instance.data.size > 20 else 1
        fronts = {
            name: [our_front(instance, name, seconds, seed) for seed in range(seeds)]
            for name in OURS
        }
        fronts["pymoo"] = [pymoo_front(instance, seconds, seed) for seed in range(seeds)]
        reference = reference_front([front for each in fronts.values() for front in each])
        ours, *others = (
            fmean(front_measures(front, reference)["hypervolume_ratio"] for front in each)
            for each in fronts.values()
        )
        met &= ours > max(others) or ours == 1
        print(instance.name, seconds, *(f"{each:.4f}" for each in (ours, *others)), flush=True)
    return met


def small_days() -> Iterator[Instance]:
    yield from packbench.load_all("sequencing/paper")[:2]
    for seed in range(30):
        shape = Shape(9 + seed % 2, 3 + seed % 4, 2 + seed % 5, 4, ((2, 2), (3,), ()))
        yield generated(f"small-{seed}", shape, seed % 3, UNSEEN_SEED + seed)


def whole(seeds: int) -> bool:
    complete = []
    for instance in small_days():
        everything = {"enumerate_up_to": 10**9}
        true = packbench.solve(instance, evaluations=10**9, workers=1, params=everything)
        for seed in range(seeds):
            found = packbench.solve(
                instance, evaluations=500_000, seed=seed, workers=1, params=OURS["pareto-search"]
            )
            complete.append(found.verdict.front == true.verdict.front)
        points = len(true.verdict.front or ())
        print(
            f"{instance.name}: {points} points, all found: {complete[-seeds:]}",
            flush=True,
        )
    print(f"the whole front in {sum(complete)} of {len(complete)} runs")
    return all(complete)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("part", choices=("rivals", "whole"))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--unseen", action="store_true")
    options = parser.parse_args()
    met = (
        rivals(options.seeds, options.unseen) if options.part == "rivals" else whole(options.seeds)
    )
    print("target met" if met else "target missed")
    return 0 if met else 1


if __name__ == "__main__":
    raise SystemExit(main())
