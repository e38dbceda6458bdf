"""Text for a terminal: tables, and a line of progress."""

from __future__ import annotations

import shutil
import sys
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from packbench.problems.contract import Verdict

_TERMINAL_INTERVAL, _LOG_INTERVAL = 0.1, 10.0
_MAX_POINTS_LISTED = 20
_LONGEST_CAUSE = 300


def printable(text: object) -> str:
    """Users' text without the control characters that would steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in str(text))


def aligned(rows: Sequence[Sequence[object]], right_from: int | None = None) -> str:
    """Rows as columns. Those from `right_from` on are set flush right, for numbers."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join(
        "  ".join(
            cell.ljust(width) if right_from is None or index < right_from else cell.rjust(width)
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        ).rstrip()
        for row in cells
    )


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def budget_label(seconds: float | None, evaluations: float | None, workers: int) -> str:
    """Such as "10 s" or "500 evaluations on 2 cores"."""
    limits = [f"{seconds:g} s"] if seconds else []
    limits += [f"{evaluations:,.0f} evaluations"] if evaluations else []
    return " or ".join(limits) + (f" on {workers} cores" if workers > 1 else "")


def cause_of(error: str) -> str:
    """The one line of a run's error that says the most."""
    lines = error.strip().splitlines() or [""]
    return (lines[-1] if "Traceback" in lines[0] else lines[0])[:_LONGEST_CAUSE]


def describe(verdict: Verdict) -> str:
    lines = []
    if verdict.objective is not None:
        lines.append(f"objective {float(verdict.objective):.10g}")
    elif verdict.front:
        lines.append(f"front of {len(verdict.front)} points")
        for point in verdict.front[:_MAX_POINTS_LISTED]:
            lines.append("  " + " / ".join(f"{value:g}" for value in point))
        if len(verdict.front) > _MAX_POINTS_LISTED:
            lines.append("  ...")
    if verdict.metrics:
        lines.append(", ".join(f"{name} {value:.8g}" for name, value in verdict.metrics.items()))
    return "\n".join(lines)


def warn(message: str) -> None:
    start = "\r\033[K" if sys.stderr.isatty() else ""
    print(f"{start}warning: {message}", file=sys.stderr)


class StatusLine:
    """On a terminal, one line that is rewritten. In a log, a new line every few seconds."""

    def __init__(self, *, enabled: bool = True) -> None:
        self._enabled = enabled
        self._rewrites = sys.stderr.isatty()
        self._due = time.monotonic() + (0 if self._rewrites else _LOG_INTERVAL)

    def __enter__(self) -> StatusLine:
        return self

    def __exit__(self, *_: object) -> None:
        if self._enabled and self._rewrites:
            print("\r\033[K", end="", file=sys.stderr, flush=True)
        self._enabled = False

    def say(self, text: str) -> None:
        """A line that stays."""
        if self._enabled:
            print(("\r\033[K" if self._rewrites else "") + printable(text), file=sys.stderr)

    def show(self, text: str) -> None:
        if not self._enabled or time.monotonic() < self._due:
            return
        if self._rewrites:
            fitting = printable(text)[: shutil.get_terminal_size().columns - 1]
            print(f"\r\033[K{fitting}", end="", file=sys.stderr, flush=True)
        else:
            print(printable(text), file=sys.stderr, flush=True)
        self._due = time.monotonic() + (_TERMINAL_INTERVAL if self._rewrites else _LOG_INTERVAL)
