"""What a search maximises: a sum over people of some function of their rate."""

from dataclasses import dataclass

import numpy as np

from wsplan.arrays import Floats

# Small enough not to outvote the main term, and large enough to survive float32.
TIE_BREAK = 1e-4


@dataclass(frozen=True)
class MeanRate:
    """The rate itself."""

    def value(self, rate_mbps: Floats) -> Floats:
        return rate_mbps

    def gain(self, rate_mbps: Floats, extra_mbps: Floats) -> Floats:
        return extra_mbps


@dataclass(frozen=True)
class CappedRate:
    """min(rate, threshold): monotone and submodular, so greedy's guide to coverage.

    Once everyone is covered, the rate decides.
    """

    threshold_mbps: float

    def value(self, rate_mbps: Floats) -> Floats:
        return np.minimum(rate_mbps, self.threshold_mbps) + TIE_BREAK * rate_mbps

    def gain(self, rate_mbps: Floats, extra_mbps: Floats) -> Floats:
        return np.minimum(extra_mbps, np.maximum(self.threshold_mbps - rate_mbps, 0)) + TIE_BREAK * extra_mbps


@dataclass(frozen=True)
class Covered:
    """1 at the threshold and above. A cell just under it earns `near_miss`, which gives a search a slope."""

    threshold_mbps: float
    near_miss: float = 0.0

    def value(self, rate_mbps: Floats) -> Floats:
        share = rate_mbps / self.threshold_mbps
        under = np.minimum(share, 1)
        return np.where(share >= 1, 1, self.near_miss * under * under * under) + TIE_BREAK * under

    def gain(self, rate_mbps: Floats, extra_mbps: Floats) -> Floats:
        return self.value(rate_mbps + extra_mbps) - self.value(rate_mbps)


Objective = MeanRate | CappedRate | Covered
