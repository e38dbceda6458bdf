import datetime
import fcntl
from pathlib import Path
from unittest import mock

import pytest

pytestmark = pytest.mark.usefixtures("floors")

ROOT = Path("results/nightly")
NIGHT = ["nightly", "experiment=toy", "solver=toy/descend", "solver.noise=1", "replications=4"]
NIGHT += ["tracking=none", "report=false"]


@pytest.mark.usefixtures("ray")
def test_nights_are_compared_with_the_baseline(cli):
    def night(day, *words):
        with mock.patch("packbench.runner.api.nightly.date") as date:
            date.today.return_value = datetime.date(2030, 1, day)
            status, out, _ = cli(*NIGHT, *words)
        return status, out, (ROOT / "baseline").resolve().name[:10]

    status, out, baseline = night(1)
    assert (status, "This night is the baseline" in out, baseline) == (0, True, "2030-01-01")

    status, out, baseline = night(2, "solver.excess=3")
    assert (status, baseline) == (1, "2030-01-01")
    assert "REGRESSION: toy/descend is worse by 2.99 points" in out
    assert "floor-1 (+2.99)" in out
    trend = (ROOT / "trend.html").read_text()
    assert all(text in trend for text in ("2030-01-01", "2030-01-02", "is worse by 2.99"))

    status, _, baseline = night(2, "solver.excess=3", "--accept")
    assert (status, baseline) == (0, "2030-01-02")
    status, out, baseline = night(3, "solver.excess=3")
    assert (status, "No regression" in out, baseline) == (0, True, "2030-01-02")


def test_two_nights_cannot_overlap(cli):
    ROOT.mkdir(parents=True)
    with (ROOT / ".lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        status, _, err = cli(*NIGHT)
    assert (status, "another night is still running" in err) == (2, True)
