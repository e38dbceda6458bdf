"""An instance in whole numbers, as the solvers see it, and their plans back in its terms."""

import math
from fractions import Fraction

from packbench.problems.cutting import Bars, CuttingPlan, Instance
from packbench.problems.cutting.instance import running_out
from packbench.problems.errors import InputError
from packbench.solvers.bin_packing.item_names import ItemNames
from packbench.solvers.bin_packing.min_cost import TooFewBinsError, first_plan
from packbench.solvers.bin_packing.model import BinKind, BinPacking, BinPlan
from packbench.solvers.contract import Context


def refuse_extensions(instance: Instance) -> None:
    """Refuses an instance with a rule that the solver does not keep."""
    for rule, used in (("material", instance.has_materials), ("trim", instance.trim)):
        if used:
            raise InputError(f"it cannot keep the rule {rule!r}; use cutting/exact")


class CuttingModel:
    """Each piece and each bar is a kerf longer here: n pieces then need only n - 1 kerfs.

    Under the goal `remnant`, a bar costs its length.
    """

    def __init__(self, instance: Instance, run: Context) -> None:
        self._run, self._stock, scale = run, instance.available, instance.scale
        self.keeps_offcut = instance.goal == "remnant"
        self.kerf = int(instance.kerf * scale)
        self._names = ItemNames(
            (name, int(length * scale) + self.kerf, quantity)
            for name, length, quantity in instance.pieces.values()
        )
        costs = [stock.length if self.keeps_offcut else stock.cost for stock in self._stock]
        self._scale = scale if self.keeps_offcut else math.lcm(*(c.denominator for c in costs))
        kinds = tuple(
            BinKind(int(stock.length * scale) + self.kerf, int(cost * self._scale), stock.quantity)
            for stock, cost in zip(self._stock, costs, strict=True)
        )
        self.packing = BinPacking(self._names.sizes, self._names.demand, kinds)

    def objective(self, plan: BinPlan) -> int:
        offcut = max(map(self.packing.room, plan)) - self.kerf if self.keeps_offcut else 0
        return self.packing.cost(plan) - max(offcut, 0)

    def first_plan(self) -> BinPlan | None:
        """First fit decreasing, or a search if that runs out of stock. None if the budget ends."""
        try:
            return first_plan(self.packing, self._run)
        except TooFewBinsError:
            raise running_out(self._stock, "no way of cutting it gives every piece") from None

    def report(self, plan: BinPlan) -> None:
        """The most frequent patterns come first, and the bar with the offcut to keep last."""
        packing = self.packing
        patterns = sorted(plan, key=lambda each: (each.kind, -plan[each], packing.room(each)))
        if self.keeps_offcut:
            patterns.append(patterns.pop(patterns.index(max(patterns, key=packing.room))))
        named = self._names.named(BinPlan({pattern: plan[pattern] for pattern in patterns}))
        bars = tuple(Bars(self._stock[kind].id, count, pieces) for kind, count, pieces in named)
        self._run.report(bars, float(Fraction(self.objective(plan), self._scale)))

    def prove(self, bound: int) -> None:
        self._run.prove(float(Fraction(bound, self._scale)))

    def best(self) -> CuttingPlan | None:
        return self._run.best.plan if self._run.best else None
