"""Merges named items of equal size for the search, and gives them their names back after it."""

from collections.abc import Iterable, Iterator

from packbench.solvers.bin_packing.model import BinPlan


class ItemNames:
    def __init__(self, named_items: Iterable[tuple[str, int, int]]) -> None:
        """Takes triples of a name, a size and a quantity, and sorts the sizes downwards."""
        by_size: dict[int, list[tuple[str, int]]] = {}
        for name, size, quantity in named_items:
            by_size.setdefault(size, []).append((name, quantity))
        self.sizes = tuple(sorted(by_size, reverse=True))
        self._named = [by_size[size] for size in self.sizes]
        self.demand = tuple(sum(quantity for _, quantity in named) for named in self._named)

    def named(self, plan: BinPlan) -> Iterator[tuple[int, int, dict[str, int]]]:
        """Yields a kind, a number of bins and their items, for a plan that meets the demand."""
        stacks = [named[::-1] for named in self._named]
        for (kind, contents), wanted in plan.items():
            while wanted:
                # Bins are alike for as long as no name runs out.
                lasting = (stacks[item][-1][1] // copies for item, copies in contents)
                bins = max(1, min([wanted, *lasting]))
                named_items = {}
                for item, copies in contents:
                    while copies:
                        name, left = stacks[item].pop()
                        named_items[name] = min(copies, left)
                        copies -= named_items[name]
                        if left := left - bins * named_items[name]:
                            stacks[item].append((name, left))
                yield kind, bins, named_items
                wanted -= bins
