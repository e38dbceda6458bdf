"""Imports the code that a YAML file names, and finds the user's own files behind it."""

import ast
import importlib
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from contextlib import suppress
from importlib.machinery import PathFinder
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from packbench.datasets.conf_folders import user_conf_folders
from packbench.problems.errors import InputError, shown


def is_packaged(name: str) -> bool:
    """Returns whether a module or a `_target_` is part of packbench."""
    return name.partition(".")[0] == "packbench"


def import_module(name: str) -> Any:
    """Imports a module that is installed, or lies in the working folder or beside a `conf`."""
    if not is_packaged(name):
        for folder in (Path.cwd(), *(conf.resolve().parent for conf in user_conf_folders())):
            if str(folder) not in sys.path:
                sys.path.append(str(folder))
        importlib.invalidate_caches()
    try:
        return importlib.import_module(name)
    except Exception as error:  # The user's file can raise anything as it loads.
        raise InputError(f"cannot import {shown(name)}: {type(error).__name__}: {error}") from None


def import_target(target: str) -> Any:
    module, _, name = target.rpartition(".")
    if not module:
        raise InputError(f"_target_ must read module.Class, not {shown(target)}")
    try:
        return getattr(import_module(module), name)
    except AttributeError:
        raise InputError(f"module {shown(module)} has no {shown(name)}") from None


def is_library(path: Path) -> bool:
    """Returns whether a file belongs to Python itself or to an installed package."""
    installed = {"site-packages", "dist-packages"}.intersection(path.parts)
    return bool(installed) or path.is_relative_to(sysconfig.get_path("stdlib"))


def module_files(module: str) -> dict[str, Path]:
    """Returns the file of a module and of all that it imports, by the modules' names.

    It reads the import statements, those inside functions too. It leaves out packbench and
    libraries, except for the package of the module itself.
    """
    return _imported_files([module], None, module.partition(".")[0])


def script_files(script: Path) -> dict[str, Path]:
    """Returns the files that a Python program imports from its own folder."""
    return _imported_files(_imports(script, ""), [str(script.parent)], "")


def _imported_files(names: Iterable[str], folders: list[str] | None, own: str) -> dict[str, Path]:
    files: dict[str, Path] = {}
    waiting, seen = list(names), set()
    while waiting:
        if (name := waiting.pop()) in seen or is_packaged(name) or not name:
            continue
        seen.add(name)
        parent = name.rpartition(".")[0]
        waiting.append(parent)
        file = _file_of(name, folders)
        if file and (name.partition(".")[0] == own or not is_library(file)):
            files[name] = file
            waiting += _imports(file, name if file.stem == "__init__" else parent)
    return dict(sorted(files.items()))


def _file_of(name: str, folders: list[str] | None) -> Path | None:
    """Finds a module's file without importing the packages above it."""
    top, *rest = name.split(".")
    try:
        spec = PathFinder.find_spec(top, folders) if folders else find_spec(top)
    except (ImportError, ValueError):  # The running script has no spec.
        file = getattr(sys.modules.get(name), "__file__", None)
        return Path(file) if file else None
    for part in rest:
        below = list(spec.submodule_search_locations or ()) if spec else []
        spec = PathFinder.find_spec(part, below) if below else None
    exists = spec and spec.origin and Path(spec.origin).is_file()
    return Path(spec.origin) if spec and spec.origin and exists else None


def _imports(file: Path, package: str) -> Iterator[str]:
    """Yields each name that may be a module. `package` is where relative imports start."""
    with suppress(SyntaxError, ValueError, OSError):
        for node in ast.walk(ast.parse(file.read_bytes() if file.suffix == ".py" else "")):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                above = package.rsplit(".", node.level - 1)[0] if node.level else ""
                base = ".".join(filter(None, [above, node.module]))
                yield from (f"{base}.{alias.name}" for alias in node.names)
            elif isinstance(node, ast.Call) and ast.unparse(node.func).endswith("import_module"):
                names = [each.value for each in node.args[:1] if isinstance(each, ast.Constant)]
                yield from map(str, names)
