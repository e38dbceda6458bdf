"""Finds the cores that the cluster's nodes offer, and checks that the nodes run our code."""

from typing import Any

import ray
from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

from packbench import __version__
from packbench.problems.errors import InputError
from packbench.runner.results.provenance import source_digest


class Nodes:
    def __init__(self, *, verify: bool) -> None:
        self._verify = verify
        self._verified: set[str] = set()
        self.cores: list[int] = []
        self.refresh()

    def refresh(self) -> None:
        nodes = [node for node in ray.nodes() if node["Alive"] and node["Resources"].get("CPU")]
        self.cores = [int(node["Resources"]["CPU"]) for node in nodes]
        if self._verify:
            self._refuse_other_versions([n for n in nodes if n["NodeID"] not in self._verified])

    def _refuse_other_versions(self, nodes: list[dict[str, Any]]) -> None:
        # A local function travels by value, so it runs on a node with any packbench or none.
        def installed() -> tuple[str, str]:
            version = "no packbench"
            try:
                import packbench

                version = f"packbench {packbench.__version__}"
                from packbench.runner.results import provenance

                return version, provenance.source_digest()
            except Exception:
                return version, ""

        probe = ray.remote(num_cpus=0, max_retries=0)(installed) if nodes else None
        answers = [
            probe.options(
                scheduling_strategy=NodeAffinitySchedulingStrategy(node["NodeID"], soft=False)
            ).remote()
            for node in nodes
            if probe
        ]
        ours = f"packbench {__version__}"
        for node, answer in zip(nodes, answers, strict=True):
            try:
                version, digest = ray.get(answer)
            except ray.exceptions.RayError:
                continue  # It has just left.
            if (version, digest) != (ours, source_digest()):
                found = f"{version} from other source code" if version == ours else version
                raise InputError(
                    f"node {node['NodeManagerAddress']} ({node['NodeManagerHostname']}) has "
                    f"{found}, and this machine has {ours}: install the same on every node"
                )
            self._verified.add(node["NodeID"])
