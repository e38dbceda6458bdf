"""Defines what travels from the driver to a node. Nodes need no file of the driver's."""

import os
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from packbench.runner.execution.shipping import Shipment
from packbench.runner.planning.solver_config import Setting
from packbench.runner.planning.user_code import import_module
from packbench.solvers.contract import Budget


@dataclass(frozen=True)
class WorkerConfig:
    """Holds what every process of a sweep gets once."""

    shipment: Shipment
    plugins: tuple[str, ...]
    memory_mb: float | None
    pictures: bool
    scratch: Path | None
    """Where to keep temporary files; None for the node's usual place."""

    def unpack(self, folder: Path) -> None:
        if home := os.environ.pop("PACKBENCH_USER_HOME", None):
            os.environ["HOME"] = home
        self.shipment.unpack(folder)
        for module in self.plugins:
            import_module(module)


@dataclass(frozen=True)
class Job:
    """Holds a run spec in the form in which it travels."""

    run_id: str
    document: Any
    """This is the pickled instance, or a reference to it in Ray's object store if it is large."""
    setting: Setting
    budget: Budget
    workers: int
    seed: int
