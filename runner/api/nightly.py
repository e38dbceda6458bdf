"""Runs the nightly benchmark, compares it with the baseline, and updates the trend."""

import fcntl
import hashlib
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from packbench import __version__
from packbench.datasets.conf_folders import user_conf_folders
from packbench.problems.errors import InputError
from packbench.runner.analysis.regression import Comparison, compare
from packbench.runner.api.sweep import Sweep, execute
from packbench.runner.planning.plan import Plan, make_plan
from packbench.runner.planning.solver_code import SolverCodes
from packbench.runner.report.trend import write_trend
from packbench.runner.results.folder import ResultFolder
from packbench.runner.results.provenance import git_commit, source_digest
from packbench.runner.results.versions import PACKAGED_PREFIX


@dataclass(frozen=True)
class Night:
    sweep: Sweep
    comparison: Comparison | None
    """None when there was no other night to compare with."""
    is_baseline: bool
    trend: Path


def run_night(
    overrides: Sequence[str],
    root: Path,
    *,
    tolerance: float | None,
    time_tolerance: float | None,
    accept: bool,
) -> Night:
    """The first night without failures becomes the baseline; later ones only with `accept`."""
    with _alone(root):
        plan = make_plan(["experiment=nightly", *overrides])
        sweep = execute(plan, root / f"{date.today()}-{_code_name(plan)}")
        baseline, comparison = root / "baseline", None
        if baseline.exists() and not baseline.samefile(sweep.out):
            comparison = compare(
                baseline, sweep.out, tolerance=tolerance, time_tolerance=time_tolerance
            )
        if accept or not (os.path.lexists(baseline) or sweep.failed):
            link = root / ".baseline"
            link.unlink(missing_ok=True)
            link.symlink_to(sweep.out.name)
            link.replace(baseline)
        elif not baseline.exists() and os.path.lexists(baseline):
            raise InputError(f"{baseline}: its night is gone; choose a new one with --accept")
        write_trend(_nights(root), root / "trend.html", comparison)
        is_baseline = baseline.exists() and baseline.samefile(sweep.out)
        return Night(sweep, comparison, is_baseline, root / "trend.html")


def _code_name(plan: Plan) -> str:
    """Names packbench's code and the user's, so that no night resumes a night of other code."""
    commit = git_commit() or __version__
    name = commit if git_commit() and "dirty" not in commit else f"{commit}-{source_digest()[:6]}"
    codes, settings = SolverCodes(), {spec.setting for spec in plan.specs}
    own = [codes.of(each) for each in settings]
    if not user_conf_folders() and all(each.digest.startswith(PACKAGED_PREFIX) for each in own):
        return name
    versions = sorted((each.name, each.values, codes.of(each).digest) for each in settings)
    commits = sorted({each.commit for each in own if each.commit})
    return "-".join([name, *commits[:1], hashlib.sha256(repr(versions).encode()).hexdigest()[:6]])


def _nights(root: Path) -> list[Path]:
    folders = [ResultFolder(path) for path in root.glob("????-??-??-*")]
    folders = [folder for folder in folders if folder.runs.parts() and folder.config.exists()]
    folders.sort(key=lambda folder: (folder.path.name[:10], folder.config.stat().st_mtime))
    return [folder.path for folder in folders]


@contextmanager
def _alone(root: Path) -> Iterator[None]:
    root.mkdir(parents=True, exist_ok=True)
    with (root / ".lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InputError(f"{root}: another night is still running") from None
        yield
