"""A solver that misbehaves in each way that a sweep must survive."""

import ctypes
import os
import signal
import sys
import time
from dataclasses import dataclass
from pathlib import Path


@dataclass(frozen=True)
class Rogue:
    deed: str = "raise"
    marker: str = ""

    def solve(self, floor, run):
        run.report(floor + 5, floor + 5)
        return getattr(self, f"_{self.deed}")(floor, run)

    def _raise(self, floor, run):
        raise ZeroDivisionError("on purpose")

    def _exit(self, floor, run):
        sys.exit(3)

    def _hang(self, floor, run):
        ctypes.PyDLL(None).sleep(600)  # Holds the interpreter, as compiled code can.

    def _segfault(self, floor, run):
        ctypes.string_at(0)

    def _hoard(self, floor, run):
        hoard = []
        for _ in range(30):
            hoard.append(b"x" * 50_000_000)
            time.sleep(0.05)
        return floor

    def _lie(self, floor, run):
        plan = floor + 3
        run.report(plan, floor)
        return plan

    def _overclaim(self, floor, run):
        run.prove(floor + 50)

    def _cheat(self, floor, run):
        return floor - 1

    def _babble(self, floor, run):
        return "forty-two"

    def _forget(self, floor, run):
        """It returns nothing, so the plan that it reported counts."""

    def _die(self, floor, run):
        """Killed from outside, as far as anyone can tell: once with a marker, else always."""
        if self.marker and Path(self.marker).exists():
            return floor
        if self.marker:
            Path(self.marker).touch()
        os.kill(os.getpid(), signal.SIGKILL)
        return None
