"""The kernel of both local searches: draw a move, score only what it tears, keep it or not."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from packbench.solvers.kernels.arrays import FloatArray, IntArray
from packbench.solvers.kernels.jit import inline_kernel, no_alloc_kernel
from packbench.solvers.kernels.rng import RngState, exponential, random_below, uniform
from packbench.solvers.kernels.simd import unequal_mask
from packbench.solvers.sequencing.evaluation.arrays import ABSENT, CARS, Cars, Tables, load
from packbench.solvers.sequencing.evaluation.colour_changes import border_change, purges_at_joins
from packbench.solvers.sequencing.evaluation.moves import (
    AFTER,
    BEFORE,
    LENGTH,
    TURNED,
    WHOLE,
    Move,
    lay_routes,
    write_moved,
)
from packbench.solvers.sequencing.evaluation.ratio_violations import Trail, mark_cars, torn_cost
from packbench.solvers.sequencing.evaluation.utility_work import work_change
from packbench.solvers.sequencing.local_search.kernel_archive import Finds, offer
from packbench.solvers.sequencing.local_search.move_sampling import Menu, draw_move

# A move is dropped, half scored, unless this gain in each group still to be scored would save
# it. More drops fewer good moves, and takes longer over the bad ones.
_LIKELY_GAIN = 2.0
# This many moves in a row follow one recipe, so that the processor foresees their branches.
_BURST = 32
# The marks are made anew after one move for this many cars, and after two bursts at the soonest.
_CARS_PER_MOVE = 2


class State(NamedTuple):
    row: Cars
    spare: Cars
    place: Cars
    """By car: its position in the day."""
    values: FloatArray
    change: FloatArray
    starts: FloatArray
    marks: NDArray[np.bool_]
    """By group and car. Every car in a costly window is marked, and some that no longer are."""
    costs: IntArray
    """By group: the cost of the windows that the move being scored would make, or `ABSENT`."""
    faults: Cars
    """By group, and last for the paint: cars at a violation or a colour border, when marked."""
    fault_counts: IntArray
    routes: IntArray
    trail: Trail
    rng_state: RngState


class Schedule(NamedTuple):
    moves: int
    weights: FloatArray
    """Energy per unit of each objective. One without weight is not kept up to date."""
    temperature: float
    cooling: float
    """The factor on the temperature at each move."""
    aim: float
    """The share of the moves that start at a fault."""
    likely_work_gain: float
    explore: bool
    """Score every move in full, and keep only those that make no objective worse."""


@no_alloc_kernel
def anneal(tables: Tables, menu: Menu, state: State, schedule: Schedule, finds: Finds) -> None:
    first, end, paint, rules, stations = tables
    row, rng_state, change, weights = state.row, state.rng_state, state.change, schedule.weights
    day, after = row[first:end], state.routes[AFTER]
    paint_weight = 0.0 if paint.objective == ABSENT else weights[paint.objective]
    temperature, marks_due, aim, targets = schedule.temperature, 0, 0, 0
    recipe = random_below(rng_state, len(menu.recipes))
    for step in range(schedule.moves):
        if step % _BURST == 0:
            if step >= marks_due:
                _mark(tables, state, weights)
                marks_due = step + max(len(day) // _CARS_PER_MOVE, 2 * _BURST)
            recipe, aim = (
                random_below(rng_state, len(menu.recipes)),
                random_below(rng_state, len(state.faults)),
            )
            targets = state.fault_counts[aim] if uniform(rng_state) < schedule.aim else 0
        temperature *= schedule.cooling
        position = random_below(rng_state, targets if targets else len(day))
        if targets:
            position = state.place[state.faults[aim, position]]
        a, b, c, d, flip, flop = draw_move(
            menu, recipe, day, paint.colour, state.place, position, rng_state
        )
        if a >= b:
            continue
        move = Move(first + a, first + b, first + c, first + d, flip, flop)
        swap = b - a == 1 and d - c == 1
        turns = (flip and b - a > 1) or (flop and d - c > 1)

        # What the move may cost, and what its parts that are not yet scored may well give back.
        allowed = np.inf if schedule.explore else temperature * exponential(rng_state)
        repaints = not swap or paint.colour[day[a]] != paint.colour[day[c]]
        hope = schedule.likely_work_gain
        if repaints and paint.limit and not paint.hard:
            hope += paint_weight
        for group in range(len(rules.kind)):
            suspect, marks = rules.kind[group] == CARS and turns, state.marks[group]
            for cut in (a, b, c, d):
                # Only the day's cars carry marks, so at its ends the one inside speaks for both.
                left, right = np.uint64(max(cut - 1, 0)), np.uint64(min(cut, len(day) - 1))
                suspect |= marks[day[left]] & marks[day[right]]
            state.costs[group] = suspect
            hope += _LIKELY_GAIN * weights[rules.objective[group]] * suspect
        borders = border_change(paint, row, move)
        energy = paint_weight * borders
        if energy > allowed + hope:
            continue

        lay_routes(move, first, end, state.routes)
        for objective in range(len(change)):
            change[objective] = 0.0
        for group in range(len(rules.kind)):
            weight, has, suspect = (
                weights[rules.objective[group]],
                rules.has[group],
                state.costs[group],
            )
            hope -= _LIKELY_GAIN * weight * suspect
            state.costs[group] = ABSENT
            if weight and (not swap or unequal_mask(load(has, day[a]), load(has, day[c]))):
                whole, old, cost, most = rules.kind[group] == CARS, 0, 0, np.inf
                for side in range(BEFORE if suspect else AFTER, AFTER + 1):
                    if side == AFTER:
                        old, most = cost, cost + (allowed + hope - energy) / weight
                    cost = torn_cost(
                        rules, group, row, state.routes[side], state.trail, whole, most
                    )
                state.costs[group] = cost
                change[rules.objective[group]] += cost - old
                energy = np.inf if cost > most else energy + weight * (cost - old)
                if energy > allowed + hope:
                    break
        if energy > allowed + hope:
            continue

        purges = 0
        if repaints and paint.limit:
            for side in range(AFTER if paint.hard else BEFORE, AFTER + 1):
                purges = purges_at_joins(paint, row, state.routes[side]) - purges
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
        slot = offer(finds, state.values, change) if better else ABSENT
        if slot != ABSENT:
            found = finds.orders[slot]
            for position in range(len(day)):
                found[position] = day[position]
            write_moved(after, row, found, a)
        if not worse if schedule.explore else energy <= allowed:
            _keep(tables, state, move)


@inline_kernel
def _keep(tables: Tables, state: State, move: Move) -> None:
    first, end, _, rules, stations = tables
    a, b, c, d, _, _ = move
    row, after = state.row, state.routes[AFTER]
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
            for piece in range(1, 5):
                through = after[piece, LENGTH] * after[piece, TURNED] * (rules.kind[group] == CARS)
                for position in range(
                    max(join - reach, first), min(join + max(reach, through), end)
                ):
                    marks[row[np.uint64(position)]] = True
                join += after[piece, LENGTH]


@inline_kernel
def _mark(tables: Tables, state: State, weights: FloatArray) -> None:
    first, end, paint, rules, _ = tables
    day, whole = state.row[first:end], state.routes[WHOLE]
    for group in range(len(rules.kind)):
        if weights[rules.objective[group]]:
            torn_cost(rules, group, state.row, whole, state.trail, np.bool_(True), np.inf)
            marks, faults = state.marks[group], state.faults[group]
            state.fault_counts[group] = mark_cars(rules, group, day, state.trail, marks, faults)
    if paint.objective != ABSENT and weights[paint.objective]:
        borders, count, last = state.faults[len(rules.kind)], 0, paint.colour[state.row[first - 1]]
        for car in day:
            borders[np.uint64(count)] = car
            count += paint.colour[car] != last
            last = paint.colour[car]
        state.fault_counts[len(rules.kind)] = count
