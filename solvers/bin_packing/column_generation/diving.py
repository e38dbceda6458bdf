"""Dives with limited discrepancy, by fixing some bins and generating columns for the rest."""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from packbench.solvers.bin_packing.column_generation.relaxation import Relaxation
from packbench.solvers.bin_packing.ffd import completed
from packbench.solvers.bin_packing.model import BinPlan, Pattern
from packbench.solvers.contract import Context

PatternCounts = list[tuple[Pattern, int]]

# A node tries this many choices. More get past a poor spot; fewer move on sooner to a fresh dive.
_CHOICES = 3
# Pricing at a node ends when its gap is this share of the slack that the cutoff leaves.
_GAP_SHARE = 0.2
# After the first dive, up to this much is added at random to the amounts that rank the patterns.
_NOISE = 0.5
_WHOLE = 1e-6


@dataclass
class _DiveNode:
    fixed: BinPlan
    relaxation: Relaxation
    choices: Iterator[PatternCounts]
    discrepancies: int
    """The number of feasible children that it may still have after its first."""


def generate_columns(
    relaxation: Relaxation, cutoff: int, run: Context, evaluations: float = math.inf
) -> bool:
    """Generates columns until they leave little to gain, and returns False if cut short.

    With a limit on evaluations, a bound that refutes the cutoff is still raised while that pays.
    """
    end = run.evaluations + evaluations
    for optimum in relaxation.rounds(run):
        slack = max(cutoff - optimum.cost, (relaxation.bound - cutoff) / 2)
        if optimum.cost - relaxation.bound <= _GAP_SHARE * slack:
            return True
        if run.evaluations >= end or (relaxation.refutes(cutoff) and end == math.inf):
            break
    return relaxation.converged


def dive(
    root: Relaxation, cutoff: int, discrepancies: int, plain: bool, run: Context
) -> Iterator[BinPlan]:
    """Yields a whole plan at each dead end, and last of all any that meets the cutoff.

    A plain dive always takes the patterns that the relaxation uses most; others vary by chance.
    """
    packing, rng = root.packing, None if plain else run.rng
    stack = [_DiveNode(Counter(), root, _choices(root, rng), discrepancies)]
    while stack:
        node = stack[-1]
        if node.discrepancies < 0 or (wanted := next(node.choices, None)) is None:
            stack.pop()
            continue
        step, rest = node.relaxation.packing.take(wanted)
        fixed = node.fixed + step
        plan = completed(fixed, rest)
        left = cutoff - packing.cost(fixed)
        if (packing.cost(plan) <= cutoff and packing.has_bins_for(plan)) or not run.has_budget():
            yield plan
            return
        if step and left >= 0 and rest.volume:
            child = node.relaxation.narrowed(rest)
            generate_columns(child, left, run)
            if child.optimum and not child.refutes(left):
                stack.append(_DiveNode(fixed, child, _choices(child, rng), node.discrepancies))
                node.discrepancies -= 1
                continue
        yield plan


def rounded_down(relaxation: Relaxation) -> PatternCounts:
    whole = (
        (pattern, math.floor(amount + _WHOLE)) for pattern, amount in relaxation.used().items()
    )
    return [(pattern, bins) for pattern, bins in whole if bins]


def _choices(relaxation: Relaxation, rng: np.random.Generator | None) -> Iterator[PatternCounts]:
    """Returns the bins to try fixing: all whole ones of the relaxation, then single ones."""
    whole, used = rounded_down(relaxation), relaxation.used()
    if rng is not None:
        # Some whole bins are held back, since a plan may need their items elsewhere.
        back = rng.geometric(0.5, len(whole)) - 1
        whole = [(p, bins - int(b)) for (p, bins), b in zip(whole, back, strict=True) if bins > b]
        used = {pattern: amount + _NOISE * rng.random() for pattern, amount in used.items()}
    ranked = sorted((p for p in used if p not in dict(whole[:1])), key=used.__getitem__)
    singles = [[(pattern, 1)] for pattern in ranked[::-1][:_CHOICES]]
    return iter(([whole] if whole else []) + singles)
