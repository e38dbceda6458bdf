import numba
import numpy as np
import pytest

from packbench.solvers.kernels import simd


@pytest.mark.parametrize(("width", "element"), [(8, np.int32), (8, np.float64), (64, np.int16)])
def test_vectors_agree_with_numpy(width, element):
    load, broadcast = simd.loader(width), simd.broadcaster(width)

    @numba.njit
    def compute(rows, out):
        one, other = load(rows, 0), load(rows, 1)
        simd.store(out, 0, one * other - broadcast(rows[0, 0]))
        simd.store(out, width, simd.minimum(one, other) + simd.reverse(simd.maximum(one, other)))
        masks = simd.less_mask(one, other), simd.unequal_mask(one, other)
        return masks, simd.reduce_min(one), simd.reduce_sum(one)

    def lanes(mask):
        return [bool(mask >> lane & 1) for lane in range(width)]

    for seed in range(10):
        one, other = rows = np.random.default_rng(seed).integers(-5, 6, (2, width)).astype(element)
        out = np.zeros(2 * width, element)
        (less, unequal), least, total = compute(rows, out)
        assert list(out[:width]) == list(one * other - one[0])
        assert list(out[width:]) == list(np.minimum(one, other) + np.maximum(one, other)[::-1])
        assert (lanes(less), lanes(unequal)) == (list(one < other), list(one != other))
        assert (least, total) == (one.min(), one.sum())
