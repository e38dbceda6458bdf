import math

import pytest

from packbench import Budget, Context
from packbench.solvers.budget_sharing import share_budget


def test_evaluations_are_dealt_evenly_and_never_exceed_the_budget():
    run = Context(Budget(evaluations=10))
    assert share_budget(run, 3) == [(4, math.inf), (3, math.inf), (3, math.inf)]
    run.spend(8)
    assert [share.evaluations for share in share_budget(run, 3, evaluations=6)] == [1, 1, 0]


def test_tasks_that_take_turns_divide_the_time():
    run = Context(Budget(seconds=10_000), workers=2)
    assert share_budget(run, 2, seconds=6)[0].seconds == 6
    assert share_budget(run, 5, seconds=6)[0].seconds == 2
    assert share_budget(run, 4, reserve=4000)[0].seconds == pytest.approx(3000, rel=0.01)
    assert share_budget(run, 1, reserve=20_000)[0].seconds == 0
