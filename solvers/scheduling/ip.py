"""Solves Sukto's integer programme in CP-SAT."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import ClassVar

from ortools.sat.python import cp_model

from packbench.problems.errors import InputError
from packbench.problems.scheduling import Instance, Schedule
from packbench.solvers.bin_packing.model import BinPlan, Pattern, contents_of
from packbench.solvers.contract import Context
from packbench.solvers.cpsat import MAX_VARIABLES, solve_model
from packbench.solvers.parameters import in_range
from packbench.solvers.scheduling.lpt import longest_first
from packbench.solvers.scheduling.model import Workload


@dataclass(frozen=True)
class IntegerProgramme:
    """Solves the plain assignment model with CP-SAT.

    An evaluation, like a unit of `work`, is a thousandth of CP-SAT's deterministic second.
    """

    problem: ClassVar[str] = "scheduling"

    work: int | None = None

    def __post_init__(self) -> None:
        in_range(self, "work", 1)

    def validate(self, instance: Instance) -> None:
        refuse_large_model(instance)

    def solve(self, instance: Instance, run: Context) -> Schedule:
        workload = Workload(instance, run)
        plan, bound = solve_programme(
            workload.times,
            workload.counts,
            workload.machines,
            self.work,
            run,
            workload.report,
            workload.setups,
        )
        workload.report(plan)
        workload.prove(bound)
        return workload.best()


def refuse_large_model(instance: Instance) -> None:
    rows = 2 * len(instance.groups) if instance.setups else len(set(instance.ticks.values()))
    if (variables := rows * instance.machines) > MAX_VARIABLES:
        raise InputError(
            f"the integer programme would have {variables:,} variables, and the limit is "
            f"{MAX_VARIABLES:,}; use scheduling/exact"
        )


def solve_programme(
    times: Sequence[int],
    counts: Sequence[int],
    machines: int,
    work: int | None,
    run: Context,
    on_plan: Callable[[BinPlan], None] = lambda _: None,
    setups: Sequence[int] = (),
) -> tuple[BinPlan, int]:
    """Minimises Cmax over s[i, j], the jobs of group i on machine j. Returns a bound as well.

    A group with a setup gets a binary variable for each machine that may run it. If CP-SAT finds
    no plan within its work, the plan is LPT's.
    """
    groups = [item for item, count in enumerate(counts) if count]
    total = sum(times[item] * counts[item] for item in groups) + sum(setups)
    bound, model = -(-total // machines), cp_model.CpModel()
    s = [[model.new_int_var(0, counts[i], "") for i in groups] for _ in range(machines)]
    cmax = model.new_int_var(bound, total, "")
    for place, item in enumerate(groups):
        model.add(cp_model.LinearExpr.sum([jobs[place] for jobs in s]) == counts[item])
    for jobs in s:
        terms, weights = list(jobs), [times[i] for i in groups]
        for variable, item in zip(jobs, groups, strict=True):
            if setups and setups[item]:
                terms.append(model.new_bool_var(""))
                weights.append(setups[item])
                model.add(variable <= counts[item] * terms[-1])
        model.add(cp_model.LinearExpr.weighted_sum(terms, weights) <= cmax)
    model.minimize(cmax)
    plans = []

    def keep(values: Sequence[int]) -> None:
        rows = (values[j * len(groups) : (j + 1) * len(groups)] for j in range(machines))
        held = (contents_of(dict(zip(groups, row, strict=True))) for row in rows)
        plans.append(BinPlan(Pattern(0, contents) for contents in held if contents))
        on_plan(plans[-1])

    proven = solve_model(model, run, keep, work).bound
    if not plans:
        plans.append(longest_first([max(time, 1) for time in times], counts, machines))
    return plans[-1], max(bound, proven or 0)
