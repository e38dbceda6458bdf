"""Runs simulated annealing with incremental evaluation.

Only the windows and stations that a move changes are scored again, and the scoring stops as soon
as the move is unlikely to be accepted.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inline_kernel, no_alloc_kernel
from packbench.solvers.kernels.rng import RngState, exponential, random_below, uniform
from packbench.solvers.kernels.simd import unequal_mask
from packbench.solvers.sequencing.evaluation.arrays import ABSENT, CARS, Cars, InstanceArrays, load
from packbench.solvers.sequencing.evaluation.colour_changes import border_change, purges_at_joins
from packbench.solvers.sequencing.evaluation.moves import (
    AFTER,
    BEFORE,
    LENGTH,
    REVERSED,
    WHOLE,
    BlockMove,
    write_moved,
    write_readings,
)
from packbench.solvers.sequencing.evaluation.ratio_violations import (
    WindowBuffers,
    crossing_cost,
    mark_cars,
)
from packbench.solvers.sequencing.evaluation.utility_work import work_change
from packbench.solvers.sequencing.local_search.kernel_archive import KernelArchive, offer
from packbench.solvers.sequencing.local_search.move_sampling import MoveDistribution, draw_move

# A move is dropped, half scored, unless this gain in each group still to be scored would save
# it. More drops fewer good moves, and takes longer over the bad ones.
_LIKELY_GAIN = 2.0
# This many moves in a row are of one type, so that the processor predicts their branches.
_BURST = 32
# The marks are made anew after one move for this many cars, and after two bursts at the soonest.
_CARS_PER_MOVE = 2


class AnnealingState(NamedTuple):
    row: Cars
    spare: Cars
    place: Cars
    """This is each car's position in the day."""
    values: FloatArray
    change: FloatArray
    starts: FloatArray
    marks: NDArray[np.bool_]
    """For each group, every car in a violated window is marked, and some that no longer are."""
    costs: IntArray
    """For each group, this is the cost of the windows that the move would make, or `ABSENT`."""
    targets: Cars
    """Each group's row lists the cars at a violation, and the last row those at a colour border."""
    target_counts: IntArray
    readings: IntArray
    buffers: WindowBuffers
    rng_state: RngState


class AnnealingSchedule(NamedTuple):
    moves: int
    weights: FloatArray
    """This is the energy per unit of each objective. One without weight is not kept up to date."""
    temperature: float
    cooling: float
    """Each move multiplies the temperature by this."""
    targeted_share: float
    """This share of the moves starts at a violation or a colour border."""
    likely_work_gain: float
    explore: bool
    """If set, every move is scored in full, and kept only if it makes no objective worse."""


