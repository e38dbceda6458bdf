import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import packbench
from packbench.solvers.cutting.forward import Start, first_sequence
from packbench.solvers.cutting.forward.kernels import LAG, PieceSequence, next_fit, swap_forward


def sequence_of(sizes, capacity, kerf=0):
    swapped = np.zeros((len(sizes), len(sizes)), np.bool_)
    return PieceSequence(np.arange(len(sizes)), np.array(sizes), swapped, capacity, kerf)


def plain_z(sizes, capacity, kerf):
    loads = [0]
    for size in sizes:
        if loads[-1] + size > capacity:
            loads.append(0)
        loads[-1] += size
    length = capacity - kerf
    return len(loads) * length - max(0, length - min(loads))


def plain_forward(sizes, capacity, kerf):
    order, swapped = list(range(len(sizes))), set()

    def z():
        return plain_z([sizes[piece] for piece in order], capacity, kerf)

    lag = len(order) - 1
    while lag:
        for j in range(lag, len(order)):
            before, pair = z(), frozenset((order[j], order[j - lag]))
            order[j], order[j - lag] = order[j - lag], order[j]
            if z() > before or (z() == before and pair in swapped):
                order[j], order[j - lag] = order[j - lag], order[j]
                continue
            swapped.add(pair)
            if z() < before:
                lag = len(order)
                break
        lag -= 1
    return order


def order(stock, pieces):
    listed = [{"id": str(size), "length": size, "quantity": n} for size, n in pieces]
    return {"format": "packbench/1", "problem": "cutting", "stock": stock, "pieces": listed}


def test_decodes_the_papers_example():
    bars, offcut = next_fit(sequence_of([1, 5, 3, 3, 2, 2, 2, 2, 1, 1, 5], 6))
    assert (bars, offcut, 6 * bars - offcut) == (5, 2, 28)


@given(st.lists(st.integers(3, 20), min_size=1, max_size=12), st.integers(0, 2), st.integers(1, 50))
def test_swaps_as_the_plain_steps_do(sizes, kerf, batch):
    sequence = sequence_of(sizes, 20, kerf)
    cursor = np.array([len(sizes) - 1, len(sizes) - 1, *next_fit(sequence)])
    while cursor[LAG]:
        swap_forward(sequence, cursor, batch)
    assert sequence.pieces.tolist() == plain_forward(sizes, 20, kerf)


def test_the_four_starts():
    lengths, demand = np.array([5, 3, 2, 1]), (2, 2, 4, 3)
    starts = {
        start: "".join(map(str, lengths[first_sequence(demand, start, np.random.default_rng(1))]))
        for start in Start
    }
    assert starts["descending"] == "55332222111"
    assert starts["ascending"] == "11122223355"
    groups = ("55", "33", "2222", "111")
    assert all(group in starts["switching"] for group in groups)
    assert not all(group in starts["random"] for group in groups)
    assert sorted(starts["random"]) == list(starts["ascending"])


@pytest.mark.parametrize("start", list(Start))
def test_does_as_well_as_in_the_paper(start):
    objectives = [
        packbench.solve(each, "forward", evaluations=10**6, params={"start": start.value}).objective
        for each in packbench.load_all("cutting/paper")
    ]
    assert 44.9 < np.mean(objectives) <= 45.66


@pytest.mark.parametrize("solver", ["forward", "mip"])
def test_a_huge_order_is_refused(solver):
    with pytest.raises(packbench.InputError, match="use cutting/exact"):
        packbench.solve("cutting/large#millions-cost", solver, evaluations=10)


def test_says_so_when_it_runs_out_of_stock():
    stock = [{"id": "long", "length": 10, "quantity": 1}, {"id": "short", "length": 4}]
    with pytest.raises(packbench.InputError, match="no plan within the stock"):
        packbench.solve(order(stock, [(6, 1), (3, 7)]), "forward", evaluations=1000)
