"""Imports the parts of Numba that we use and that it does not promise to keep.

pyproject.toml holds Numba and llvmlite to the versions that were tested. If another version is
installed all the same, importing this module names what it lacks.
"""

from typing import Any

from packbench.problems.internals import private_name

for _name in (
    "numba.core.cgutils:do_boundscheck",
    "numba.core.cgutils:get_item_pointer",
    "numba.core.cgutils:get_or_insert_function",
    "numba.core.cgutils:voidptr_t",
    "numba.core.caching:IndexDataCacheFile._load_index",
    "numba.core.callconv:CPUCallConv.call_function",
    "numba.core.codegen:JITCodeLibrary.get_pointer_to_function",
    "numba.core.config:CACHE_LOCATOR_CLASSES",
    "numba.core.options:DefaultOptions._nrt",
    "numba.core.options:DefaultOptions.no_cfunc_wrapper",
    "numba.core.options:DefaultOptions.no_cpython_wrapper",
):
    private_name(_name)

cgutils: Any = private_name("numba.core:cgutils")
CacheLocator: Any = private_name("numba.core.caching:UserProvidedCacheLocator")
