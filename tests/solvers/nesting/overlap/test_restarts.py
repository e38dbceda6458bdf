from itertools import count

import pytest

from packbench.solvers.nesting.overlap.restarts import RestartSchedule

ROUNDS = 100


class Entrant:
    """Stands in for a search that settles at once on its length."""

    def __init__(self, length):
        self.length = self.best = length
        self.failures = 0

    def adopt(self, best, progress):
        self.length = self.best = best


def raced(workers, failures_a_round):
    """The lengths that run in each round. The third entrant is the best."""
    lengths = (abs(number - 2) + 100 for number in count())
    schedule, history = RestartSchedule(lambda: Entrant(next(lengths)), workers), []
    for done in range(1, ROUNDS + 1):
        history.append([search.length for search in schedule.running])
        for search in schedule.running:
            search.failures += failures_a_round
        schedule.go_on(done / ROUNDS)
    return history


@pytest.mark.parametrize("workers", [1, 2])
def test_heats_lead_to_a_final_and_then_all_follow_the_winner(workers):
    history = raced(workers, 40)
    heats, final = (
        {each for row in rows for each in row} for rows in (history[:50], history[51:79])
    )
    assert min(final) == 100 and 1 < len(final) < len(heats)
    assert history[-1] == [100] * workers


def test_slow_searches_are_not_restarted_but_share_early():
    history = raced(2, 1)
    assert history[0] == history[20] == [102, 101]
    assert history[30] == history[-1] == [101, 101]
