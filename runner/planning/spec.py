"""Defines the full specification of one run."""

import hashlib
from dataclasses import dataclass
from functools import cached_property

from packbench.datasets.instance import Instance
from packbench.runner.planning.solver_config import Setting
from packbench.solvers.contract import Budget

DEFAULT_SECONDS = 10.0
MAX_WORKERS = 1024


@dataclass(frozen=True)
class RunSpec:
    instance: Instance
    setting: Setting
    budget: Budget
    workers: int
    seed: int
    replication: int = 0

    @cached_property
    def run_id(self) -> str:
        """Stored results are found by this hash: what goes into it must never change."""
        return _hash(
            f"{self.instance.digest}\0{self.setting.name}\0{self.setting.params}\0"
            f"{self.budget.seconds}\0{self.budget.evaluations}\0{self.workers}\0{self.seed}"
        )[:20]


def replication_seed(experiment_seed: int, instance: Instance, replication: int) -> int:
    """Returns a seed that all solvers share. It is below 2^52, so JSON keeps it whole."""
    return int(_hash(f"{experiment_seed}\0{instance.digest}\0{replication}")[:13], 16)


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode("utf-8", errors="backslashreplace")).hexdigest()
