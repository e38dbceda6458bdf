"""Gives the solvers an instance in whole numbers, and turns their plans back into its terms."""

from __future__ import annotations

import math
from fractions import Fraction

from packbench.problems.cutting import Bars, CuttingPlan, Instance
from packbench.problems.cutting.instance import material_label, running_out
from packbench.problems.errors import InputError, naming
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
    """Holds the pieces of one material as a bin packing problem.

    Each piece and each bar is a kerf longer here, so that n pieces need only n - 1 kerfs. Under the
    goal `remnant`, a bar costs its length.
    """

    def __init__(
        self, instance: Instance, run: Context, order: list[CuttingModel] | None = None
    ) -> None:
        """Takes an instance without materials. `order` lists the models of all materials."""
        self.run, self._stock, scale = run, instance.available, instance.scale
        self._order = [self] if order is None else order
        self.keeps_offcut = instance.goal == "remnant"
        self.kerf = int(instance.kerf * scale)
        self.trims = int(2 * instance.trim * scale)
        """The length that the two ends of a bar lose together."""
        self.lengths = [int(stock.length * scale) for stock in self._stock]
        self._names = ItemNames(
            (name, int(length * scale) + self.kerf, quantity)
            for name, length, quantity in instance.pieces.values()
        )
        costs = [stock.length if self.keeps_offcut else stock.cost for stock in self._stock]
        self._scale = scale if self.keeps_offcut else math.lcm(*(c.denominator for c in costs))
        kinds = tuple(
            BinKind(length - self.trims + self.kerf, int(cost * self._scale), stock.quantity)
            for stock, length, cost in zip(self._stock, self.lengths, costs, strict=True)
        )
        self.packing = BinPacking(self._names.sizes, self._names.demand, kinds)
        self._bars: CuttingPlan = ()
        self._objective = self._bound = Fraction(0)

    def objective(self, plan: BinPlan) -> int:
        offcut = max(map(self.packing.room, plan)) - self.kerf if self.keeps_offcut else 0
        return self.packing.cost(plan) - max(offcut, 0)

    def first_plan(self) -> BinPlan | None:
        """Returns any plan that the stock allows, or None if the budget ends first."""
        try:
            return first_plan(self.packing, self.run)
        except TooFewBinsError:
            raise running_out(self._stock, "no way of cutting it gives every piece") from None

    def report(self, plan: BinPlan) -> None:
        """Offers a plan, with its most frequent patterns first and the offcut to keep last."""
        objective = Fraction(self.objective(plan), self._scale)
        if self._bars and objective > self._objective:
            return
        packing = self.packing
        patterns = sorted(plan, key=lambda each: (each.kind, -plan[each], packing.room(each)))
        if self.keeps_offcut:
            patterns.append(patterns.pop(patterns.index(max(patterns, key=packing.room))))
        named = self._names.named(BinPlan({pattern: plan[pattern] for pattern in patterns}))
        self._bars = tuple(Bars(self._stock[kind].id, n, pieces) for kind, n, pieces in named)
        self._objective = objective
        if all(model._bars for model in reversed(self._order)):
            self.run.report(
                tuple(bars for model in self._order for bars in model._bars),
                float(sum(model._objective for model in self._order)),
            )

    def prove(self, bound: int) -> None:
        if (proven := Fraction(bound, self._scale)) > self._bound or self.run.bound is None:
            self._bound = proven
            self.run.prove(float(sum(model._bound for model in self._order)))

    def best(self) -> CuttingPlan | None:
        return self.run.best.plan if self.run.best else None


def first_plans(instance: Instance, run: Context) -> list[tuple[CuttingModel, BinPlan]]:
    """Returns a model and a plan for each material, or nothing if the budget ends first."""
    models: list[CuttingModel] = []
    plans = []
    for material, part in instance.by_material.items():
        models.append(CuttingModel(part, run, models))
        with naming(material_label(instance, material)):
            if (plan := models[-1].first_plan()) is None:
                return []
        plans.append(plan)
    return list(zip(models, plans, strict=True))
