"""Starts an outside program so that it, and all that it starts, cannot outlive us.

A small guard process leads a new process group, runs the program in it, and watches a pipe from
us. However we end, even by SIGKILL, the pipe closes, and the guard ends its own group.
"""

import os
import resource
import signal
import subprocess
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

CANNOT_START = 127
_POLITE_SECONDS = 1.0

program_peaks: list[int] = []
"""This holds the peak memory, in bytes, of each guarded program that has ended."""


@contextmanager
def guarded(command: Sequence[str], **options: Any) -> Iterator["subprocess.Popen[bytes]"]:
    """The arguments reach the program as they are: no shell is involved."""
    reading, writing = os.pipe()
    with open(reading, "rb") as peak:
        words = [sys.executable, "-I", "-S", __file__, str(writing), *command]
        try:
            guard = subprocess.Popen(
                words, stdin=subprocess.PIPE, start_new_session=True, pass_fds=[writing], **options
            )
        finally:
            os.close(writing)
        try:
            yield guard
        finally:
            assert guard.stdin is not None
            guard.stdin.close()
            guard.wait()
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(guard.pid, signal.SIGKILL)
            program_peaks.append(int(peak.read() or 0))


def _guard(peak_pipe: int, command: list[str]) -> None:
    try:
        program = subprocess.Popen(command, stdin=subprocess.DEVNULL)
    except OSError as error:
        print(f"cannot start {command[0]}: {error.strerror}", file=sys.stderr)
        sys.exit(CANNOT_START)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    orphaned, ended = threading.Event(), threading.Event()

    def watch() -> None:
        os.read(0, 1)
        orphaned.set()
        os.killpg(0, signal.SIGTERM)
        ended.wait(_POLITE_SECONDS)
        os.killpg(0, signal.SIGKILL)

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    status = program.wait()
    unit = 1 if sys.platform == "darwin" else 1024
    with suppress(OSError):
        os.write(peak_pipe, b"%d" % (unit * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss))
    if orphaned.is_set():
        ended.set()
        watcher.join()
    os._exit(status if status >= 0 else 128 - status)


if __name__ == "__main__":
    _guard(int(sys.argv[1]), sys.argv[2:])
