"""Finds configuration files: those of the user's `conf` folders first, then the packaged ones."""

import os
from pathlib import Path

PACKAGED = Path(__file__).parents[1] / "conf"


def user_conf_folders() -> list[Path]:
    """Returns the folders that PACKBENCH_CONF lists, and then `conf` in the working folder."""
    names = [*filter(None, os.environ.get("PACKBENCH_CONF", "").split(os.pathsep)), "conf"]
    folders = {Path(name).resolve(): Path(name) for name in names}
    return [path for real, path in folders.items() if real.is_dir() and real != PACKAGED.resolve()]


def options_of(group: str) -> dict[str, Path]:
    """Returns a config group's files by name, such as {"nesting/tabu": path} for "solver"."""
    options = {
        path.relative_to(folder / group).with_suffix("").as_posix(): path
        for folder in (PACKAGED, *reversed(user_conf_folders()))
        for path in (folder / group).rglob("*.y*ml")
        if path.suffix in (".yaml", ".yml") and not path.name.startswith(".")
    }
    return dict(sorted(options.items()))
