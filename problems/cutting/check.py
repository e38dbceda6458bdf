"""Checks and scores a cutting plan in exact fractions."""

from collections import Counter
from collections.abc import Iterator

from packbench.problems.contract import Verdict
from packbench.problems.cutting.instance import Instance, material_label
from packbench.problems.cutting.plan import CuttingPlan, longest_offcuts
from packbench.problems.errors import shown


def check(instance: Instance, plan: CuttingPlan) -> Verdict:
    unknown = list(_unknown_names(instance, plan))
    violations = [*unknown, *_count_violations(instance, plan)]
    if unknown or not plan:
        return Verdict(tuple(violations))
    violations += _pattern_violations(instance, plan)
    length = sum(instance.stock[bars.stock].length * bars.count for bars in plan)
    cost = sum(instance.stock[bars.stock].cost * bars.count for bars in plan)
    offcuts = longest_offcuts(instance, plan).values()
    metrics = {
        "bars": sum(bars.count for bars in plan),
        "patterns": len(plan),
        "stock_length": float(length),
        "cost": float(cost),
        "longest_offcut": float(max(offcuts)),
        "utilisation": float(100 * instance.piece_length / length),
    }
    objective = cost if instance.goal == "cost" else length - sum(offcuts)
    return Verdict(tuple(violations), float(objective), metrics)


def _unknown_names(instance: Instance, plan: CuttingPlan) -> Iterator[str]:
    for number, bars in enumerate(plan, 1):
        if bars.stock not in instance.stock:
            yield f"pattern {number} uses stock {shown(bars.stock)}, which the instance lacks"
        for name in bars.pieces:
            if name not in instance.pieces:
                yield f"pattern {number} cuts piece {shown(name)}, which is not ordered"


def _pattern_violations(instance: Instance, plan: CuttingPlan) -> Iterator[str]:
    for number, bars in enumerate(plan, 1):
        stock, material = f"stock {shown(bars.stock)}", bars.material(instance)
        if (excess := -instance.left_over(bars.stock, bars.pieces) - instance.kerf) > 0:
            trimmed = " less its trim" if instance.trim else ""
            yield f"pattern {number} is {instance.label(excess)} longer than {stock}{trimmed}"
        materials = dict.fromkeys(instance.piece_materials.get(name, "") for name in bars.pieces)
        if len(materials) > 1:
            first, second, *_ = (material_label(instance, each) for each in materials)
            yield f"pattern {number} cuts {first} and {second} from one bar"
        elif not instance.serves(bars.stock, material):
            yield (
                f"pattern {number} cuts {material_label(instance, material)} from {stock}, "
                f"which is {shown(instance.stock_materials[bars.stock])}"
            )


def _count_violations(instance: Instance, plan: CuttingPlan) -> Iterator[str]:
    cut: Counter[str] = Counter()
    used: Counter[tuple[str, str]] = Counter()
    for bars in plan:
        # A stock without a material has its quantity once for each material.
        material = instance.stock_materials.get(bars.stock, bars.material(instance))
        used[bars.stock, material] += bars.count
        for name, number in bars.pieces.items():
            cut[name] += number * bars.count
    for name, piece in instance.pieces.items():
        if cut[name] != piece.quantity:
            yield f"piece {shown(name)} is cut {cut[name]} times, not {piece.quantity}"
    for (name, material), count in used.items():
        quantity = instance.stock[name].quantity if name in instance.stock else None
        if quantity is not None and count > quantity:
            purpose = f" for {shown(material)}" if material else ""
            yield f"stock {shown(name)} is used {count} times{purpose}, but has {quantity} bars"
