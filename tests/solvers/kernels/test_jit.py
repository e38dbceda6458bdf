import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import packbench

CALLER = """
from packbench.solvers.kernels.jit import kernel
from packbench.solvers.method import STEP

@kernel
def stepped(number):
    return number + STEP
"""
PROGRAM = (
    "from packbench.solvers.caller import stepped;"
    "print(stepped(1), sum(stepped.stats.cache_hits.values()))"
)


@pytest.fixture
def install(tmp_path):
    """Makes a copy of the package with a kernel whose constant is in a package's `__init__.py`."""

    def copy(name, step):
        root, source = tmp_path / name / "packbench", Path(packbench.__file__).parent
        for folder in ("problems", "solvers/kernels"):
            shutil.copytree(source / folder, root / folder)
        shutil.copy(source / "solvers/source_files.py", root / "solvers")
        (root / "solvers/method").mkdir()
        for package in ("", "solvers"):
            (root / package / "__init__.py").touch()
        (root / "solvers/method/__init__.py").write_text(f"STEP = {step}")
        (root / "solvers/caller.py").write_text(CALLER)
        return root.parent

    return copy


def result_and_cache_hits(folder, cache):
    env = os.environ | {"NUMBA_CACHE_DIR": str(cache)}
    command = [sys.executable, "-c", PROGRAM]
    return subprocess.check_output(command, cwd=folder, env=env, text=True).split()


def test_the_cache_follows_the_sources_and_not_their_place(install, tmp_path):
    cache = tmp_path / "cache"
    assert result_and_cache_hits(install("first", 1), cache) == ["2", "0"]
    assert result_and_cache_hits(install("same", 1), cache) == ["2", "1"]
    assert result_and_cache_hits(install("edited", 5), cache) == ["6", "0"]


def test_kernels_run_without_a_writable_cache(install, tmp_path):
    (tmp_path / "file").touch()
    assert result_and_cache_hits(install("first", 1), tmp_path / "file" / "cache") == ["2", "0"]


def test_a_kernel_is_compiled_anew_when_the_class_of_its_argument_is_renamed(install, tmp_path):
    folder, env = install("first", 1), os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    first = "\n@kernel\ndef first(pair):\n    return pair[0]\n"
    (folder / "packbench/solvers/caller.py").write_text(CALLER + first)
    for name in ("Before", "Afterwards"):
        (folder / "pairs.py").write_text(
            f"from typing import NamedTuple\nclass {name}(NamedTuple):\n    a: int\n    b: int\n"
        )
        program = (
            f"from pairs import {name}; from packbench.solvers.caller import first;"
            f"print(first({name}(7, 8)))"
        )
        printed = subprocess.check_output([sys.executable, "-c", program], cwd=folder, env=env)
        assert printed.split() == [b"7"]
