"""The shape of the package: what it holds, and which way its imports point."""

import ast
import re
import shutil
import subprocess
import sys
import zipfile
from collections import Counter
from pathlib import Path

import pytest

import packbench
from packbench.problems.registry import built_in_problems

ROOT = Path(__file__).parents[1]
FOLDERS = ("conf", "datasets", "problems", "runner", "solvers")
RUNNER_LAYERS = (
    *("cli", "tuning", "api", "tracking", "report"),
    *("analysis", "execution", "planning", "results", "console"),
)


def imports(folder):
    for path in (ROOT / folder).rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.ImportFrom):
                yield from ((path, f"{node.module}.{alias.name}") for alias in node.names)
            elif isinstance(node, ast.Import):
                yield from ((path, alias.name) for alias in node.names)


@pytest.mark.parametrize(
    ("folder", "forbidden"),
    [
        ("problems", r"packbench\.(runner|solvers|datasets)|numba"),
        ("datasets", r"packbench\.(runner|solvers)"),
        ("solvers", r"packbench\.(runner|datasets)|ray\b|mlflow"),
        ("runner", rf"packbench\.\w+\.({'|'.join(built_in_problems())})\b"),
    ],
)
def test_imports_point_one_way(folder, forbidden):
    assert [pair for pair in imports(folder) if re.match(forbidden, pair[1])] == []


@pytest.mark.parametrize("layer", RUNNER_LAYERS)
def test_a_layer_of_the_runner_imports_none_above_it(layer):
    above = RUNNER_LAYERS[: RUNNER_LAYERS.index(layer)]
    found = [
        (path, name)
        for path, name in imports(f"runner/{layer}")
        if name.startswith("packbench.runner.") and name.split(".")[2] in above
    ]
    assert found == []


def test_every_module_of_the_runner_is_in_a_layer():
    modules = (ROOT / "runner").rglob("*.py")
    places = {path.relative_to(ROOT / "runner").parts[0] for path in modules}
    assert places == {*RUNNER_LAYERS, "__init__.py"}


def test_imports_are_absolute():
    """The tests above and the kernels' cache follow imports by their full names."""
    for folder in FOLDERS:
        for path in (ROOT / folder).rglob("*.py"):
            assert not re.search(r"^\s*from \.", path.read_text(encoding="utf-8"), re.M), path


def test_no_folder_holds_more_than_14_modules():
    modules = [path for folder in FOLDERS for path in (ROOT / folder).rglob("*.py")]
    counts = Counter(path.parent for path in modules)
    assert {folder: count for folder, count in counts.items() if count > 14} == {}


@pytest.mark.parametrize(("library", "corner"), [("ray", "ray_cluster"), ("mlflow", "tracking")])
def test_ray_and_mlflow_keep_to_their_corners(library, corner):
    users = {path.parent.name for path, name in imports("runner") if name.split(".")[0] == library}
    assert users == {corner}


def test_every_public_name_resolves():
    assert all(callable(getattr(packbench, name)) for name in packbench.__all__)


def test_a_wheel_holds_every_file_and_works_outside_the_checkout(tmp_path):
    source = tmp_path / "source"
    for folder in FOLDERS:
        shutil.copytree(
            ROOT / folder, source / folder, ignore=shutil.ignore_patterns("__pycache__")
        )
    for name in ("__init__.py", "__main__.py", "py.typed"):
        shutil.copy(ROOT / name, source)
    files = {f"packbench/{p.relative_to(source)}" for p in source.rglob("*") if p.is_file()}
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    build = "from setuptools import build_meta; build_meta.build_wheel('..')"
    subprocess.run([sys.executable, "-P", "-c", build], cwd=source, check=True, capture_output=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        assert {name for name in wheel.namelist() if name.startswith("packbench/")} == files
        wheel.extractall(tmp_path / "site")
    command = [sys.executable, "-m", "packbench", "run", "experiment=quickstart", "--dry-run"]
    done = subprocess.run(command, cwd=tmp_path / "site", capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    assert all(f"{problem}/" in done.stdout for problem in built_in_problems())