@no_alloc_kernel
def anneal(
    arrays: InstanceArrays,
    distribution: MoveDistribution,
    state: AnnealingState,
    schedule: AnnealingSchedule,
    archive: KernelArchive,
) -> None:
    first, end, paint, rules, stations = arrays
    row, rng_state, change, weights = state.row, state.rng_state, state.change, schedule.weights
    day, after = row[first:end], state.readings[AFTER]
    paint_weight = 0.0 if paint.objective == ABSENT else weights[paint.objective]
    temperature, marks_due, target_group, target_count = schedule.temperature, 0, 0, 0
    move_type = random_below(rng_state, len(distribution.move_types))
    for step in range(schedule.moves):
        if step % _BURST == 0:
            if step >= marks_due:
                _mark(arrays, state, weights)
                marks_due = step + max(len(day) // _CARS_PER_MOVE, 2 * _BURST)
            move_type, target_group = (
                random_below(rng_state, len(distribution.move_types)),
                random_below(rng_state, len(state.targets)),
            )
            target_count = (
                state.target_counts[target_group]
                if uniform(rng_state) < schedule.targeted_share
                else 0
            )
        temperature *= schedule.cooling
        position = random_below(rng_state, target_count if target_count else len(day))
        if target_count:
            position = state.place[state.targets[target_group, position]]
        a, b, c, d, flip, flip_other = draw_move(
            distribution, move_type, day, paint.colour, state.place, position, rng_state
        )
        if a >= b:
            continue
        move = BlockMove(first + a, first + b, first + c, first + d, flip, flip_other)
        swap = b - a == 1 and d - c == 1
        reverses = (flip and b - a > 1) or (flip_other and d - c > 1)

        # The move may cost `allowed`. Its terms that are not yet scored may gain `likely_gain`.
        allowed = np.inf if schedule.explore else temperature * exponential(rng_state)
        repaints = not swap or paint.colour[day[a]] != paint.colour[day[c]]
        likely_gain = schedule.likely_work_gain
        if repaints and paint.limit and not paint.hard:
            likely_gain += paint_weight
        for group in range(len(rules.kind)):
            suspect, marks = rules.kind[group] == CARS and reverses, state.marks[group]
            for cut in (a, b, c, d):
                # Only the day's cars carry marks, so at its ends only the inner one is read.
                left, right = np.uint64(max(cut - 1, 0)), np.uint64(min(cut, len(day) - 1))
                suspect |= marks[day[left]] & marks[day[right]]
            state.costs[group] = suspect
            likely_gain += _LIKELY_GAIN * weights[rules.objective[group]] * suspect
        borders = border_change(paint, row, move)
        energy = paint_weight * borders
        if energy > allowed + likely_gain:
            continue

        write_readings(move, first, end, state.readings)
        for objective in range(len(change)):
            change[objective] = 0.0
        for group in range(len(rules.kind)):
            weight, has, suspect = (
                weights[rules.objective[group]],
                rules.has[group],
                state.costs[group],
            )
            likely_gain -= _LIKELY_GAIN * weight * suspect
            state.costs[group] = ABSENT
            if weight and (not swap or unequal_mask(load(has, day[a]), load(has, day[c]))):
                whole, old, cost, limit = rules.kind[group] == CARS, 0, 0, np.inf
                for side in range(BEFORE if suspect else AFTER, AFTER + 1):
                    if side == AFTER:
                        old, limit = cost, cost + (allowed + likely_gain - energy) / weight
                    cost = crossing_cost(
                        rules, group, row, state.readings[side], state.buffers, whole, limit
                    )
                state.costs[group] = cost
                change[rules.objective[group]] += cost - old
                energy = np.inf if cost > limit else energy + weight * (cost - old)
                if energy > allowed + likely_gain:
                    break
        if energy > allowed + likely_gain:
            continue

        purges = 0
        if repaints and paint.limit:
            for side in range(AFTER if paint.hard else BEFORE, AFTER + 1):
                purges = purges_at_joins(paint, row, state.readings[side]) - purges
            energy += paint_weight * purges
            if (paint.hard and purges) or energy > allowed + schedule.likely_work_gain:
                continue
        if paint.objective != ABSENT:
            change[paint.objective] = borders + purges
        if stations.objective != ABSENT:
            change[stations.objective] = work_change(
                stations, row, after, state.starts, np.bool_(False)
            )
            energy += weights[stations.objective] * change[stations.objective]

        better, worse = False, False
        for objective in range(len(change)):
            better, worse = better | (change[objective] < 0), worse | (change[objective] > 0)
        slot = offer(archive, state.values, change) if better else ABSENT
        if slot != ABSENT:
            found = archive.orders[slot]
            for position in range(len(day)):
                found[position] = day[position]
            write_moved(after, row, found, a)
        if not worse if schedule.explore else energy <= allowed:
            _keep(arrays, state, move)


@inline_kernel
def _keep(arrays: InstanceArrays, state: AnnealingState, move: BlockMove) -> None:
    first, end, _, rules, stations = arrays
    a, b, c, d, _, _ = move
    row, after = state.row, state.readings[AFTER]
    for objective in range(len(state.values)):
        state.values[objective] += state.change[objective]
    if stations.objective != ABSENT:
        work_change(stations, row, after, state.starts, np.bool_(True))
    write_moved(after, row, state.spare, a)
    for start, stop in ((a, b), (c if b - a == d - c else b, d)):
        for position in range(start, stop):
            car = row[np.uint64(position)] = state.spare[np.uint64(position)]
            state.place[car] = position - first
    for group in range(len(rules.kind)):
        marks, reach = state.marks[group], rules.longest[group] - 1
        if state.costs[group] == ABSENT:
            # The group is ignored, or two cars that it cannot tell apart were swapped.
            marks[row[a]], marks[row[d - 1]] = marks[row[d - 1]], marks[row[a]]
        elif state.costs[group]:
            join = a
            for segment in range(1, 5):
                through = (
                    after[segment, LENGTH] * after[segment, REVERSED] * (rules.kind[group] == CARS)
                )
                for position in range(
                    max(join - reach, first), min(join + max(reach, through), end)
                ):
                    marks[row[np.uint64(position)]] = True
                join += after[segment, LENGTH]


@inline_kernel
def _mark(arrays: InstanceArrays, state: AnnealingState, weights: FloatArray) -> None:
    first, end, paint, rules, _ = arrays
    day, whole = state.row[first:end], state.readings[WHOLE]
    for group in range(len(rules.kind)):
        if weights[rules.objective[group]]:
            crossing_cost(rules, group, state.row, whole, state.buffers, np.bool_(True), np.inf)
            marks, targets = state.marks[group], state.targets[group]
            state.target_counts[group] = mark_cars(rules, group, day, state.buffers, marks, targets)
    if paint.objective != ABSENT and weights[paint.objective]:
        borders, count, last = state.targets[len(rules.kind)], 0, paint.colour[state.row[first - 1]]
        for car in day:
            borders[np.uint64(count)] = car
            count += paint.colour[car] != last
            last = paint.colour[car]
        state.target_counts[len(rules.kind)] = count
