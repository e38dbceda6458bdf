"""Shuts down the local Ray cluster if the driver is killed.

Ray's daemons die with the driver, but their agents stay for over a minute, and the scratch folder
for good. This file is also the watching program, so it imports nothing of ours.
"""

import os
import select
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

_POLL_SECONDS = 0.5


@contextmanager
def watched(scratch: Path) -> Iterator[None]:
    command = [sys.executable, "-P", __file__, str(scratch)]
    with subprocess.Popen(
        command,
        stdin=subprocess.PIPE,
        # A copy: inheriting fails with "Bad address" if another thread is setting a variable.
        env=os.environ.copy(),
        start_new_session=True,  # So it outlives a signal to the driver's whole group.
    ) as watchdog:
        try:
            yield
        finally:
            watchdog.kill()


def _watch(scratch: str) -> None:
    """The driver's end of the standard input closes when it dies."""
    me, known = psutil.Process(), set[psutil.Process]()
    driver = me.parent()
    while driver and not select.select([sys.stdin], [], [], _POLL_SECONDS)[0]:
        known = {process for process in known if process.is_running()}
        with suppress(psutil.Error):
            for child in driver.children():
                if child != me and any(scratch in word for word in child.cmdline()):
                    known |= {child, *child.children(recursive=True)}
    for process in known:
        with suppress(psutil.Error):
            process.kill()
    shutil.rmtree(scratch, ignore_errors=True)


if __name__ == "__main__":
    _watch(sys.argv[1])
