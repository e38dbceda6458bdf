"""Identifies the code of a solver, so that each result can be tied to the code that made it."""

import ast
import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from packbench.runner.planning.solver_config import Setting
from packbench.runner.planning.user_code import (
    import_module,
    is_packaged,
    module_files,
    script_files,
)
from packbench.runner.results.provenance import user_commit
from packbench.runner.results.versions import PACKAGED_PREFIX
from packbench.solvers.source_files import source_files


@dataclass(frozen=True)
class SolverCode:
    digest: str
    """This hash of the code and its files starts with `PACKAGED_PREFIX` if none is the user's."""
    commit: str | None
    """This is the commit of the user's git repository, if there is one."""


class SolverCodes:
    """Remembers each setting's code as it was when first asked for."""

    def __init__(self) -> None:
        self._by_setting: dict[Setting, SolverCode] = {}
        self._by_files: dict[tuple[str, tuple[Path, ...]], SolverCode] = {}
        self._commits: dict[Path, str | None] = {}

    def of(self, setting: Setting) -> SolverCode:
        if setting not in self._by_setting:
            key = setting.target, tuple(own_files(setting))
            if key not in self._by_files:
                self._by_files[key] = self._code(*key)
            self._by_setting[setting] = self._by_files[key]
        return self._by_setting[setting]

    def _code(self, target: str, files: tuple[Path, ...]) -> SolverCode:
        module, _, name = target.rpartition(".")
        modules = [] if is_packaged(target) else list(module_files(module).values())
        folder = next((path.absolute().parent for path in (*modules, *files)), Path.cwd())
        if folder not in self._commits:
            self._commits[folder] = user_commit(folder)
        if modules or files or not is_packaged(target):
            digest = _digest(target, [*_statements(modules, name), *map(_file_hash, files)])
        else:
            sources = source_files(Path(import_module(module).__file__))
            digest = PACKAGED_PREFIX + _digest(target, map(_file_hash, sources))
        return SolverCode(digest, self._commits[folder])


def own_files(setting: Setting) -> list[Path]:
    """Returns the solver's `files`, its `programs`, and what those in Python import."""
    solver = setting.solver()
    files = [Path(name) for kind in ("files", "programs") for name in getattr(solver, kind, ())]
    scripts = [file for file in files if file.suffix == ".py"]
    imported = [path for script in scripts for path in script_files(script.absolute()).values()]
    return list(dict.fromkeys(path.absolute() for path in (*files, *imported) if path.is_file()))


def _digest(target: str, parts: Iterable[str]) -> str:
    return hashlib.sha256("\0".join([target, *parts]).encode(errors="replace")).hexdigest()[:12]


def _file_hash(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def _statements(files: list[Path], class_name: str) -> list[str]:
    """Returns the files' code without comments, and without other solvers that it never names.

    So two solvers can share a file, and an edit to one leaves the other's runs alone.
    """
    statements, unparsed = [], []
    for file in files:
        try:
            statements += ast.parse(file.read_bytes()).body
        except (SyntaxError, ValueError):  # It may be a compiled module.
            unparsed.append(_file_hash(file))
    solvers = [each for each in statements if isinstance(each, ast.ClassDef) and _solves(each)]
    kept, unused = [each for each in statements if each not in solvers], solvers
    names = {class_name}.union(*map(_names_in, kept))
    while used := [each for each in unused if each.name in names]:
        unused = [each for each in unused if each not in used]
        names.update(*map(_names_in, used))
    return [*(ast.unparse(each) for each in statements if each not in unused), *unparsed]


def _solves(definition: ast.ClassDef) -> bool:
    return any(getattr(member, "name", "") == "solve" for member in definition.body)


def _names_in(statement: ast.AST) -> set[str]:
    """Returns every word by which the statement could refer to a class."""
    names = set()
    for node in ast.walk(statement):
        if isinstance(node, ast.alias) and node.asname:
            names.add(node.name)
        elif isinstance(node, ast.Name | ast.Attribute | ast.Constant):
            names.add(str(getattr(node, "id", getattr(node, "attr", getattr(node, "value", "")))))
    return names
