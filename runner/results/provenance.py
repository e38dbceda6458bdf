"""Finds out which code, libraries and processor produced a result."""

import hashlib
import json
import platform
import re
import subprocess
from contextlib import suppress
from functools import cache
from importlib import metadata
from pathlib import Path

from packbench import __version__

_ROOT = Path(__file__).parents[2]
_DESCRIBE = ("describe", "--always", "--dirty", "--abbrev=12", "--exclude=*")
_LIBRARIES = ("ray", "mlflow", "hydra-core", "pyarrow", "numpy", "numba", "shapely", "ortools")


@cache
def source_digest() -> str:
    """Returns a hash of packbench's own source."""
    digest = hashlib.sha256()
    for folder in ("problems", "solvers", "datasets", "runner"):
        for path in sorted((_ROOT / folder).rglob("*.py")):
            digest.update(path.read_bytes())
    return digest.hexdigest()[:12]


@cache
def git_commit() -> str | None:
    """Returns the commit of packbench's checkout, or the one that pip installed."""
    if (_ROOT / ".git").exists() and (commit := _git(_ROOT, *_DESCRIBE)):
        return commit
    with suppress(metadata.PackageNotFoundError, KeyError):
        origin = json.loads(metadata.distribution("packbench").read_text("direct_url.json") or "{}")
        return str(origin["vcs_info"]["commit_id"][:12])
    return None


def user_commit(folder: Path) -> str | None:
    """Returns the commit of the repository that holds this folder, unless that is packbench's."""
    top = _git(folder, "rev-parse", "--show-toplevel")
    return _git(folder, *_DESCRIBE) if top and Path(top) != _ROOT.resolve() else None


def _git(folder: Path, *words: str) -> str | None:
    with suppress(OSError, subprocess.SubprocessError):
        return subprocess.check_output(
            ["git", *words], cwd=folder, text=True, stderr=subprocess.DEVNULL, timeout=10
        ).strip()
    return None


@cache
def processor() -> str:
    """Returns the model of this machine's processor."""
    with suppress(OSError):
        text = Path("/proc/cpuinfo").read_text(errors="replace")
        if found := re.search(r"^(?:model name|CPU part)\s*: *(.+)", text, re.MULTILINE):
            return " ".join(found[1].split())
    return platform.processor() or platform.machine()


def versions() -> dict[str, str]:
    libraries = {name: metadata.version(name) for name in _LIBRARIES}
    return {"packbench": __version__, "python": platform.python_version(), **libraries}
