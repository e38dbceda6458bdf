"""Captures what a run prints, from Python, compiled code and outside programs alike."""

import ctypes
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path

from packbench.problems.errors import LAST_OUTPUT
from packbench.runner.results.record import Record

MAX_LOG_BYTES = 1_000_000
_GAP = b"\n[The middle of the output is left out.]\n"
_HALF = (MAX_LOG_BYTES - len(_GAP)) // 2
# The file is shortened this often, so that a solver that prints without end cannot fill the disk.
_SHORTEN_SECONDS = 0.5
_LAST_LINES, _LAST_CHARACTERS = 10, 2000
_LINE_BUFFERED = 1


class RunLog:
    """Is a file that stands in for the standard output and error of a run's processes.

    It is a file and not a pipe, so that it holds the output even if the process dies.
    """

    def __init__(self, folder: Path) -> None:
        self._path, self._earlier = folder / "output", folder / "earlier-output"
        self._file = self._path.open("a", buffering=1, encoding="utf-8", errors="backslashreplace")
        self._lock = threading.Lock()
        self._libc = ctypes.CDLL(None)
        with suppress(ValueError):  # Only Linux's C libraries name the stream so.
            stream = ctypes.c_void_p.in_dll(self._libc, "stdout")
            self._libc.setvbuf(stream, None, _LINE_BUFFERED, 0)

    @contextmanager
    def capturing(self) -> Iterator[None]:
        saved = {number: os.dup(number) for number in (1, 2)}
        for number in saved:
            os.dup2(self._file.fileno(), number)
        try:
            with redirect_stdout(self._file), redirect_stderr(self._file):
                yield
        finally:
            with suppress(OSError, ValueError):  # A full disk costs the log, and not the run.
                self._file.flush()
            self._libc.fflush(None)
            for number, copy in saved.items():
                os.dup2(copy, number)
                os.close(copy)

    def keep_short(self) -> None:
        """Starts a thread that drops the middle of a long output."""

        def shorten() -> None:
            while True:
                time.sleep(_SHORTEN_SECONDS)
                with self._lock, suppress(OSError):
                    if self._path.stat().st_size > 8 * MAX_LOG_BYTES:
                        output = self._read()
                        os.truncate(self._path, 0)
                        self._earlier.write_bytes(output)

        threading.Thread(target=shorten, daemon=True).start()

    def move_into(self, record: Record) -> Record:
        """Gives the record the output, ends its error with the last lines, and starts afresh."""
        with self._lock:
            if output := self._read():
                os.truncate(self._path, 0)
                self._earlier.unlink(missing_ok=True)
        record.log = output or None
        text = output[-_LAST_CHARACTERS:].decode(errors="replace").strip()
        if text and (error := record.row.get("error")):
            lines = "\n".join(text.splitlines()[-_LAST_LINES:])
            record.row["error"] = error.partition(LAST_OUTPUT)[0] + LAST_OUTPUT + lines
        return record

    def _read(self) -> bytes:
        earlier = self._earlier.read_bytes() if self._earlier.exists() else b""
        with self._path.open("rb") as file:
            output = earlier + file.read(MAX_LOG_BYTES + 1)
            file.seek(max(file.tell(), file.seek(0, os.SEEK_END) - _HALF))
            output += file.read(_HALF)
        return output if len(output) <= MAX_LOG_BYTES else output[:_HALF] + _GAP + output[-_HALF:]
