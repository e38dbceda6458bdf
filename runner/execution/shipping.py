"""Carries the user's code and files to the workers, as they were when the sweep began."""

import os
import re
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from packbench.problems.errors import InputError
from packbench.runner.planning.solver_code import own_files
from packbench.runner.planning.solver_config import Setting
from packbench.runner.planning.user_code import is_library, is_packaged, module_files

_MAX_BYTES = 50_000_000
# A solver may look for data in this many folders at and above each of its files.
_LINKED_LEVELS = 3
_COPY = "packbench-copy"
_COPY_PATH = re.compile(rf"""(?:/[^\s"'/]+)*/{_COPY}(?=/)""")


@dataclass(frozen=True)
class Shipment:
    """Holds files by their absolute paths. A worker rebuilds those paths in a folder of its own."""

    files: Mapping[Path, bytes]
    import_roots: tuple[Path, ...]
    working_folder: Path
    shares_disk: bool
    """Where the workers see the driver's disk, the user's other files are linked to the copies."""

    def unpack(self, folder: Path) -> None:
        """Makes the modules importable, and the files readable by their relative paths."""

        def copy_of(path: Path) -> Path:
            return folder / _COPY / path.relative_to(path.anchor)

        copy_of(self.working_folder).mkdir(parents=True, exist_ok=True)
        for path, content in self.files.items():
            if not copy_of(path).exists():
                copy_of(path).parent.mkdir(parents=True, exist_ok=True)
                copy_of(path).write_bytes(content)
                copy_of(path).chmod(0o700)  # It may be a program.
        if self.shares_disk:
            for parent in {each for path in self.files for each in path.parents[:_LINKED_LEVELS]}:
                with suppress(OSError):
                    for entry in parent.iterdir():
                        if entry.name != "__pycache__" and not os.path.lexists(copy_of(entry)):
                            copy_of(entry).symlink_to(entry)
        sys.path[:0] = [str(copy_of(root)) for root in self.import_roots]
        is_here = self.shares_disk and self.working_folder.is_dir()
        os.chdir(self.working_folder if is_here else copy_of(self.working_folder))
        if any(path.is_relative_to(self.working_folder) for path in self.files):
            os.environ["PACKBENCH_SHIPPED"] = str(copy_of(self.working_folder))


def with_real_paths(text: str) -> str:
    """Returns a traceback or a log that names the user's files in place of a worker's copies."""
    return _COPY_PATH.sub("", text) if _COPY in text else text


def shipment_of(
    settings: Iterable[Setting], plugins: Iterable[str], *, shares_disk: bool
) -> Shipment:
    """Packs the user's modules and files. Each node needs its own installed libraries."""
    modules, paths, here = set(plugins), set[Path](), Path.cwd()
    for setting in settings:
        modules.add(setting.target.rpartition(".")[0])
        for name in getattr(setting.solver(), "files", ()):
            if not Path(name).is_file():
                raise InputError(f"{setting.name}: files: {name}: no such file")
        paths.update(path for path in own_files(setting) if path.is_relative_to(here))
    roots: dict[Path, None] = {}
    for module in sorted(each for each in modules if not is_packaged(each)):
        for name, file in module_files(module).items():
            if not is_library(file) and name != "__main__":
                root = file.absolute().parents[name.count(".") + (file.stem == "__init__")]
                roots[root] = None
                paths.update([file.absolute(), *_package_files(root / name.partition(".")[0])])
    paths.update(_loaded_from(roots))
    if sum(path.stat().st_size for path in paths) > _MAX_BYTES:
        if shares_disk:  # The workers can read the large ones where they are.
            paths = {path for path in paths if path.suffix == ".py"}
        else:
            raise InputError(
                f"your own code is over {_MAX_BYTES // 10**6} MB; install it on every node instead"
            )
    return Shipment({path: path.read_bytes() for path in paths}, tuple(roots), here, shares_disk)


def _package_files(folder: Path) -> Iterator[Path]:
    for file in folder.rglob("*") if (folder / "__init__.py").is_file() else ():
        if file.is_file() and "__pycache__" not in file.parts:
            yield file


def _loaded_from(roots: Iterable[Path]) -> Iterator[Path]:
    """Yields the loaded modules in these folders, since a computed import cannot be read."""
    folders = {str(root) for root in roots}
    for name, module in list(sys.modules.items()):
        file = getattr(module, "__dict__", {}).get("__file__")
        is_there = isinstance(file, str) and os.path.dirname(file) in folders
        if is_there and not name.startswith("__") and Path(str(file)).is_file():
            yield Path(str(file))
