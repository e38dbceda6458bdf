"""Measures the nesting paper's method: its densities, its decoder and its use of two cores.

.venv/bin/python -P scripts/benchmarks/nesting_paper.py [PART ...] [--seeds N] [--seconds S]
    [--instances NAME ...]
"""

import argparse
import csv
import statistics
import time
from collections import Counter
from collections.abc import Iterable, Sequence
from importlib.resources import files
from itertools import product

import numpy as np
import shapely

import packbench
from packbench.datasets.catalogue import fetch_set
from packbench.datasets.nesting.esicup_xml import published_no_fit_polygons
from packbench.datasets.source import Source
from packbench.solvers.nesting.geometry.orientations import Poses
from packbench.solvers.nesting.order_search.criteria import Criterion
from packbench.solvers.nesting.order_search.decoder import Decoder
from packbench.solvers.nesting.order_search.nfp import no_fit_edges
from packbench.solvers.nesting.reference import ReferenceDecoder, just_touch
from packbench.solvers.nesting.tabu import TabuSearch

SHIRTS = "nesting/paper#shirts"
DECODER_TARGET, WORKERS_TARGET = 50, 1.6
WORKERS_EVALUATIONS = 600
SAME_POSITION = 1e-6
# The files print coordinates to two decimals.
SAME_POLYGON = 0.01
COLUMNS = list(product(("upright", "turned"), ("the same", "the file's is wrong")))


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    for row in (header, ["---"] * len(header)):
        print("|", " | ".join(row), "|")
    for cells in rows:
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    print()


def verdict(target: str, met: bool) -> None:
    print(f"{target}: {'met' if met else 'SHORT'}\n", flush=True)


def paper_means() -> dict[tuple[str, str], float]:
    text = (files("packbench.datasets.nesting") / "published.csv").read_text(encoding="utf-8")
    return {
        (row["instances"], row["solver"].partition("=")[2]): float(row["value"])
        for row in csv.DictReader(text.splitlines())
    }


def densities(name: str, solver: str, options: argparse.Namespace, **params: str) -> list[float]:
    instance = packbench.load(f"nesting/paper#{name}")
    return [
        packbench.solve(
            instance, solver, seconds=options.seconds, seed=seed, workers=1, params=params
        ).verdict.metrics["density"]
        for seed in range(options.seeds)
    ]


def hybrid(options: argparse.Namespace) -> None:
    paper, rows, met = paper_means(), [], True
    for name in options.instances:
        found = densities(name, "tabu", options, criterion="hybrid")
        figures = statistics.mean(found), min(found), max(found), paper[name, "hybrid"]
        rows.append([name, *(f"{figure:.2f}" for figure in figures)])
        met &= figures[0] >= figures[-1]
    table(["instance", "mean density", "worst", "best", "paper's mean"], rows)
    verdict("The hybrid criterion reaches the paper's mean on each instance", met)


def criteria(options: argparse.Namespace) -> None:
    paper = paper_means()
    others = [criterion.value for criterion in Criterion if criterion is not Criterion.HYBRID]

    def cell(name: str, criterion: str) -> str:
        mean = statistics.mean(densities(name, "tabu", options, criterion=criterion))
        return f"{mean:.2f} ({paper[name, criterion]:.2f})"

    table(
        ["mean density (paper's)", *others],
        ([name, *(cell(name, criterion) for criterion in others)] for name in options.instances),
    )


def searches(options: argparse.Namespace) -> None:
    solvers = ("annealing", "genetic")
    table(
        ["mean density", *solvers],
        (
            [name, *(f"{statistics.mean(densities(name, each, options)):.2f}" for each in solvers)]
            for name in options.instances
        ),
    )


