"""Turns the makespan into decision problems: do the machines suffice at this capacity?"""

from collections.abc import Iterator

import numpy as np

from packbench.solvers.bin_packing.bisection import DecisionProblem
from packbench.solvers.bin_packing.column_generation.bounds import DualCertificate
from packbench.solvers.bin_packing.column_generation.pricing import ItemArrays, Pricer
from packbench.solvers.bin_packing.model import BinPlan, Pattern
from packbench.solvers.scheduling.exact.bounds import counting_bound
from packbench.solvers.scheduling.model import Workload


class MinMakespan:
    def __init__(self, workload: Workload, plan: BinPlan) -> None:
        self._workload, self.plan = workload, plan
        self.bound, self.best = 0, workload.makespan(plan)
        workload.report(plan)
        self._prove(counting_bound(workload))

    def problems(self, target: int) -> Iterator[DecisionProblem]:
        idle = BinPlan({Pattern(0, ()): self._workload.machines - self.plan.total()})
        yield DecisionProblem(
            self._workload.packing(target), self._workload.machines, self.plan + idle
        )

    def offer(self, plan: BinPlan) -> None:
        workload = self._workload
        if plan.total() <= workload.machines and (makespan := workload.makespan(plan)) < self.best:
            self.plan, self.best = plan, makespan
            workload.report(plan)

    def learn(self, certificate: DualCertificate) -> None:
        """Bounds the load of the machine that holds at least its share of the jobs' value."""
        items = ItemArrays(self._workload.packing(self.best))
        if certificate.values.astype(float) @ items.counts < 2.0**61:
            share = np.array([-(-certificate.value // self._workload.machines)])
            self._prove(int(Pricer(items, certificate.values, 1).min_loads(share)[0]))

    def refute(self, problem: DecisionProblem) -> None:
        self._prove(problem.packing.largest_capacity + 1)

    def _prove(self, makespan: int) -> None:
        self.bound = max(self.bound, makespan)
        self._workload.prove(self.bound)
