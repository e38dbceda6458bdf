"""Named things of equal size are one item to the search, and get their names back here."""

from collections.abc import Iterable, Iterator

from packbench.solvers.bin_packing.model import Plan


class Labels:
    def __init__(self, things: Iterable[tuple[str, int, int]]) -> None:
        """Each thing is a name, a size and a quantity. Items come in falling size."""
        by_size: dict[int, list[tuple[str, int]]] = {}
        for name, size, quantity in things:
            by_size.setdefault(size, []).append((name, quantity))
        self.sizes = tuple(sorted(by_size, reverse=True))
        self._named = [by_size[size] for size in self.sizes]
        self.demand = tuple(sum(quantity for _, quantity in named) for named in self._named)

    def named(self, plan: Plan) -> Iterator[tuple[int, int, dict[str, int]]]:
        """For a plan that meets the demand exactly: a kind, a number of bins, and their things."""
        stacks = [named[::-1] for named in self._named]
        for (kind, contents), wanted in plan.items():
            while wanted:
                # Bins are alike for as long as no name runs out.
                lasting = (stacks[item][-1][1] // copies for item, copies in contents)
                bins = max(1, min([wanted, *lasting]))
                things = {}
                for item, copies in contents:
                    while copies:
                        name, left = stacks[item].pop()
                        things[name] = min(copies, left)
                        copies -= things[name]
                        if left := left - bins * things[name]:
                            stacks[item].append((name, left))
                yield kind, bins, things
                wanted -= bins
