"""The makespan as questions about packings: do the machines suffice at this capacity?"""

from collections.abc import Iterator

import numpy as np

from packbench.solvers.bin_packing.bisection import Question
from packbench.solvers.bin_packing.column_generation.bounds import Certificate
from packbench.solvers.bin_packing.column_generation.pricing import Items, Pricer
from packbench.solvers.bin_packing.model import Pattern, Plan
from packbench.solvers.scheduling.exact.bounds import counting_bound
from packbench.solvers.scheduling.model import Workload


class MakespanGoal:
    def __init__(self, work: Workload, plan: Plan) -> None:
        self._work, self.plan = work, plan
        self.bound, self.best = 0, work.makespan(plan)
        work.report(plan)
        self._prove(counting_bound(work))

    def questions(self, aim: int) -> Iterator[Question]:
        idle = Plan({Pattern(0, ()): self._work.machines - self.plan.total()})
        yield Question(self._work.packing(aim), self._work.machines, self.plan + idle)

    def offer(self, plan: Plan) -> None:
        work = self._work
        if plan.total() <= work.machines and (makespan := work.makespan(plan)) < self.best:
            self.plan, self.best = plan, makespan
            work.report(plan)

    def learn(self, certificate: Certificate) -> None:
        """Some machine holds its share of the jobs' value, which takes a certain load."""
        items = Items(self._work.packing(self.best))
        if certificate.values.astype(float) @ items.counts < 2.0**61:
            share = np.array([-(-certificate.value // self._work.machines)])
            self._prove(int(Pricer(items, certificate.values, 1).least_loads(share)[0]))

    def refute(self, question: Question) -> None:
        self._prove(question.packing.largest_capacity + 1)

    def _prove(self, makespan: int) -> None:
        self.bound = max(self.bound, makespan)
        self._work.prove(self.bound)
