"""Builds a first order, with the fewest paint batches that the limit allows."""

import numpy as np

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.sequencing.evaluation.arrays import Cars
from packbench.solvers.sequencing.evaluation.encoding import DayEncoding


def batch_counts(encoding: DayEncoding) -> IntArray:
    """Returns how many batches each colour has in an order with the fewest batches."""
    paint = encoding.arrays.paint
    cars = np.bincount(paint.colour[: encoding.size])
    batches = -(-cars // (paint.limit or encoding.size))
    if paint.hard:
        # The commonest colour needs a batch of another between each two of its own.
        missing = 2 * batches.max() - 1 - batches.sum()
        spare = np.where(np.arange(len(cars)) == batches.argmax(), 0, cars - batches)
        batches += np.clip(missing - (spare.cumsum() - spare), 0, spare)
    return batches


def fewest_batches(encoding: DayEncoding, rng: np.random.Generator) -> Cars:
    """Returns a feasible order, which goes on with the previous day's colour where it can."""
    arrays, batches = encoding.arrays, batch_counts(encoding)
    colours = arrays.paint.colour[: encoding.size]
    # Dealt to every other place, commonest colour first, two batches of a colour meet only if it
    # has more than half of them, which a hard limit rules out.
    commonest = np.argsort(-batches, kind="stable")
    places = np.concatenate((np.arange(0, batches.sum(), 2), np.arange(1, batches.sum(), 2)))
    run_colours = np.repeat(commonest, batches[commonest])[places.argsort()]
    if not arrays.paint.hard or run_colours[0] != run_colours[-1]:
        previous = arrays.paint.colour[encoding.blank_row[arrays.first - 1]]
        run_colours = np.roll(run_colours, -int((run_colours == previous).argmax()))
    shuffled = rng.permutation(encoding.size).astype(np.uint32)
    by_colour = shuffled[np.argsort(colours[shuffled], kind="stable")]
    cars, own = np.bincount(colours), colours[by_colour]
    rank = np.arange(encoding.size) - (cars.cumsum() - cars)[own]
    batch = (batches.cumsum() - batches)[own] + rank % batches[own]
    return by_colour[np.argsort(np.argsort(run_colours, kind="stable")[batch], kind="stable")]
