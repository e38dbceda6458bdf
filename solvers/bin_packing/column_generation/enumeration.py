"""Lists every pattern that a cheap enough plan can use, and lets CP-SAT choose among them.

The reduced costs of a plan's bins sum to at most the gap between the cutoff and the bound. That gap
is small exactly where diving struggles, so few patterns qualify.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from packbench.solvers.bin_packing.column_generation.bounds import DualCertificate
from packbench.solvers.bin_packing.column_generation.relaxation import Relaxation
from packbench.solvers.bin_packing.ffd import completed
from packbench.solvers.bin_packing.model import BinPacking, BinPlan, Pattern
from packbench.solvers.contract import Context
from packbench.solvers.cpsat import solve_model

# The knapsack search may take this many steps for each pattern that is allowed.
_STEPS_PER_PATTERN = 200
# A list of so few patterns per size is likely to settle the problem, and gets that much more work.
_SHORT_LIST, _SHORT_LIST_FACTOR = 8, 6
# CP-SAT refuses sums that could pass 64 bits.
_MAX_SUM = 2**61
# The linear relaxation does the work here; presolve and probing only delay it.
_PARAMETERS = {
    "linearization_level": 2,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "stop_after_first_solution": True,
}


class EnumerationResult(NamedTuple):
    plan: BinPlan | None = None
    refuted: bool = False
    """Whether it is proven that no plan meets the cutoff."""


def solve(
    root: Relaxation, cutoff: int, max_patterns: int, evaluations: int, run: Context
) -> EnumerationResult:
    """Searches among at most `max_patterns` patterns. The plan may cost more than the cutoff."""
    certificate = root.certificate
    assert certificate is not None
    if root.refutes(cutoff):
        return EnumerationResult(refuted=True)
    if (patterns := _candidates(certificate, cutoff, max_patterns)) is not None:
        short = len(patterns) <= _SHORT_LIST * len(certificate.values)
        return _choose(
            certificate, patterns, cutoff, evaluations * (_SHORT_LIST_FACTOR if short else 1), run
        )
    # Items without value multiply the patterns. If the others do not fit, neither do all.
    if 0 < np.count_nonzero(certificate.values) < len(certificate.values):
        core = certificate.of_valued_items()
        if (patterns := _candidates(core, cutoff, max_patterns)) is not None:
            plan, refuted = _choose(core, patterns, cutoff, evaluations, run)
            return EnumerationResult(plan and completed(*root.packing.take(plan.items())), refuted)
    return EnumerationResult(
        _choose(certificate, root.promising(), cutoff, evaluations // 2, run).plan
    )


def _candidates(
    certificate: DualCertificate, cutoff: int, max_patterns: int
) -> list[Pattern] | None:
    """Returns patterns that suffice if any plan meets the cutoff, or None if they are too many.

    Only full patterns are listed, since topping up a plan's bins keeps it a cover of the demand.
    """
    packing, pricer = certificate.items.packing, certificate.pricer
    max_room = _max_room(packing, cutoff)
    patterns: list[Pattern] = []
    for kind, (capacity, cost, limit) in enumerate(packing.kinds):
        min_value = max(0, math.ceil(certificate.min_value(kind, cutoff)))
        if limit != 0 and cost <= cutoff and min_value <= certificate.max_values[kind]:
            left = max_patterns - len(patterns) + 1
            found = pricer.every(
                capacity, min_value, max_room, left, _STEPS_PER_PATTERN * max_patterns
            )
            if found is None:
                return None
            patterns += [Pattern(kind, contents) for contents in found]
    return patterns if len(patterns) <= max_patterns else None


def _choose(
    certificate: DualCertificate,
    patterns: list[Pattern],
    cutoff: int,
    evaluations: int,
    run: Context,
) -> EnumerationResult:
    """Searches the plans made of `patterns`. A refutation holds only for those plans."""
    packing = certificate.items.packing
    uppers = [max(-(-packing.demand[item] // n) for item, n in held) for _, held in patterns]
    costs = [packing.kinds[kind].cost for kind, _ in patterns]
    if sum(upper * cost for upper, cost in zip(uppers, costs, strict=True)) > _MAX_SUM:
        return EnumerationResult()
    model = cp_model.CpModel()
    bins = [model.new_int_var(0, upper, "") for upper in uppers]
    holders: dict[int, tuple[list[cp_model.IntVar], list[int]]] = {
        item: ([], []) for item in packing.largest_first
    }
    for variable, (_, contents) in zip(bins, patterns, strict=True):
        for item, copies in contents:
            holders[item][0].append(variable)
            holders[item][1].append(copies)
    for item, surplus in zip(holders, _max_surplus(certificate, cutoff), strict=True):
        demand = packing.demand[item]
        cut = cp_model.LinearExpr.weighted_sum(*holders[item])
        model.add_linear_constraint(cut, demand, demand + surplus)
    for kind, (_, _, limit) in enumerate(packing.kinds):
        if limit is not None:
            own = [
                each for each, pattern in zip(bins, patterns, strict=True) if pattern.kind == kind
            ]
            model.add(cp_model.LinearExpr.sum(own) <= limit)
    total = cp_model.LinearExpr.weighted_sum(bins, costs)
    model.add(total <= min(cutoff, _MAX_SUM))
    model.minimize(total)
    plans: list[BinPlan] = []

    def keep(solution: Sequence[int]) -> None:
        plans.append(packing.take(zip(patterns, solution, strict=False))[0])

    ending = solve_model(model, run, keep, evaluations, **_PARAMETERS)
    return EnumerationResult(plans[-1]) if plans else EnumerationResult(refuted=ending.complete)


def _max_room(packing: BinPacking, cutoff: int) -> int:
    """Returns the most that a bin can waste, which is what all bins together can."""
    if any(kind.cost == 0 for kind in packing.kinds):
        return packing.largest_capacity
    return max(cutoff * kind.capacity // kind.cost for kind in packing.kinds) - packing.volume


def _max_surplus(certificate: DualCertificate, cutoff: int) -> list[int]:
    """Returns how many spare copies of each item the gap can pay for, largest item first."""
    if not certificate.rate:
        return [_MAX_SUM] * len(certificate.values)
    gap = math.floor((cutoff - certificate.cost) / certificate.rate)
    values = certificate.values.tolist()
    return [min(gap // value, _MAX_SUM) if value else _MAX_SUM for value in values]
