"""Runs `ray start` as the program `python -m ...ray_start ADDRESS [OPTIONS]`.

Even when it is given this machine's address, Ray opens a socket towards a public DNS server to
learn it. Here Ray is told the answer instead. Its daemons inherit a setting that stops them asking.
"""

import sys
from unittest.mock import patch

from packbench.problems.internals import private_name


def main(ip: str, *options: str) -> None:
    question = "ray._private.services:node_ip_address_from_perspective"
    several_nodes = "ray._private.ray_constants:ENABLE_RAY_CLUSTER"
    for name in (question, several_nodes):
        private_name(name)
    with (
        patch(question.replace(":", "."), lambda *_: ip),
        patch(several_nodes.replace(":", "."), new=True),
    ):
        private_name("ray.scripts.scripts:cli")(["start", f"--node-ip-address={ip}", *options])


if __name__ == "__main__":
    main(*sys.argv[1:])
