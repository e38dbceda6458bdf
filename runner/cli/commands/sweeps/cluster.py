"""`packbench cluster` starts or stops this machine's node of a Ray cluster."""

import argparse
import shlex
import socket
from pathlib import Path

from packbench.problems.errors import InputError
from packbench.problems.user_cache import user_cache
from packbench.runner.console.terminal import warn
from packbench.runner.execution.cores import usable_cores


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("action", choices=["head", "worker", "stop"])
    parser.add_argument("address", nargs="?", metavar="HOST:PORT", help="a worker's head")
    parser.add_argument("--ip", help="this machine's address, as the other nodes reach it")
    parser.add_argument("--port", type=int, default=6379, help="the head's port (default 6379)")
    parser.add_argument("--cpus", type=int, default=usable_cores(), help="cores to offer")
    parser.add_argument(
        "--token",
        type=Path,
        default=Path.home() / ".ray" / "auth_token",
        metavar="FILE",
        help="the shared secret; a head makes it if it is missing (default ~/.ray/auth_token)",
    )
    parser.add_argument(
        "--state",
        type=Path,
        default=user_cache() / "nodes" / f"{socket.gethostname()}.json",
        metavar="FILE",
        help="where to remember the node's process, for `stop`",
    )
    parser.add_argument("--wait", action="store_true", help="stay until ended, as a batch job must")


def execute(arguments: argparse.Namespace) -> int:
    from packbench.runner.execution.ray_cluster.local_node import LocalNode

    node = LocalNode(arguments.state)
    if (arguments.action == "worker") != bool(arguments.address):
        raise InputError("a worker needs its head's HOST:PORT, and nothing else takes one")
    if arguments.action == "stop":
        print("stopped" if node.stop() else "no node of ours is running here")
        return 0
    address = node.start(
        arguments.address, arguments.ip, arguments.port, arguments.cpus, arguments.token
    )
    print(f"The {arguments.action} is up, with {arguments.cpus} cores.", flush=True)
    if arguments.action == "head":
        print(f"Copy {arguments.token} to each other machine, and run there:")
        print(f"  packbench cluster worker {address}\nThen sweep from any node:")
        print(f"  export RAY_AUTH_TOKEN_PATH={shlex.quote(str(arguments.token.absolute()))}")
        print(f"  packbench run cluster=existing cluster.address={address} ...", flush=True)
        if address.startswith("127.") and not arguments.ip:
            warn(f"other machines cannot reach {address}: stop this head, and give it --ip")
    if arguments.wait:
        node.wait()
    return 0
