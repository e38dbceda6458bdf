"""Writes the batch script of a sweep, and submits it."""

import getpass
import hashlib
import os
import shlex
import shutil
import subprocess
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from packbench.problems.errors import InputError
from packbench.runner.console.redaction import redacted
from packbench.runner.planning.cluster_options import SlurmOptions

# A job is told to stop this long before its limit, or a quarter of the limit if that is less.
_STOP_SECONDS = 120


@dataclass(frozen=True)
class BatchJob:
    logs: Path
    script: str
    secrets: Mapping[str, str]
    """The script names these variables in place of words that hold a password."""

    def submit(self) -> str:
        """Returns the job's id."""
        if not shutil.which("sbatch"):
            raise InputError("cluster=slurm needs Slurm's sbatch, which is not on PATH")
        if queued := queued_jobs(self.logs.parent):
            raise InputError(
                f"job {queued[0]} is queued or running for {self.logs.parent} already: wait for "
                f"it, or end it with `scancel {queued[0]}`"
            )
        self.logs.mkdir(parents=True, exist_ok=True)
        answer = slurm_command("sbatch", "--parsable", text=self.script, variables=self.secrets)
        return answer.splitlines()[-1].partition(";")[0]


def in_allocation() -> bool:
    return "SLURM_JOB_ID" in os.environ


def queued_jobs(out: Path) -> list[str]:
    """Returns the ids of this user's jobs that wait or run for this result folder."""
    if not shutil.which("squeue"):
        return []
    mine = ["--user", getpass.getuser(), "--name", _job_name(out), "--states=PD,CF,R,S"]
    return slurm_command("squeue", "--noheader", "--format=%i", *mine).split()


def _job_name(out: Path) -> str:
    return f"packbench-{hashlib.sha256(os.fsencode(out.resolve())).hexdigest()[:8]}"


def batch_job(slurm: SlurmOptions, words: Sequence[str], out: Path) -> BatchJob:
    """Returns the job that runs `packbench WORDS` in this folder, with this Python."""
    logs = out.absolute() / "slurm"
    if not str(logs).isprintable() or "\\" in str(logs):
        raise InputError(f"{out}: Slurm cannot write its log there; choose another --out")
    warning = min(_STOP_SECONDS, slurm.seconds // 4) if slurm.seconds else _STOP_SECONDS
    requests = {
        "job-name": _job_name(out),
        "nodes": slurm.nodes,
        "ntasks-per-node": 1,
        "cpus-per-task": slurm.cpus_per_node,
        "time": slurm.seconds and _as_slurm_time(slurm.seconds),
        "partition": slurm.partition,
        "account": slurm.account,
        "signal": f"B:TERM@{warning}",
        "output": f"{str(logs).replace('%', '%%')}/%j.log",
        "export": "ALL",
    }
    options = [f"--{key}={value}" for key, value in requests.items() if value is not None]
    options += [] if slurm.cpus_per_node else ["--exclusive"]
    secrets = {
        word: f"PACKBENCH_WORD_{at}" for at, word in enumerate(words) if redacted(word) != word
    }
    command = [f'"${secrets[word]}"' if word in secrets else shlex.quote(word) for word in words]
    lines = [
        "#!/bin/bash",
        *(f"#SBATCH {_quoted_option(option)}" for option in (*options, *slurm.options)),
        f"cd {shlex.quote(str(Path.cwd()))} || exit",
        f"exec {shlex.quote(sys.executable)} -P -m packbench {' '.join(command)}",
    ]
    variables = {variable: word for word, variable in secrets.items()}
    return BatchJob(logs, "\n".join(lines) + "\n", variables)


def slurm_command(*words: str, text: str = "", variables: Mapping[str, str] | None = None) -> str:
    """Returns the output of one of Slurm's commands, or raises `InputError` with its refusal."""
    environment = {**os.environ, **(variables or {})}
    done = subprocess.run(words, input=text, env=environment, capture_output=True, text=True)
    if done.returncode:
        raise InputError(f"{words[0]} failed: {done.stderr.strip() or done.stdout.strip()}")
    return done.stdout.strip()


def _as_slurm_time(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _quoted_option(option: str) -> str:
    """Quotes the value for sbatch, which reads these lines itself and not through a shell."""
    name, _, value = option.partition("=")
    if not any(letter in value for letter in " #'\"\\"):
        return option
    escaped = value.replace("\\", "\\\\").replace('"', '\\"')
    return f'{name}="{escaped}"'
