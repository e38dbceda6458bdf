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


@pytest.mark.usefixtures("ray")
def test_a_night_is_named_by_the_users_code_and_notices_a_slower_solver(project, cli):
    words = ["nightly", "experiment=toy", "solver=toy/mine", "replications=4", *NIGHT[-2:]]
    project.write(mine="return floor")
    assert cli(*words)[0] == 0
    project.write(mine="return floor * 1.11")
    status, out, _ = cli(*words)
    assert (status, "toy/mine is worse by 11.00 points" in out) == (1, True)
    project.write(mine="time.sleep(0.3); return floor")
    status, out, _ = cli(*words)
    assert (status, "note: toy/mine is slower for the same answer: 0.3" in out) == (0, True)
    status, out, _ = cli(*words, "--time-tolerance", "50")
    assert (status, "REGRESSION: toy/mine is slower" in out) == (1, True)
