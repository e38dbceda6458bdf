"""Runs the evolutionary algorithm of Piyachayawat, Mungwattana and Supithak."""

import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar, NamedTuple

import numpy as np

from packbench.problems.errors import InputError
from packbench.problems.pallets import Instance, Plan
from packbench.solvers.contract import Budget, Context
from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.pallets.evolutionary.decoder import (
    ChromosomeDecoder,
    Chromosomes,
    joined,
    parts_of_types,
)
from packbench.solvers.pallets.model import (
    PalletOrder,
    refuse_extensions,
    require_mode,
    smallest_instance,
)
from packbench.solvers.parameters import in_range

MAX_TYPES = 10_000
MAX_GENES = 50_000_000

# Decoding takes about the square of the types in steps. The clock is read after this many.
_STEPS_PER_BATCH = 30_000_000

Evaluate = Callable[[Chromosomes], FloatArray]
"""The costs of the first so many chromosomes as the budget allows."""


class RankedPopulation(NamedTuple):
    """Holds chromosomes in order of cost, the cheapest first."""

    genes: Chromosomes
    costs: FloatArray


@dataclass(frozen=True)
class Island:
    rng: np.random.Generator
    population: RankedPopulation | None = None
    history: tuple[float, ...] = ()
    """The best cost at the start and after each generation."""


@dataclass(frozen=True)
class Evolutionary:
    """The published evolutionary algorithm, optionally on islands (volume mode)."""

    problem: ClassVar[str] = "pallets"
    population: int = 100
    elite: int = 5
    mates: int = 6
    generations: int = 100
    patience: int = 10
    least_gain: float = 0.001
    islands: int = 1
    migration_interval: int = 5
    migrants: int = 2

    def __post_init__(self) -> None:
        for name in ("elite", "mates", "islands"):
            in_range(self, name, 1, 1000)
        for name in ("generations", "patience", "migration_interval"):
            in_range(self, name, 1)
        in_range(self, "population", self.elite + self.mates, 1_000_000)
        in_range(self, "least_gain", 0, 1)
        in_range(self, "migrants", 0, self.population - 1)

    def validate(self, instance: Instance) -> None:
        require_mode(instance, "volume")
        refuse_extensions(instance)
        if (types := int(parts_of_types(PalletOrder(instance)).sum())) > MAX_TYPES:
            raise InputError(
                f"the order splits into {types:,} types of at most two pallets each, and the "
                f"limit is {MAX_TYPES:,}; use pallets/exact"
            )
        chromosomes = self.islands * (self.population + 2 * self.elite * self.mates)
        if (genes := 4 * types * chromosomes) > MAX_GENES:
            raise InputError(
                f"its populations would hold {genes:,} genes; the limit is {MAX_GENES:,}"
            )

    def warm_up(self) -> None:
        Evolutionary().solve(smallest_instance("volume"), Context(Budget(evaluations=1)))

    def solve(self, instance: Instance, run: Context) -> Plan:
        decoder = ChromosomeDecoder(PalletOrder(instance))
        islands = [Island(rng) for rng in run.rng.spawn(self.islands)]
        voyage = _Voyage(self, decoder)

        def evaluate(genes: Chromosomes) -> FloatArray:
            most, workers = run.evaluations_left(len(genes.ordinals)), run.workers

            def spread(batch: Chromosomes) -> FloatArray:
                rows = np.array_split(np.arange(len(batch.ordinals)), workers)
                return np.concatenate(run.map(decoder, [batch.rows(part) for part in rows]))

            costs = _in_batches(genes, most, spread, lambda: run.seconds_left() > 0)
            run.spend(len(costs))
            return costs

        while True:
            if self.islands == 1:
                islands = [self.generation(islands[0], decoder, evaluate)]
            else:
                islands = self.migrate(voyage.sail(islands, run))
            _report(decoder, islands, run)
            if not run.has_budget() or self.finished(islands):
                assert run.best is not None
                plan: Plan = run.best.plan
                return plan

    def generation(self, island: Island, decoder: ChromosomeDecoder, evaluate: Evaluate) -> Island:
        rng, parents = island.rng, island.population
        if parents is None:
            population = _ranked(decoder.random(self.population, rng), evaluate)
            return Island(rng, population, (float(population.costs[0]),))
        best = parents.genes.rows(slice(self.elite))
        mutants = []
        if self._stalled(island.history, 1):
            mutants.append(best := mutated(best, len(decoder.pallet_types), rng))
        others = self.elite + rng.choice(self.population - self.elite, self.mates, replace=False)
        children = crossed(
            best.rows(np.repeat(np.arange(self.elite), self.mates)),
            parents.genes.rows(np.tile(others, self.elite)),
            rng,
        )
        everyone = _merged(parents, _ranked(joined(*mutants, children), evaluate))
        rest = len(everyone.costs) - self.elite
        drawn = self.elite + np.sort(rng.choice(rest, self.population - self.elite, replace=False))
        kept = np.concatenate((np.arange(self.elite), drawn))
        population = RankedPopulation(everyone.genes.rows(kept), everyone.costs[kept])
        return Island(rng, population, (*island.history, float(population.costs[0])))

    def migrate(self, islands: list[Island]) -> list[Island]:
        """Around a ring, copies of an island's best replace the next island's worst."""
        moved = []
        for source, island in zip((islands[-1], *islands[:-1]), islands, strict=True):
            if source.population and island.population:
                staying = max(1, len(island.population.costs) - self.migrants)
                parts = _best(island.population, staying), _best(source.population, self.migrants)
                island = replace(island, population=_merged(*parts))
            moved.append(island)
        return moved

    def finished(self, islands: list[Island]) -> bool:
        history = tuple(map(min, zip(*(island.history for island in islands), strict=False)))
        return len(history) > self.generations or self._stalled(history, self.patience)

    def _stalled(self, history: tuple[float, ...], generations: int) -> bool:
        if len(history) <= generations:
            return False
        before = history[-1 - generations]
        return before - history[-1] < self.least_gain * before


