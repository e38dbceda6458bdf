"""Chooses the cores for a peer whose threads would otherwise spread over the whole machine."""

import os
import socket
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress


@contextmanager
def claimed_cores(count: int) -> Iterator[list[int]]:
    """Yields `count` of this process's cores, and prefers those that no other peer has claimed.

    A claim is a bound name in Linux's abstract socket namespace, which nothing connects to and
    which ends with its process. The system moves all other runs to the cores that are left.
    """
    usable, cores = sorted(os.sched_getaffinity(0)), list[int]()
    with ExitStack() as claims:
        for core in usable:
            if len(cores) < count:
                claim = claims.enter_context(socket.socket(socket.AF_UNIX))
                with suppress(OSError):
                    claim.bind(f"\0packbench-core-{core}")
                    cores.append(core)
        yield [*cores, *(core for core in usable if core not in cores)][:count]
