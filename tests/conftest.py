import os
import re
import time
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from packbench.runner.cli.main import main

# Seeded and without deadlines, so that a busy machine cannot fail a property.
settings.register_profile(
    "packbench",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("packbench")

MIRROR = Path(
    os.environ.get("PACKBENCH_MIRROR") or Path(__file__).parents[2] / "shared" / "data"
).resolve()
# Also where the folder is absent: a test then fails to find a file, and never downloads it.
os.environ["PACKBENCH_MIRROR"] = str(MIRROR)
for name in ("MLFLOW_TRACKING_URI", "PACKBENCH_CONF", "RAY_ADDRESS"):
    os.environ.pop(name, None)


@pytest.fixture
def mirror():
    """The folder of public benchmark files. A test that asks for it is skipped without it."""
    if not MIRROR.is_dir():
        pytest.skip("the public benchmark files are absent: set PACKBENCH_MIRROR")
    return MIRROR


@pytest.fixture
def cli(capsys):
    """Runs a command in this process, and returns its exit status, output and error output."""

    def run(*words):
        try:
            status = main([str(word) for word in words])
        except SystemExit as stop:
            status = stop.code
        return status, *capsys.readouterr()

    return run


def _until(condition, seconds=100):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it did not happen in time"
        time.sleep(0.05)
    return found


@pytest.fixture
def until():
    """Waits for a condition to hold, and returns its value."""
    return _until


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Tests that share a Ray or compiled kernels go to one process, which makes them once."""
    for item in items:
        problem = re.search(
            "nesting|cutting|scheduling|bin_packing|pallets|sequencing", item.nodeid
        )
        if "ray" in item.fixturenames:
            item.add_marker(pytest.mark.xdist_group("ray"))
        elif problem:
            shared = problem[0] in ("cutting", "scheduling", "pallets", "bin_packing")
            item.add_marker(pytest.mark.xdist_group("bin_packing" if shared else problem[0]))
