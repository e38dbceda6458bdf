"""Measures and limits the memory of a run."""

import resource
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

from packbench.solvers.process_guard import program_peaks

_POLL_SECONDS = 0.05


def reset_peak() -> None:
    """Starts a new measurement. Outside Linux, the peak stays that of the process's whole life."""
    program_peaks.clear()
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_bytes(b"5")


def peak_bytes() -> int:
    """Returns the peak of this process, plus that of the largest outside program that it ran."""
    return _own_peak_bytes() + max(program_peaks, default=0)


def _own_peak_bytes() -> int:
    with suppress(OSError, IndexError):
        return 1024 * int(Path("/proc/self/status").read_bytes().split(b"VmHWM:")[1].split()[0])
    unit = 1 if sys.platform == "darwin" else 1024
    return unit * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss


def excess_message(used: int, limit_mb: float | None) -> str | None:
    if limit_mb is None or used <= limit_mb * 1e6:
        return None
    return f"it took {used / 1e6:,.0f} MB, more than memory_mb={limit_mb:g}"


@contextmanager
def watching(
    limit_mb: float | None, other_pids: Sequence[int], on_excess: Callable[[str], None]
) -> Iterator[None]:
    """Watches the sum over this process, its children and the run's other workers."""
    if limit_mb is None:
        yield
        return
    ended = threading.Event()

    def watch() -> None:
        me = psutil.Process()
        while not ended.wait(_POLL_SECONDS):
            with suppress(psutil.Error):
                processes = [me, *me.children(recursive=True), *map(psutil.Process, other_pids)]
                used = sum(process.memory_info().rss for process in processes)
                if message := excess_message(used, limit_mb):
                    on_excess(message)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        ended.set()
        watcher.join()
