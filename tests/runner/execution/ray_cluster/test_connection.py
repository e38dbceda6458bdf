"""A private Ray, on machines that are set up as users' machines are."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import packbench

SWEEP = ["run", "experiment=toy", "solver=toy/descend", "replications=1", "tracking=none"]
pytestmark = pytest.mark.usefixtures("floors")


def test_workers_run_at_the_drivers_priority(ray):
    import ray as library

    worker_priority = library.remote(num_cpus=0)(lambda: os.nice(0))
    assert library.get(worker_priority.remote()) == os.nice(0)


def test_after_pip_install_user_with_no_writable_cache(shell, tmp_path):
    """Python outside any virtual environment finds all packages through the user's home."""
    python = Path(sys.base_prefix, "bin", f"python3.{sys.version_info.minor}")
    home = {"HOME": str(tmp_path / "home"), "PYTHONUSERBASE": "", "PYTHONPATH": ""}
    where = [python, "-c", "import site; print(site.getusersitepackages())"]
    packages = Path(subprocess.check_output(where, env=os.environ | home, text=True).strip())
    packages.mkdir(parents=True)
    (packages / "packbench").symlink_to(Path(packbench.__file__).parent)
    libraries = [path for path in sys.path if path.endswith("site-packages")]
    (packages / "libraries.pth").write_text("\n".join(libraries))
    (tmp_path / "file").touch()
    no_cache = dict.fromkeys(("PACKBENCH_CACHE", "NUMBA_CACHE_DIR"), str(tmp_path / "file" / "no"))
    shell.packbench[0] = str(python)
    words = ["instances=scheduling/samples", "solver=scheduling/multifit", "report=false"]
    status, _, err = shell.run("run", *words, "tracking=none", env=home | no_cache)
    assert status == 0, err
    assert set(packbench.results("results/adhoc")["status"]) == {"ok"}


def test_the_cause_is_shown_when_ray_fails_to_start(shell, tmp_path):
    """Here a library is broken for Ray's daemons, which have a HOME of their own."""
    (tmp_path / "site").mkdir()
    (tmp_path / "site" / "sitecustomize.py").write_text(
        "import os, sys\n"
        "if '/pb-' in os.environ['HOME']:\n"
        "    print('libfoo.so.7: cannot open shared object file', file=sys.stderr, flush=True)\n"
        "    os._exit(1)\n"
    )
    quick = {"RAY_raylet_start_wait_time_s": "4", "PYTHONPATH": str(tmp_path / "site")}
    status, _, err = shell.run(*SWEEP, env=quick)
    assert (status, "Ray did not start" in err, "libfoo.so.7" in err) == (2, True, True), err
    assert not shell.processes()
