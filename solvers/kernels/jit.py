"""`@kernel`: Numba compilation with a disk cache that cannot go stale.

Numba checks only the file of a cached function, not the files of the functions and constants
that it uses. So each module gets a cache folder named after its own source and that of every
solver module that it imports. The folder is the user's, which suits read-only installs too.
"""

import hashlib
import os
import re
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
import numpy as np

from packbench.problems.user_cache import user_cache

Function = TypeVar("Function", bound=Callable[..., Any])

int64: Callable[[Any], int] = cast(Any, np.int64)
"""Widens a number in a kernel. A literal or a narrower type would compile each callee again."""

_IMPORT = re.compile(r"^from packbench\.solvers([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """`numba.njit`, cached and releasing the GIL. Options such as `inline` are passed on."""

    def compile_lazily(function: Function) -> Function:
        config: Any = numba.config
        previous = config.CACHE_DIR
        config.CACHE_DIR = str(_cache_folder(function.__code__.co_filename))
        try:
            return cast(Function, numba.njit(cache=True, nogil=True, **options)(function))
        finally:
            config.CACHE_DIR = previous

    return compile_lazily(function) if function else compile_lazily


@cache
def _cache_folder(file: str) -> Path:
    digest = hashlib.sha256(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
    for source in sorted(_sources(Path(file), set())):
        digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache() / "kernels"
    return Path(root) / digest.hexdigest()[:16]


def _sources(file: Path, found: set[Path]) -> set[Path]:
    if file not in found and file.is_file():
        found.add(file)
        for module, names in _IMPORT.findall(file.read_text(encoding="utf-8")):
            base = Path(__file__).parents[1].joinpath(*module.split("."))
            for stem in (base, *(base / name for name in re.findall(r"\w+", names))):
                _sources(stem.with_suffix(".py"), found)
                _sources(stem / "__init__.py", found)
    return found
