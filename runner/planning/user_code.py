"""Imports the code that a YAML file names, and packs the user's own for other machines."""

import importlib
import os
import sys
import sysconfig
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from packbench.problems.errors import InputError, shown
from packbench.runner.planning.conf_folders import user_conf

_MAX_BYTES = 50_000_000

_imported: dict[str, None] = {}


def import_module(name: str) -> Any:
    """A module that is installed, or lies in the working folder or beside the user's `conf`."""
    if name.partition(".")[0] != "packbench":
        conf = user_conf()
        for folder in (Path.cwd(), *([conf.parent] if conf else [])):
            if str(folder) not in sys.path:
                sys.path.append(str(folder))
        importlib.invalidate_caches()
    try:
        module = importlib.import_module(name)
    except Exception as error:  # The user's file can raise anything as it loads.
        raise InputError(f"cannot import {shown(name)}: {type(error).__name__}: {error}") from None
    if name.partition(".")[0] not in ("packbench", "__main__"):
        _imported[name] = None
    return module


def import_target(target: str) -> Any:
    module, _, name = target.rpartition(".")
    if not module:
        raise InputError(f"_target_ must read module.Class, not {shown(target)}")
    try:
        return getattr(import_module(module), name)
    except AttributeError:
        raise InputError(f"module {shown(module)} has no {shown(name)}") from None


def user_sources(modules: list[str], extra_files: list[str]) -> dict[str, bytes]:
    """The files of these modules and of what they imported from the same folder, by path.

    Installed libraries stay behind: each node needs its own.
    """
    sources = {name: Path(name).read_bytes() for name in extra_files}
    roots = {_home(sys.modules[name.partition(".")[0]]) for name in modules if name in _imported}
    libraries = {Path(sysconfig.get_path(kind)) for kind in ("purelib", "platlib", "stdlib")}
    for name, module in list(sys.modules.items()):
        if "." in name or name in ("packbench", "__main__", "__mp_main__"):
            continue
        if (home := _home(module)) and home in roots - libraries:
            is_package = "__path__" in vars(module)
            files = (home / name).rglob("*") if is_package else [home / f"{name}.py"]
            for file in files:
                if file.is_file() and "__pycache__" not in file.parts:
                    sources[file.relative_to(home).as_posix()] = file.read_bytes()
    if sum(map(len, sources.values())) > _MAX_BYTES:
        raise InputError(
            f"your own code is over {_MAX_BYTES // 10**6} MB; install it on every node instead"
        )
    return sources


def unpack_sources(sources: Mapping[str, bytes], folder: Path) -> None:
    """Make the files of `user_sources` importable in this process."""
    for name, content in sources.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
        (folder / name).chmod(0o700)  # It may be a program.
    if sources:
        sys.path.insert(0, str(folder))
        os.environ["PACKBENCH_SHIPPED"] = str(folder)


def _home(module: Any) -> Path | None:
    """The folder that a top-level module or package was imported from."""
    attributes = getattr(module, "__dict__", {})
    place = next(iter(attributes.get("__path__") or ()), None) or attributes.get("__file__")
    return Path(place).parent if isinstance(place, str) else None
