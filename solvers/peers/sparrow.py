"""Runs sparrow, Gardeyn and Wauters's open solver for nesting on a strip."""

import sys
from dataclasses import dataclass
from typing import ClassVar

from packbench.problems.errors import InputError
from packbench.problems.nesting import Instance, Layout, Placement
from packbench.problems.nesting.instance import turned
from packbench.solvers.contract import Context
from packbench.solvers.parameters import in_range
from packbench.solvers.peers.process import has_module, not_installed, solutions


@dataclass(frozen=True)
class Sparrow:
    """Runs the peer sparrow through spyrrow. It neither fills holes nor mirrors parts."""

    problem: ClassVar[str] = "nesting"
    peer: ClassVar[bool] = True

    threads: int = 3
    """Its search uses this many threads, which share the run's cores."""

    def __post_init__(self) -> None:
        in_range(self, "threads", 1, 1024)

    def validate(self, instance: Instance) -> None:
        if not has_module(sys.executable, "spyrrow"):
            raise not_installed("spyrrow")
        if instance.sheets:
            raise InputError("sparrow nests on a strip, not on sheets")
        for part in instance.parts:
            if not instance.usable_rotations(part):
                raise InputError(f"part {part.id!r} must be mirrored, which sparrow cannot do")

    def warm_up(self) -> None:
        has_module(sys.executable, "spyrrow")

    def solve(self, instance: Instance, run: Context) -> Layout | None:
        parts = instance.parts
        # sparrow keeps the spacing to the strip's edges too, so its strip is moved out by that.
        shift = instance.margin - instance.spacing
        task = {
            "items": [
                (p.outline.tolist(), p.quantity, p.rotations and instance.usable_rotations(p))
                for p in parts
            ],
            "width": instance.strip_width - 2 * shift,
            "spacing": instance.spacing,
            "threads": self.threads,
            "seed": int(run.rng.integers(2**63)),
        }
        for placed in solutions(sys.executable, "run_sparrow.py", task, run):
            layout, length = [], 0.0
            for index, angle, x, y in placed:
                part = parts[index]
                # Its angles have single precision, so each stands for the nearest allowed one.
                angle = min(
                    part.rotations or [angle],
                    key=lambda each: abs((each - angle + 180) % 360 - 180),
                )
                layout.append(Placement(part.id, angle, x + shift, y + shift))
                length = max(length, turned(part.outline, angle)[:, 0].max() + x + shift)
            run.report(tuple(layout), length + instance.margin)
        return run.best.plan if run.best else None