def decoder(options: argparse.Namespace) -> None:
    instance = packbench.load(SHIRTS).data
    poses = Poses(instance)
    kinds = np.repeat(np.arange(len(instance.parts)), [part.quantity for part in instance.parts])
    decoders: tuple[Decoder | ReferenceDecoder, ...] = (
        Decoder(poses.shapes(list(poses.covers())), Criterion.HYBRID, len(kinds)),
        ReferenceDecoder(poses, Criterion.HYBRID),
    )
    seconds, distance = np.zeros((options.seeds + 1, 2)), 0.0
    for seed in range(options.seeds + 1):
        order = np.random.default_rng(seed).permutation(kinds)
        arrangements = []
        for side, each in enumerate(decoders):
            start = time.perf_counter()
            arrangements.append(each.decode(order))
            seconds[seed, side] = time.perf_counter() - start
        fast, plain = arrangements
        gaps = np.abs(fast.positions - plain.positions).max(axis=1) + (fast.poses != plain.poses)
        distance = max(distance, gaps.max())
    # The first order, which fills both sides' tables of no-fit polygons, is not timed.
    compiled, reference = seconds[1:].mean(axis=0)
    ratio = reference / compiled
    table(
        ["compiled", "shapely", "ratio", "largest difference in position"],
        [
            [
                f"{1000 * compiled:.2f} ms",
                f"{1000 * reference:.0f} ms",
                f"{ratio:.0f}",
                f"{distance:.1e}",
            ]
        ],
    )
    verdict(
        f"The compiled decoder is {DECODER_TARGET} times as fast on shirts, and agrees",
        ratio >= DECODER_TARGET and distance <= SAME_POSITION,
    )


def polygons(_: argparse.Namespace) -> None:
    """Where the two differ, shapely decides: along a true polygon the parts just touch."""
    rows, met = [], True
    for path in (*fetch_set("nesting/paper"), *fetch_set("nesting/jigsaws")):
        counts: Counter[str | tuple[str, str]] = Counter()
        for published in published_no_fit_polygons(Source(path).xml):
            fixed, moving, theirs = published.fixed, published.moving, published.edges
            ours = no_fit_edges(fixed, moving)
            outlines = shapely.multilinestrings(ours), shapely.multilinestrings(theirs)
            if shapely.hausdorff_distance(*outlines) <= SAME_POLYGON:
                outcome = "the same"
            elif not just_touch(fixed, moving, ours, SAME_POSITION):
                outcome = "ours is wrong"
            elif not just_touch(fixed, moving, theirs, SAME_POLYGON):
                outcome = "the file's is wrong"
            else:
                outcome = "undecided"
            counts[outcome] += 1
            counts["turned" if published.is_turned else "upright", outcome] += 1
        met &= not counts["ours is wrong"] + counts["undecided"]
        rows.append([path.stem, *(counts[pose, outcome] for pose, outcome in COLUMNS)])
        rows[-1].append(counts["ours is wrong"] + counts["undecided"])
    table(["file", *map(": ".join, COLUMNS), "ours is wrong, or undecided"], rows)
    verdict("Our no-fit polygons agree with every sound one in the files", met)


def workers(options: argparse.Namespace) -> None:
    instance = packbench.load(SHIRTS)
    rows, ratios, same = [], [], True
    for seed in range(options.seeds):
        one, two = (
            packbench.solve(
                instance, "tabu", evaluations=WORKERS_EVALUATIONS, seed=seed, workers=count
            )
            for count in (1, 2)
        )
        ratios.append(one.seconds / two.seconds)
        same &= one.plan == two.plan
        times = f"{one.seconds:.2f} s", f"{two.seconds:.2f} s"
        rows.append([seed, *times, f"{ratios[-1]:.2f}", one.plan == two.plan])
    ratio = statistics.median(ratios)
    rows.append(["median", "", "", f"{ratio:.2f}", same])
    table(["seed", "one worker", "two workers", "ratio", "same layout"], rows)
    verdict(
        f"Two workers are {WORKERS_TARGET} times as fast on shirts, with the same answer",
        same and ratio >= WORKERS_TARGET,
    )


def main() -> None:
    parts = {
        part.__name__: part for part in (hybrid, criteria, searches, decoder, polygons, workers)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"of {', '.join(parts)}")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=10)
    names = [instance.name for instance in packbench.load_all("nesting/paper")]
    parser.add_argument("--instances", nargs="+", choices=names, default=names)
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown part {unknown.pop()!r}")
    TabuSearch().warm_up()
    for name in options.parts or parts:
        parts[name](options)


if __name__ == "__main__":
    main()