def crossed(first: Chromosomes, second: Chromosomes, rng: np.random.Generator) -> Chromosomes:
    """Returns two children of each pair of rows, cut at one point in each of the three parts."""
    parts = []
    for mother, father in zip(first, second, strict=True):
        pairs, length = mother.shape
        head = np.arange(length) < rng.integers(1, max(2, length), size=(pairs, 1))
        parts.append(np.vstack((np.where(head, mother, father), np.where(head, father, mother))))
    return Chromosomes(*parts)


def mutated(genes: Chromosomes, pallet_types: int, rng: np.random.Generator) -> Chromosomes:
    """Copies, each with one new fraction and one new pallet type."""
    fractions, pallets, count = genes.fractions.copy(), genes.pallets.copy(), len(genes.ordinals)
    rows = np.arange(count)
    fractions[rows, rng.integers(fractions.shape[1], size=count)] = rng.random(count)
    pallets[rows, rng.integers(pallets.shape[1], size=count)] = rng.integers(
        pallet_types, size=count
    )
    return Chromosomes(genes.ordinals, fractions, pallets)


class _Leg(NamedTuple):
    island: Island
    evaluations: int
    seconds: float


@dataclass(frozen=True, eq=False)
class _Voyage:
    """Evolves each island from one migration to the next, on whichever worker is free."""

    solver: Evolutionary
    decoder: ChromosomeDecoder

    def sail(self, islands: list[Island], run: Context) -> list[Island]:
        each, extra = divmod(run.evaluations_left(sys.maxsize), len(islands))
        seconds = run.seconds_left() / -(-len(islands) // run.workers)
        if run.repeatable:
            seconds = run.seconds_left()
        legs = [_Leg(island, each + (at < extra), seconds) for at, island in enumerate(islands)]
        arrivals = run.map(self, legs)
        run.spend(sum(spent for _, spent in arrivals))
        return [island for island, _ in arrivals]

    def __call__(self, leg: _Leg) -> tuple[Island, int]:
        solver, island, spent = self.solver, leg.island, 0
        deadline = time.perf_counter() + leg.seconds

        def in_time() -> bool:
            return time.perf_counter() < deadline

        def evaluate(genes: Chromosomes) -> FloatArray:
            nonlocal spent
            costs = _in_batches(genes, leg.evaluations - spent, self.decoder, in_time)
            spent += len(costs)
            return costs

        end = min(solver.generations, max(0, len(island.history) - 1) + solver.migration_interval)
        while spent < leg.evaluations and len(island.history) <= end:
            if island.population and len(island.population.costs) < solver.population:
                break  # The budget ended within its first population.
            island = solver.generation(island, self.decoder, evaluate)
            if not in_time():
                break
        return island, spent


def _in_batches(
    genes: Chromosomes, most: int, evaluate: Evaluate, in_time: Callable[[], bool]
) -> FloatArray:
    count, types = genes.ordinals.shape
    size, most = max(1, _STEPS_PER_BATCH // types**2), max(1, min(most, count))
    costs = []
    for start in range(0, most, size):
        costs.append(evaluate(genes.rows(slice(start, min(most, start + size)))))
        if not in_time():
            break
    return np.concatenate(costs)


def _ranked(genes: Chromosomes, evaluate: Evaluate) -> RankedPopulation:
    costs = evaluate(genes)
    ranks = np.argsort(costs, kind="stable")
    return RankedPopulation(genes.rows(ranks), costs[ranks])


def _best(population: RankedPopulation, count: int) -> RankedPopulation:
    return RankedPopulation(population.genes.rows(slice(count)), population.costs[:count])


def _merged(first: RankedPopulation, second: RankedPopulation) -> RankedPopulation:
    costs = np.concatenate((first.costs, second.costs))
    return _ranked(joined(first.genes, second.genes), lambda _: costs)


def _report(decoder: ChromosomeDecoder, islands: list[Island], run: Context) -> None:
    populations = (island.population for island in islands if island.population)
    best = min(populations, key=lambda population: population.costs[0])
    if run.best is None or best.costs[0] < (run.best.objective or 0) * (1 - 1e-12):
        patterns = decoder.patterns(best.genes.rows(slice(1)))
        run.report(tuple(map(decoder.order.volume_load, patterns)), decoder.order.cost(patterns))
