"""Hands a command with `cluster=slurm` over to Slurm."""

from __future__ import annotations

import argparse
import json
import shlex
from pathlib import Path
from typing import TYPE_CHECKING

from packbench.problems.errors import InputError

if TYPE_CHECKING:
    from packbench.runner.planning.plan import Plan


def handed_to_slurm(arguments: argparse.Namespace, plan: Plan, out: Path) -> bool:
    """Submits the command, or prints its script on a dry run. Returns False if it runs here."""
    from packbench.runner.execution.slurm.submission import batch_job, in_allocation

    slurm = plan.options.cluster.slurm
    if slurm is None or in_allocation():
        return False
    widest = max(spec.workers for spec in plan.specs)
    if slurm.cpus_per_node and widest > slurm.cpus_per_node:
        raise InputError(f"workers={widest}, but cluster.cpus_per_node={slurm.cpus_per_node}")
    job = batch_job(slurm, [word for word in arguments.command_line if word != "--dry-run"], out)
    if getattr(arguments, "dry_run", False):
        if not arguments.json:
            print(f"\nThe job's script:\n\n{job.script}", end="")
        return True
    number = job.submit()
    log = job.logs / f"{number}.log"
    if arguments.json:
        print(json.dumps({"job": number, "out": str(out), "log": str(log)}))
    else:
        print(f"Submitted Slurm job {number}.")
        print(f"Follow it:  packbench status {shlex.quote(str(out))}")
        print(f"Its output: {log}")
        print(f"End it:     scancel {number}")
        print("If it ends early, its finished runs are kept, and this command runs the rest.")
    return True
