"""Says where downloads and compiled kernels are kept."""

import os
from pathlib import Path


def user_cache() -> Path:
    if chosen := os.environ.get("PACKBENCH_CACHE"):
        return Path(chosen)
    return Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "packbench"
