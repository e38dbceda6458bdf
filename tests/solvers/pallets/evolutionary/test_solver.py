import math
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import packbench
from packbench.solvers.contract import Budget, Context
from packbench.solvers.pallets.evolutionary import Evolutionary, Island, crossed, mutated
from packbench.solvers.pallets.evolutionary.decoder import (
    ChromosomeDecoder,
    Chromosomes,
    decode_order,
    larger_lot,
)
from packbench.solvers.pallets.model import PalletOrder


@pytest.fixture(scope="module")
def instance():
    return packbench.load("pallets/warehouse#warehouse-500-30", fields={"mode": "volume"})


def test_the_papers_ordinal_example():
    sequence = np.empty(3, np.int64)
    decode_order(np.array([2, 2, 1]) - 1, sequence)
    assert (sequence + 1).tolist() == [2, 3, 1]


def test_the_papers_lot_example():
    larger = map(larger_lot, (4, 5, 1), (0.21, 0.56, 0.92))
    lots = [(lot, quantity - lot) for lot, quantity in zip(larger, (4, 5, 1), strict=True)]
    assert lots == [(4, 0), (3, 2), (1, 0)]
    assert larger_lot(10, 0.3) == larger_lot(10, 0.7) == 7


def plain_cost(instance, decoder, ordinals, fractions, genes):
    """The method's words, in exact arithmetic."""
    by_cost = sorted(instance.pallets, key=lambda pallet: pallet.cost)

    def takes(pallet, lots):
        volume = sum(box.volume * count for box, count in lots)
        weight = sum(box.weight * count for box, count in lots)
        return volume <= instance.capacity(pallet) and pallet.bears(weight)

    listed, types = [(by_cost[gene], []) for gene in genes], list(range(len(ordinals)))
    for kind in [types.pop(ordinal) for ordinal in ordinals]:
        box, quantity = instance.boxes[decoder.boxes[kind]], int(decoder._types[kind, 2])
        share = Fraction(fractions[kind])
        larger = math.ceil(quantity * max(share, 1 - share))
        for left in (larger, quantity - larger):
            while left:
                lot = left
                home = next((lots for at, lots in listed if takes(at, [*lots, (box, lot)])), None)
                if home is None:
                    while not (able := [each for each in by_cost if takes(each, [(box, lot)])]):
                        lot -= 1
                    listed.append((able[0], home := []))
                home.append((box, lot))
                left -= lot
    return float(sum(pallet.cost for pallet, lots in listed if lots))


@given(st.data())
def test_the_decoder_agrees_with_the_plain_one(orders, data):
    instance = data.draw(orders("volume", max_types=4, max_each=9)).data
    decoder = ChromosomeDecoder(order := PalletOrder(instance))
    genes = decoder.random(2, np.random.default_rng(0))
    expected = [plain_cost(instance, decoder, *row) for row in zip(*genes, strict=True)]
    assert decoder(genes).tolist() == pytest.approx(expected)
    assert (order.loaded(decoder.patterns(genes)) == order.quantities).all()


def test_the_list_of_pallets_is_as_long_as_next_fit_needs_of_the_smallest(order_of):
    pallets, boxes = [(20, 1, 1), (10, 1, 1)], [(6, 1, 1, 0, 2), (5, 1, 1), (4, 1, 1)]
    instance = order_of(pallets, boxes, mode="volume", fill_factor=1)
    assert ChromosomeDecoder(PalletOrder(instance.data)).listed == 3


def test_crossing_cuts_each_part_once():
    zeros, ones = (Chromosomes(*np.full((3, 30, 6), value)) for value in (0, 1))
    for part in crossed(zeros, ones, np.random.default_rng(0)):
        assert (part[:30] + part[30:] == 1).all()
        assert (np.abs(np.diff(part)).sum(axis=1) == 1).all()
        assert len(set(part[:30].sum(axis=1))) == 5


def test_mutation_draws_one_fraction_and_one_pallet():
    genes = Chromosomes(np.zeros((5, 6), int), np.full((5, 6), -1.0), np.full((5, 4), -1))
    after = mutated(genes, 3, np.random.default_rng(0))
    changes = [(new != old).sum(axis=1).tolist() for new, old in zip(after, genes, strict=True)]
    assert changes == [[0] * 5, [1] * 5, [1] * 5]


@pytest.mark.parametrize(("history", "evaluated"), [((1000, 998), 60), ((1000, 999.5), 65)])
def test_a_generation_has_60_children_and_mutants_after_a_small_gain(instance, history, evaluated):
    solver, decoder, sizes = Evolutionary(), ChromosomeDecoder(PalletOrder(instance.data)), []

    def evaluate(genes):
        sizes.append(len(genes.ordinals))
        return decoder(genes)

    first = solver.generation(Island(np.random.default_rng(0)), decoder, evaluate)
    second = solver.generation(Island(first.rng, first.population, history), decoder, evaluate)
    assert sizes == [100, evaluated]
    assert len(second.population.costs) == 100
    assert (second.population.costs[:5] <= first.population.costs[:5]).all()


@pytest.mark.parametrize(
    ("history", "finished"),
    [
        ([1000] * 10, False),
        ([1000] + [999.5] * 10, True),
        ([1000] + [998] * 10, False),
        (range(1000, 900, -1), False),
        (range(1000, 899, -1), True),
    ],
)
def test_it_stops_after_100_generations_or_ten_without_gain(history, finished):
    assert Evolutionary().finished([Island(None, None, tuple(history))]) == finished


def test_migrants_go_round_the_ring(instance):
    solver, decoder = Evolutionary(), ChromosomeDecoder(PalletOrder(instance.data))
    rngs = np.random.default_rng(0).spawn(3)
    before = [solver.generation(Island(rng), decoder, decoder) for rng in rngs]
    for at, island in enumerate(solver.migrate(before)):
        expected = [*before[at].population.costs[:98], *before[at - 1].population.costs[:2]]
        assert island.population.costs.tolist() == sorted(expected)


@pytest.mark.parametrize("islands", [1, 3])
@pytest.mark.parametrize("budget", [{"evaluations": 2}, {"evaluations": 900}, {"seconds": 600}])
def test_the_answer_does_not_depend_on_the_cores(instance, islands, budget):
    options = {"params": {"islands": islands}, **budget}
    alone, shared = (
        packbench.solve(instance, "evolutionary", workers=n, **options) for n in (1, 3)
    )
    assert (alone.plan, alone.evaluations) == (shared.plan, shared.evaluations)
    assert alone.evaluations <= budget.get("evaluations", math.inf)


@pytest.mark.parametrize(("islands", "items"), [(1, 2), (4, 4)])
def test_the_work_goes_to_the_workers(instance, islands, items):
    sizes = set()

    def mapper(function, batch):
        sizes.add(len(batch))
        return list(map(function, batch))

    Evolutionary(islands=islands).solve(instance.data, Context(Budget(600), 0, 2, mapper))
    assert sizes == {items}


def test_a_population_too_small_for_its_parents_is_refused(instance):
    with pytest.raises(packbench.InputError, match="population must be between 11"):
        packbench.solve(instance, "evolutionary", params={"population": 10})
