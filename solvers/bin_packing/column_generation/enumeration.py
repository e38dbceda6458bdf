"""The exact finish: list every pattern that a cheap enough plan can use, and let CP-SAT choose.

The reduced costs of a plan's bins sum to at most the gap between the cutoff and the bound. That
gap is small exactly where diving struggles, so few patterns qualify.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from packbench.solvers.bin_packing.column_generation.bounds import Certificate
from packbench.solvers.bin_packing.column_generation.relaxation import Relaxation
from packbench.solvers.bin_packing.ffd import completed
from packbench.solvers.bin_packing.model import Packing, Pattern, Plan
from packbench.solvers.contract import Context
from packbench.solvers.cpsat import solve_model

# Steps of the walk that each pattern asked for may take.
_STEPS_PER_PATTERN = 200
# A list of so few patterns per size is likely to settle the question, and gets that much more work.
_SHORT_LIST, _FAVOUR = 8, 6
# CP-SAT refuses sums that could pass 64 bits.
_LARGEST_SUM = 2**61
# The linear relaxation does the work here; presolve and probing only delay it.
_PARAMETERS = {
    "linearization_level": 2,
    "cp_model_presolve": False,
    "cp_model_probing_level": 0,
    "symmetry_level": 0,
    "stop_after_first_solution": True,
}


class Answer(NamedTuple):
    plan: Plan | None = None
    refuted: bool = False
    """Whether it is proven that no plan meets the cutoff."""


def answer(root: Relaxation, cutoff: int, most: int, evaluations: int, run: Context) -> Answer:
    """Search among at most `most` patterns. The plan may cost more than the cutoff."""
    certificate = root.certificate
    assert certificate is not None
    if root.refutes(cutoff):
        return Answer(refuted=True)
    if (patterns := candidates(certificate, cutoff, most)) is not None:
        short = len(patterns) <= _SHORT_LIST * len(certificate.values)
        return chosen(certificate, patterns, cutoff, evaluations * (_FAVOUR if short else 1), run)
    # Items without value multiply the patterns. If the others do not fit, neither do all.
    if 0 < np.count_nonzero(certificate.values) < len(certificate.values):
        core = certificate.of_valued_items()
        if (patterns := candidates(core, cutoff, most)) is not None:
            plan, refuted = chosen(core, patterns, cutoff, evaluations, run)
            return Answer(plan and completed(*root.packing.take(plan.items())), refuted)
    return Answer(chosen(certificate, root.promising(), cutoff, evaluations // 2, run).plan)


def candidates(certificate: Certificate, cutoff: int, most: int) -> list[Pattern] | None:
    """If a plan meets the cutoff, one made of these does. None if they are more than `most`.

    Only full patterns are listed: topping up a plan's bins keeps it a cover of the demand.
    """
    packing, pricer = certificate.items.packing, certificate.pricer
    most_room = _most_room(packing, cutoff)
    patterns: list[Pattern] = []
    for kind, (capacity, cost, limit) in enumerate(packing.kinds):
        least = max(0, math.ceil(certificate.least_value(kind, cutoff)))
        if limit != 0 and cost <= cutoff and least <= certificate.most[kind]:
            left = most - len(patterns) + 1
            found = pricer.every(capacity, least, most_room, left, _STEPS_PER_PATTERN * most)
            if found is None:
                return None
            patterns += [Pattern(kind, contents) for contents in found]
    return patterns if len(patterns) <= most else None


def chosen(
    certificate: Certificate, patterns: list[Pattern], cutoff: int, evaluations: int, run: Context
) -> Answer:
    """Search the plans made of `patterns`. `refuted` says that there is none among those."""
    packing = certificate.items.packing
    uppers = [max(-(-packing.demand[item] // n) for item, n in held) for _, held in patterns]
    costs = [packing.kinds[kind].cost for kind, _ in patterns]
    if sum(upper * cost for upper, cost in zip(uppers, costs, strict=True)) > _LARGEST_SUM:
        return Answer()
    model = cp_model.CpModel()
    bins = [model.new_int_var(0, upper, "") for upper in uppers]
    holders: dict[int, tuple[list[cp_model.IntVar], list[int]]] = {
        item: ([], []) for item in packing.largest_first
    }
    for variable, (_, contents) in zip(bins, patterns, strict=True):
        for item, copies in contents:
            holders[item][0].append(variable)
            holders[item][1].append(copies)
    for item, surplus in zip(holders, _most_surplus(certificate, cutoff), strict=True):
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
    model.add(total <= min(cutoff, _LARGEST_SUM))
    model.minimize(total)
    plans: list[Plan] = []

    def keep(solution: Sequence[int]) -> None:
        plans.append(packing.take(zip(patterns, solution, strict=False))[0])

    ending = solve_model(model, run, keep, evaluations, **_PARAMETERS)
    return Answer(plans[-1]) if plans else Answer(refuted=ending.complete)


def _most_room(packing: Packing, cutoff: int) -> int:
    """No bin wastes more than all bins together can."""
    if any(kind.cost == 0 for kind in packing.kinds):
        return packing.largest_capacity
    return max(cutoff * kind.capacity // kind.cost for kind in packing.kinds) - packing.volume


def _most_surplus(certificate: Certificate, cutoff: int) -> list[int]:
    """By falling size, how many spare copies of each item the gap can pay for."""
    if not certificate.rate:
        return [_LARGEST_SUM] * len(certificate.values)
    gap = math.floor((cutoff - certificate.cost) / certificate.rate)
    values = certificate.values.tolist()
    return [min(gap // value, _LARGEST_SUM) if value else _LARGEST_SUM for value in values]
