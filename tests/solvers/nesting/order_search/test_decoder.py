from dataclasses import replace

import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

import packbench
from packbench.problems.nesting import Instance, Part, check
from packbench.solvers.nesting.geometry.poses import Arrangement
from packbench.solvers.nesting.order_search.base import completed
from packbench.solvers.nesting.order_search.criteria import CENTRE, LENGTH, Criterion
from packbench.solvers.nesting.order_search.decoder import Decoder
from packbench.solvers.nesting.order_search.shapes import CoveredPoses, on_strip

seeds = st.integers(0, 10**6)


def random_instance(rng, scale=1.0, offset=0.0):
    """Half of the parts are made of unit squares, which meet in exact fits."""
    parts = []
    for kind in range(rng.integers(2, 4)):
        if rng.random() < 0.5:
            columns = enumerate(rng.integers(1, 5, rng.integers(1, 4)))
            shape = shapely.union_all([shapely.box(x, 0, x + 1, top) for x, top in columns])
            ring = shapely.get_coordinates(shapely.orient_polygons(shape))[:-1]
        else:
            angles = (np.arange(6) + rng.uniform(0, 0.8, 6)) * np.pi / 3
            ring = rng.uniform(0.5, 2.4, (6, 1)) * np.column_stack((np.cos(angles), np.sin(angles)))
        rotations = ((0.0,), (0.0, 180.0), (0.0, 90.0, 33.0))[rng.integers(3)]
        parts.append(Part(f"p{kind}", rng.integers(1, 4), (ring + offset) * scale, (), rotations))
    spacing, margin = scale * rng.choice([0, 0, 0.5], 2)
    return Instance(scale * rng.integers(6, 10), tuple(parts), spacing, margin)


def random_order(instance, rng):
    quantities = [part.quantity for part in instance.parts]
    return rng.permutation(np.repeat(np.arange(len(quantities)), quantities))


def decoder(poses, criterion=Criterion.HYBRID, **options):
    parts = sum(part.quantity for part in poses.instance.parts)
    return Decoder(poses.shapes(list(poses.covers())), criterion, parts, **options)


def assert_same(first, second):
    assert first.poses.tolist() == second.poses.tolist()
    assert first.corners == pytest.approx(second.corners, abs=1e-6)


def assert_feasible(poses, arrangement):
    verdict = check(poses.instance, poses.layout(arrangement := on_strip(arrangement)))
    assert verdict.violations == ()
    assert verdict.objective == pytest.approx(poses.length(arrangement) + 2 * poses.instance.margin)


@pytest.mark.parametrize("criterion", Criterion)
@settings(max_examples=8)
@given(seed=seeds)
def test_it_agrees_with_the_plain_decoder(reference_decoder, criterion, seed):
    rng = np.random.default_rng(seed)
    poses = CoveredPoses(random_instance(rng))
    order = random_order(poses.instance, rng)
    assert_same(
        decoder(poses, criterion).decode(order), reference_decoder(poses, criterion).decode(order)
    )


def test_it_agrees_on_a_public_instance(reference_decoder, mirror):
    poses = CoveredPoses(packbench.load("nesting/paper#blaz").data)
    order = random_order(poses.instance, np.random.default_rng(0))
    assert_same(
        decoder(poses).decode(order), reference_decoder(poses, Criterion.HYBRID).decode(order)
    )


@settings(max_examples=80)
@given(seeds, st.sampled_from(Criterion), st.sampled_from([1e-4, 0.1, 1, 1e6]), st.booleans())
def test_layouts_are_feasible_at_any_scale_and_far_from_the_origin(seed, criterion, scale, far):
    rng = np.random.default_rng(seed)
    poses = CoveredPoses(random_instance(rng, scale, 1e7 * far))
    assert_feasible(poses, decoder(poses, criterion).decode(random_order(poses.instance, rng)))


@settings(max_examples=15)
@given(seeds)
def test_neither_earlier_orders_nor_full_tables_change_a_decoding(seed):
    rng = np.random.default_rng(seed)
    poses = CoveredPoses(random_instance(rng))
    used, cramped = decoder(poses), decoder(poses, rows=64)
    order = random_order(poses.instance, rng)
    for _ in range(4):
        rng.shuffle(order[rng.integers(len(order)) :])
        fresh = decoder(poses).decode(order)
        assert_same(used.decode(order), fresh)
        assert_same(cramped.decode(order), fresh)


def test_a_decoding_stops_at_its_deadline_and_goes_on_later():
    poses = CoveredPoses(packbench.load("nesting/samples#blouses", fields={"quantity": 30}).data)
    order = random_order(poses.instance, np.random.default_rng(0))
    interrupted = decoder(poses)
    assert len(interrupted.decode(order, deadline=0).poses) < len(order)
    assert_same(interrupted.decode(order), decoder(poses).decode(order))


@given(seeds)
def test_columns_finish_an_unfinished_layout(seed):
    rng = np.random.default_rng(seed)
    poses = CoveredPoses(random_instance(rng))
    order = random_order(poses.instance, rng)
    done = rng.integers(len(order))
    begun = Arrangement(*(column[:done] for column in decoder(poses).decode(order)[:2]))
    assert_feasible(poses, completed(poses, on_strip(begun), order[done:]))


def test_hybrid_changes_its_rule_half_way():
    assert Criterion.HYBRID.rules(4).tolist() == [CENTRE, CENTRE, LENGTH, LENGTH]


@settings(max_examples=15)
@given(seeds)
def test_each_criterion_wins_by_its_own_measure(seed):
    parts = random_instance(np.random.default_rng(seed)).parts[:2]
    poses = CoveredPoses(Instance(9, tuple(replace(part, quantity=1) for part in parts)))
    measures = []
    for criterion in ("min_convex_hull", "min_area", "min_length", "min_center_distance"):
        layout = poses.layout(
            on_strip(decoder(poses, Criterion(criterion)).decode(np.array([0, 1])))
        )
        shapes = [part.polygon(*pose) for part, (_, *pose) in zip(parts, layout, strict=True)]
        both = shapely.GeometryCollection(shapes)
        apart = shapely.distance(*shapely.centroid(shapely.envelope(shapes)))
        measures.append((both.convex_hull.area, both.envelope.area, both.bounds[2], apart))
    assert np.diagonal(measures) == pytest.approx(np.min(measures, axis=0))
