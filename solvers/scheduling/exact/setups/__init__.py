"""Minimises the makespan when a machine spends a setup on each group that it runs.

Three methods take turns, each with twice the work in every round. Simulated annealing improves the
plan, column generation raises the bound, and CP-SAT closes the gap of a small instance.

- `construction.py` builds the first plan, and bounds the makespan by counting setups.
- `annealing.py` moves and swaps jobs between machines.
- `relaxation.py` solves the linear relaxation over all loads of a machine.
"""

from fractions import Fraction

from packbench.problems.scheduling.instance import Group, Instance
from packbench.solvers.bin_packing.model import BinPlan
from packbench.solvers.contract import Budget, Context
from packbench.solvers.scheduling.exact.setups.annealing import SETUP_WEIGHTS, SetupAnnealing
from packbench.solvers.scheduling.exact.setups.construction import first_plan, setup_bound
from packbench.solvers.scheduling.exact.setups.relaxation import LoadRelaxation
from packbench.solvers.scheduling.ip import solve_programme
from packbench.solvers.scheduling.model import Workload

# These are the evaluations of each method in the first round.
_ANNEALING_EFFORT, _RELAXATION_EFFORT, _PROGRAMME_EFFORT = 12, 60, 5
# CP-SAT seldom proves anything with more pairs of a group and a machine than this.
_MAX_PROGRAMME_PAIRS = 80


class SetupSearch:
    """Keeps the best plan and the bound, and passes them on to the run."""

    def __init__(self, workload: Workload, run: Context) -> None:
        self._workload, self._run = workload, run
        self._plan = first_plan(workload)
        self._best, self._bound = workload.makespan(self._plan), 0
        workload.report(self._plan)
        self._prove(setup_bound(workload, self._best))

    def minimise(self) -> None:
        """Searches until the bound meets the best plan, or the budget ends."""
        workload, run, effort = self._workload, self._run, 1
        relaxation = LoadRelaxation(workload)
        while self._is_open():
            for weight in SETUP_WEIGHTS:
                if self._is_open():
                    annealing = SetupAnnealing(workload, self._plan, run)
                    for plan in annealing.cool(effort * _ANNEALING_EFFORT, self._bound, weight):
                        self._offer(plan)
            if self._is_open():
                self._prove(
                    relaxation.bound(self._bound, self._best, effort * _RELAXATION_EFFORT, run)
                )
            if self._is_open() and len(workload.times) * workload.machines <= _MAX_PROGRAMME_PAIRS:
                times, counts, work = workload.times, workload.counts, effort * _PROGRAMME_EFFORT
                _, bound = solve_programme(
                    times, counts, workload.machines, work, run, self._offer, workload.setups
                )
                self._prove(bound)
            effort *= 2

    def _is_open(self) -> bool:
        return self._bound < self._best and self._run.has_budget()

    def _offer(self, plan: BinPlan) -> None:
        if (makespan := self._workload.makespan(plan)) < self._best:
            self._plan, self._best = plan, makespan
            self._workload.report(plan)

    def _prove(self, bound: int) -> None:
        self._bound = max(self._bound, bound)
        self._workload.prove(self._bound)


def warm_up() -> None:
    """Compiles or loads the kernels."""
    run = Context(Budget(evaluations=10))
    workload = Workload(
        Instance(2, {"a": Group("a", Fraction(2), 3)}, setups={"a": Fraction(1)}), run
    )
    list(SetupAnnealing(workload, first_plan(workload), run).cool(1, 0, 0.0))
    LoadRelaxation(workload).bound(3, 5, 2, run)
