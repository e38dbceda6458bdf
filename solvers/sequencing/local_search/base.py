"""Both local searches build a first order, and then search or enumerate. This is their base."""

from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from packbench.problems.sequencing import Instance, Plan
from packbench.solvers.contract import Budget, Context
from packbench.solvers.kernels.arrays import FloatArray
from packbench.solvers.kernels.rng import new_seed
from packbench.solvers.parameters import in_range
from packbench.solvers.sequencing.archive import ParetoArchive
from packbench.solvers.sequencing.evaluation.encoding import DayEncoding
from packbench.solvers.sequencing.evaluation.evaluator import evaluate
from packbench.solvers.sequencing.local_search.bounds import lower_bounds
from packbench.solvers.sequencing.local_search.enumeration import (
    can_afford,
    count_orders,
    enumerate_orders,
)
from packbench.solvers.sequencing.local_search.initial import fewest_batches
from packbench.solvers.sequencing.warm_up import solve_tiny_day

# Enumeration is preceded by a search of this many moves for each order. It may meet the bounds,
# and leaves a good plan if time runs out.
_PRESEARCH_SHARE, _MAX_PRESEARCH_MOVES = 0.02, 30_000


@dataclass(frozen=True)
class SequencingLocalSearch:
    problem: ClassVar[str] = "sequencing"

    searches: int | None = None
    enumerate_up_to: int = 4_000_000

    def __post_init__(self) -> None:
        in_range(self, "searches", 1, 1024)
        in_range(self, "enumerate_up_to", 0, 10**10)

    def warm_up(self) -> None:
        solve_tiny_day(replace(self, enumerate_up_to=1000), cars=6, evaluations=1000)
        solve_tiny_day(self, cars=20, evaluations=10)

    def solve(self, instance: Instance, run: Context) -> Plan:
        encoding = DayEncoding(instance)
        archive, bounds = ParetoArchive(encoding, run, self.archive_size()), lower_bounds(encoding)
        if instance.ranked:
            run.prove(float(np.dot(bounds / encoding.units, instance.rank_weights)))
        first = fewest_batches(encoding, run.rng)[np.newaxis]
        run.spend()
        archive.add(first, evaluate(encoding, first))
        orders = count_orders(encoding)
        presearch = min(int(orders * _PRESEARCH_SHARE), _MAX_PRESEARCH_MOVES)
        if orders > max(self.enumerate_up_to, 1) or not can_afford(
            encoding, orders + presearch, run
        ):
            self.search(encoding, archive, bounds, run)
            return archive.report()
        if presearch:
            brief = Context(Budget(evaluations=presearch), new_seed(run.rng))
            self.search(encoding, archive, bounds, brief)
            run.spend(brief.evaluations)
        finished = archive.meets(bounds) or enumerate_orders(encoding, archive, run)
        if finished and instance.ranked and encoding.exact:
            run.prove(float((archive.values / encoding.units @ instance.rank_weights).min()))
        return archive.report()

    def archive_size(self) -> int | None:
        """Returns how many orders the archive keeps, or None for the default."""
        raise NotImplementedError

    def search(
        self, encoding: DayEncoding, archive: ParetoArchive, bounds: FloatArray, run: Context
    ) -> None:
        """Improves the archive until the budget ends, or the bounds are met."""
        raise NotImplementedError
