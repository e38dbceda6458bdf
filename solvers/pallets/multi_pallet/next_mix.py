"""Chooses the mix of pallets that a search tries to load next."""

from collections import Counter

import numpy as np

from packbench.solvers.kernels.arrays import IntArray
from packbench.solvers.pallets.multi_pallet.state import MultiPalletState

# Random exchanges of pallets that are weighed for one target, and the most pallets in one.
_EXCHANGES, _LARGEST_EXCHANGE = 300, 4
# Each failure leaves a mix this share of its promise. Lower moves on sooner to tighter ones.
_PERSISTENCE = 0.9


class MixChooser:
    def __init__(self, state: MultiPalletState) -> None:
        self._state = state
        self._failures: Counter[bytes] = Counter()

    def near(self, start: IntArray, below: float) -> IntArray | None:
        """Returns the roomiest mix that costs less than `below`, and is close to `start`."""
        state, order, rng = self._state, self._state.order, self._state.run.rng
        types, draws = len(start), _EXCHANGES if len(start) > 1 else 20
        start = np.minimum(start, order.supply)
        mixes, rows = np.tile(start, (draws, 1)), np.arange(draws)
        removed = rng.integers(_LARGEST_EXCHANGE + 1, size=draws)
        added = rng.integers(removed + 2)
        for turn in range(_LARGEST_EXCHANGE + 1):
            mixes[rows, (rng.random(mixes.shape) * (mixes > 0)).argmax(axis=1)] -= turn < removed
            mixes[rows, rng.integers(types, size=draws)] += turn < added
        mixes = np.vstack((mixes, start, start - np.eye(types, dtype=np.int64)))
        if state.plan is None and (order.supply < order.quantities.sum()).all():
            mixes = np.vstack((mixes, order.supply))
        mixes = mixes[((mixes >= 0) & (mixes <= order.supply)).all(axis=1)]
        mixes = mixes[mixes @ order.costs < below * (1 - 1e-12)]
        mixes = mixes[state.requirements.met_by(mixes)]
        if not len(mixes):
            return None
        demand = order.sizes @ order.quantities.astype(float)
        room = (mixes @ (order.capacities[demand > 0] / demand[demand > 0, None]).T).min(axis=1)
        failures = np.array([self._failures[mix.tobytes()] for mix in mixes])
        best: IntArray = mixes[(np.log(room - 1 + 1e-3) + failures * np.log(_PERSISTENCE)).argmax()]
        return best

    def fail(self, mix: IntArray) -> None:
        self._failures[mix.tobytes()] += 1
