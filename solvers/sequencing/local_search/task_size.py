"""Sizes the trips of a local search, so that it sees the clock often, but not too often."""

from collections.abc import Sequence

from packbench.solvers.contract import Context
from packbench.solvers.sequencing.evaluation.encoding import Encoding
from packbench.solvers.sequencing.evaluation.evaluator import steps_to_evaluate
from packbench.solvers.sequencing.local_search.worker import Arrival, Trip, Walker

# Longer trips waste less on setting out; shorter ones let the search steer more finely.
_TRIP_SECONDS, _MIN_TRIPS = 0.03, 200
_FIRST_MOVES = 200
_SECONDS_IN_STEP = 1e-9


class Pace:
    """Sends trips to the workers. One move drawn is one evaluation."""

    def __init__(
        self, encoding: Encoding, walker: Walker, run: Context, searches: int | None
    ) -> None:
        self._walker, self._run = walker, run
        self.searches = searches or (1 if run.repeatable else run.workers)
        tables = encoding.tables
        if run.budget.evaluations is not None:
            move = 60 + 10 * int(tables.rules.longest.sum()) + 100 * len(tables.stations.length)
            share = max(run.budget.evaluations // (_MIN_TRIPS * self.searches), _FIRST_MOVES)
            self._moves = float(min(share, _TRIP_SECONDS / (move * _SECONDS_IN_STEP)))
        else:
            self._moves = _FIRST_MOVES
        # Setting out costs a few whole evaluations, which must stay a small part of a trip.
        least = max(30 * steps_to_evaluate(encoding) * _SECONDS_IN_STEP, _TRIP_SECONDS / 10)
        self._seconds = max(min((run.budget.seconds or 0) / _MIN_TRIPS, _TRIP_SECONDS), least)

    def quotas(self) -> list[int]:
        """The moves that each search may draw now. The last round may leave some out."""
        each = max(int(self._moves), 1)
        total = self._run.evaluations_left(each * self.searches)
        return [min(each, total - start) for start in range(0, total, each)]

    def travel(self, trips: Sequence[Trip]) -> list[Arrival]:
        run, start = self._run, self._run.seconds
        arrivals = run.map(self._walker, trips)
        run.spend(sum(leg.moves for trip in trips for leg in trip.legs))
        if not run.repeatable:
            wanted = min(self._seconds, run.seconds_left())
            self._moves *= min(wanted / max(run.seconds - start, 1e-6), 3.0)
            self._moves = max(self._moves, 1.0)
        return arrivals
