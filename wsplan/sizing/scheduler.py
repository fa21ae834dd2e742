"""The exact long-term rates of the max-sum-rate scheduler, which gives each sub-band to its best user."""

import math

import numpy as np
from scipy.special import gammainc, gammainccinv, gammaincinv

from wsplan.arrays import Floats
from wsplan.sizing.cell import CellLinks

NEGLECTED_TAIL = 1e-7


def place_rates_mbps(links: CellLinks, *, array_size: int, users: int) -> Floats:
    """The rate of a user at each place, among `users` - 1 others drawn at random; shape (places,).

    A user at place i has the SINR X = a_i G on a channel, with G ~ Gamma(M, 1). It beats one other user
    with the chance F(X), where F(x) = sum_j share_j P(M, x / a_j). So it gets

        bandwidth x sum over channels of E[log2(1 + X) F(X)^(K - 1)],

    which the trapezoid rule in ln x gives to about five digits. All places share one lattice of nodes, but
    each needs only the few dozen under its own density: the work does not grow with the array.
    """
    channels, places = links.mean_sinr.shape
    if not channels:
        return np.zeros(places)
    # ln G narrows as 1 / sqrt(M), and the best of K draws narrows further.
    step = 1 / (1.5 + math.sqrt(array_size * (1 + math.log(users))) + math.log(users))
    lowest = math.log(gammaincinv(array_size, NEGLECTED_TAIL))
    highest = math.log(gammainccinv(array_size, NEGLECTED_TAIL / users))
    log_sinr = np.log(links.mean_sinr)[..., None]
    node = np.floor((log_sinr + lowest) / step).astype(int) + np.arange(int((highest - lowest) / step) + 2)
    log_gain = node * step - log_sinr
    gain = np.exp(log_gain)
    chance = step * np.exp(array_size * log_gain - gain - math.lgamma(array_size))

    # F is the running sum of what each place adds to it from one node to the next.
    added = links.share[:, None] * np.diff(gammainc(array_size, gain), prepend=0.0)
    offset = node - node.min(axis=(1, 2), keepdims=True)
    width = int(offset.max()) + 1
    slot = offset + width * np.arange(channels)[:, None, None]
    beats_one = np.bincount(slot.ravel(), added.ravel(), channels * width).reshape(channels, width).cumsum(1)

    nats = chance * np.logaddexp(0.0, node * step) * beats_one.ravel()[slot] ** (users - 1)
    return links.bandwidth_mhz / math.log(2) * nats.sum(axis=(0, 2))


def user_rate_mbps(links: CellLinks, *, array_size: int, users: int) -> float:
    """Each user's rate over all positions and fading: bandwidth / K x sum of E[log2(1 + max_k SINR_k)]."""
    return float(links.share @ place_rates_mbps(links, array_size=array_size, users=users))
