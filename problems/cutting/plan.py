"""Defines a cutting plan: how many bars of which stock are cut into which pieces."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

from packbench.problems.cutting.instance import Instance, Piece
from packbench.problems.fields import Document, Fields


@dataclass(frozen=True)
class Bars:
    """Stands for `count` bars of one stock, which are all cut in the same pattern."""

    stock: str
    count: int
    pieces: Mapping[str, int]

    def in_cutting_order(self, instance: Instance) -> list[tuple[Piece, int]]:
        """Returns the pieces of one bar with their numbers, longest first."""
        cuts = [(instance.pieces[name], number) for name, number in self.pieces.items()]
        return sorted(cuts, key=lambda cut: -cut[0].length)

    def material(self, instance: Instance) -> str:
        """Returns the material of the first piece, which in a feasible plan is that of all."""
        for name in self.pieces:
            return instance.piece_materials.get(name, "")
        return instance.stock_materials.get(self.stock, "")


CuttingPlan = tuple[Bars, ...]


def longest_offcuts(instance: Instance, plan: CuttingPlan) -> dict[int, Fraction]:
    """Returns each material's longest offcut, under the index of the pattern that leaves it."""
    offcuts = [instance.offcut(bars.stock, bars.pieces) for bars in plan]
    longest: dict[str, int] = {}
    for index, bars in enumerate(plan):
        if offcuts[index] > offcuts[longest.setdefault(material := bars.material(instance), index)]:
            longest[material] = index
    return {index: offcuts[index] for index in longest.values()}


def read_plan(fields: Fields) -> CuttingPlan:
    return tuple(
        Bars(entry.text("stock"), entry.whole("count", 1, at_least=1), _pieces(entry))
        for entry in fields.entries("bars", "pattern", ("stock", "count", "pieces"))
    )


def write_plan(plan: CuttingPlan) -> Document:
    return {
        "bars": [
            {"stock": bars.stock, "count": bars.count, "pieces": dict(bars.pieces)} for bars in plan
        ]
    }


def _pieces(entry: Fields) -> dict[str, int]:
    return {name: number for name, number in entry.counts("pieces").items() if number}
