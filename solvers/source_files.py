"""Finds the source files that a packaged solver's module rests on."""

import re
from pathlib import Path

_SOLVERS = Path(__file__).parent
_IMPORT = re.compile(r"^ *from packbench\.solvers([\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def source_files(file: Path) -> list[Path]:
    """Returns the file, and every solver module that it imports, directly or not."""
    found, waiting = set(), [file]
    while waiting:
        if (path := waiting.pop()) not in found and path.is_file():
            found.add(path)
            for module, names in _IMPORT.findall(path.read_text(encoding="utf-8")):
                base = _SOLVERS.joinpath(*module.split("."))
                for stem in (base, *(base / name for name in re.findall(r"\w+", names))):
                    waiting += [stem.with_suffix(".py"), stem / "__init__.py"]
    return sorted(found)
