"""Compiles kernels with Numba, into a disk cache that cannot go stale.

Numba checks only the file of a cached function, not the files of the functions and constants
that it uses. So each module gets a cache folder named after its own source and that of every
solver module that it imports. The folder is in the user's cache, which suits read-only installs
too. Where that cannot be written either, each process compiles for itself.
"""

import hashlib
import os
import pickle
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import Any, TypeVar, cast, overload

import numba
import numpy as np

from packbench.problems.user_cache import user_cache
from packbench.solvers.kernels.numba_internals import CacheLocator
from packbench.solvers.source_files import source_files

Function = TypeVar("Function", bound=Callable[..., Any])

int64: Callable[[Any], int] = cast(Any, np.int64)
"""Widens a number in a kernel. A literal or a narrower type would compile each callee again."""


@overload
def kernel(function: Function, /) -> Function: ...
@overload
def kernel(**options: Any) -> Callable[[Function], Function]: ...
def kernel(function: Any = None, /, **options: Any) -> Any:
    """Compiles with `numba.njit`, cached and without the GIL. Options go on to Numba."""

    def compile_lazily(function: Function) -> Function:
        cached = _is_writable(_cache_folder(function.__code__.co_filename))
        config: Any = numba.config
        previous = config.CACHE_LOCATOR_CLASSES
        config.CACHE_LOCATOR_CLASSES = f"{__name__}.{_Locator.__name__}"
        try:
            compiled: Any = numba.njit(cache=cached, nogil=True, **options)(function)
        finally:
            config.CACHE_LOCATOR_CLASSES = previous
        if cached and not config.DISABLE_JIT:
            index = compiled._cache._cache_file
            index._load_index = partial(_index_or_empty, index._load_index)
        return cast(Function, compiled)

    return compile_lazily(function) if function else compile_lazily


_NO_ALLOC = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}

no_alloc_kernel: Any = kernel(**_NO_ALLOC)
"""Compiles a kernel that makes no arrays, and in which dividing by zero raises no error.

It skips the reference counts of its arrays, which can cost more than its arithmetic.
"""
inner_kernel: Any = kernel(**_NO_ALLOC, no_cpython_wrapper=True)
"""Compiles likewise a kernel that only other kernels call, in half the time."""
inline_kernel: Any = kernel(**_NO_ALLOC, no_cpython_wrapper=True, forceinline=True)
"""Compiles likewise a small kernel that is copied into each of its callers."""


def _index_or_empty(load: Callable[[], dict[Any, str]]) -> dict[Any, str]:
    """Returns a kernel's index of compiled code, or an empty one if it cannot be read.

    The index names the classes of the kernel's arguments, which a later version may have renamed.
    """
    try:
        return load()
    except (AttributeError, ImportError, EOFError, pickle.UnpicklingError):
        return {}


class _Locator(CacheLocator):
    """Finds compiled code by its sources alone, so that all installs of a version share it."""

    def __init__(self, function: Any, file: str) -> None:
        super().__init__(function, file)
        self._folder = str(_cache_folder(file))

    def get_cache_path(self) -> str:
        return self._folder

    @classmethod
    def from_function(cls, function: Any, file: str) -> "_Locator":
        return cls(function, file)


@cache
def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


@cache
def _cache_folder(file: str) -> Path:
    path = Path(file)
    digest = hashlib.sha256(os.environ.get("NUMBA_BOUNDSCHECK", "").encode())
    digest.update(f"{numba.__version__} {path.parent.name}/{path.name}".encode())
    for source in source_files(path):
        digest.update(source.read_bytes())
    root = os.environ.get("NUMBA_CACHE_DIR") or user_cache() / "kernels"
    return Path(root) / digest.hexdigest()[:16]
