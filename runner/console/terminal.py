"""Writes text for a terminal: tables, and a line of progress."""

from __future__ import annotations

import io
import sys
import time
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from packbench.problems.errors import LAST_OUTPUT

if TYPE_CHECKING:
    from packbench.problems.contract import Verdict

_TERMINAL_INTERVAL, _LOG_INTERVAL = 0.2, 10.0
_FIRST_LOG_SECONDS = 5.0
_MAX_POINTS_LISTED = 20
_MAX_CAUSE_LENGTH = 300


def printable(text: object) -> str:
    """Returns users' text without the control characters that would steer the terminal."""
    return "".join(letter if letter.isprintable() else "?" for letter in str(text))


def aligned(rows: Sequence[Sequence[object]], right_from: int | None = None) -> str:
    """Returns rows as columns. Those from `right_from` on are set flush right, for numbers."""
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    table = Table.grid(padding=(0, 2))
    for index in range(len(rows[0]) if rows else 0):
        is_number = right_from is not None and index >= right_from
        table.add_column(justify="right" if is_number else "left", no_wrap=True)
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row))
    console = Console(
        file=(text := io.StringIO()), width=sys.maxsize, color_system=None, force_jupyter=False
    )
    console.print(table)
    return "\n".join(line.rstrip() for line in text.getvalue().splitlines())


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def budget_label(seconds: float | None, evaluations: float | None, workers: int) -> str:
    """Returns a label such as "10 s" or "500 evaluations on 2 cores"."""
    limits = [f"{seconds:g} s"] if seconds else []
    limits += [f"{evaluations:,.0f} evaluations"] if evaluations else []
    return " or ".join(limits) + (f" on {workers} cores" if workers > 1 else "")


def cause_of(error: str) -> str:
    """Returns the line of a run's error that says the most, with its last line of output."""
    message, _, output = error.partition(LAST_OUTPUT)
    lines = message.strip().splitlines() or [""]
    if "Traceback" in lines[0]:
        return lines[-1][:_MAX_CAUSE_LENGTH]
    return ": ".join([lines[0], *output.splitlines()[-1:]])[:_MAX_CAUSE_LENGTH]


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
    print(f"warning: {message}", file=sys.stderr)


class StatusLine:
    """Shows progress as Rich's live bar on a terminal, and as an occasional line in a log."""

    def __init__(self, *, enabled: bool = True) -> None:
        self._enabled = enabled
        self._is_live = sys.stderr.isatty()
        self._due = time.monotonic() + (0 if self._is_live else _FIRST_LOG_SECONDS)
        self._bar: Any = None

    def __enter__(self) -> StatusLine:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar:
            self._bar.stop()
        self._enabled = False

    @property
    def is_due(self) -> bool:
        """Says whether `show` would show anything now."""
        return self._enabled and time.monotonic() >= self._due

    def say(self, text: str) -> None:
        """Prints a line that stays."""
        if self._enabled:
            print(printable(text), file=sys.stderr)

    def show(self, text: str, done: int = 0, total: int | None = None) -> None:
        if not self.is_due:
            return
        if self._is_live:
            bar = self._bar = self._bar or _started_bar()
            bar.update(0, description=printable(text), completed=done, total=total, refresh=True)
        else:
            print(printable(text), file=sys.stderr, flush=True)
        self._due = time.monotonic() + (_TERMINAL_INTERVAL if self._is_live else _LOG_INTERVAL)


def _started_bar() -> Any:
    """While the bar is shown, Rich prints all other lines above it."""
    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    bar = Progress(
        BarColumn(bar_width=12),
        TextColumn("{task.description}", markup=False),
        console=Console(stderr=True, soft_wrap=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=sys.stdout.isatty(),
    )
    bar.add_task("", total=None)
    bar.start()
    return bar
