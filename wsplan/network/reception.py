"""What every cell receives from its own station and from the others, one station at a time."""

import math
from collections.abc import Iterator

import numpy as np

from wsplan.arrays import Bools, Floats, Ints
from wsplan.network import integral
from wsplan.network.traffic import Traffic
from wsplan.progress import Progress, silent, stage
from wsplan.radio.fading import single_link_nats
from wsplan.radio.links import LinkBudget
from wsplan.region.sites import SiteArray

EXACT_INTERFERERS = 4
_LINKS_PER_BLOCK = 2_000_000
_LINKS_PER_INTEGRAL = 4096


def station_powers(
    links: LinkBudget, sites: SiteArray, progress: Progress, activity: str
) -> Iterator[tuple[int, Floats]]:
    """Each station with the mean power of one of its elements over noise and outside interference.

    The power has the shape (cells, channels). Only a few stations are held at a time.
    """
    per_watt = (1 / (links.interference_w + links.noise_w)).astype(np.float32)
    block = max(1, _LINKS_PER_BLOCK // max(per_watt.size, 1))
    for start in range(0, len(sites), block):
        progress(start / len(sites), activity)
        powers = links.received_w(sites[start : start + block]).astype(np.float32, copy=False) * per_watt
        yield from enumerate(powers, start)


def hand_over(
    links: LinkBudget, sites: SiteArray, assigned: Bools, serving: Ints, progress: Progress = silent
) -> Ints:
    """`serving`, with each cell that shares no channel with its station moved to the best one that does."""
    reached = np.flatnonzero(serving >= 0)
    stranded = reached[~(assigned[serving[reached]] & links.region.portable[reached]).any(axis=1)]
    if not stranded.size:
        return serving
    serving = serving.copy()
    serving[stranded] = -1
    best_nats = np.zeros(len(stranded))
    for station, power in station_powers(links, sites, progress, "Handing users over"):
        signal = power[stranded][:, assigned[station]]
        nats = single_link_nats(signal, array_size=links.model.array_size).sum(axis=1)
        serving[stranded[nats > best_nats]] = station
        best_nats = np.maximum(best_nats, nats)
    return serving


class _Interferers:
    """For each link, its strongest interferers one by one, and the mean and variance of all the rest."""

    def __init__(self, links: int) -> None:
        self.power = np.zeros((EXACT_INTERFERERS, links), np.float32)
        self.activity = np.zeros((EXACT_INTERFERERS, links), np.float32)
        self.rest_mean = np.zeros(links, np.float32)
        self.rest_variance = np.zeros(links, np.float32)

    def add(self, power: Floats, activity: Floats) -> None:
        """Count one more station. Both arrays are overwritten."""
        ranked = np.flatnonzero(power > self.power[-1])
        moving_power, moving_activity = power[ranked], activity[ranked]
        for kept_power, kept_activity in zip(self.power, self.activity, strict=True):
            held_power, held_activity = kept_power[ranked], kept_activity[ranked]
            stronger = moving_power > held_power
            kept_power[ranked] = np.maximum(moving_power, held_power)
            kept_activity[ranked] = np.where(stronger, moving_activity, held_activity)
            moving_power = np.minimum(moving_power, held_power)
            moving_activity = np.where(stronger, held_activity, moving_activity)
        power[ranked], activity[ranked] = moving_power, moving_activity
        mean = power * activity
        self.rest_mean += mean
        self.rest_variance += mean * power * (2 - activity)

    def factor(self, which: Ints, z: Floats) -> Floats:
        factor = integral.crowd_factor(self.rest_mean[which], self.rest_variance[which], z)
        for power, activity in zip(self.power, self.activity, strict=True):
            factor *= integral.interferer_factor(power[which], activity[which], z)
        return factor


def link_rates_mbps(
    links: LinkBudget, sites: SiteArray, assigned: Bools, traffic: Traffic, progress: Progress = silent
) -> tuple[Floats, Floats]:
    """Each cell's rate during its own turn: with the other stations' interference, and without it."""
    cells, channels = traffic.user_channels.shape
    signal = np.zeros((cells, channels), np.float32)
    interferers = _Interferers(signal.size)
    activity = (traffic.activity * assigned).astype(np.float32)
    for station, power in station_powers(links, sites, stage(progress, 0, 0.8), "Adding up interference"):
        own = np.flatnonzero(traffic.serving == station)
        signal[own] = power[own] * assigned[station]
        if activity[station].any():
            power *= activity[station] > 0
            power[own] = 0
            interferers.add(power.ravel(), np.tile(activity[station], cells))

    array_size = links.model.array_size
    nats, quiet_nats = np.zeros(signal.size), np.zeros(signal.size)
    in_use = np.flatnonzero(signal)
    for start in range(0, len(in_use), _LINKS_PER_INTEGRAL):
        progress(0.8 + 0.2 * start / len(in_use), "Working out rates")
        which = in_use[start : start + _LINKS_PER_INTEGRAL]
        wanted = signal.ravel()[which]
        strongest = max(array_size * float(wanted.max()), float(interferers.power[0, which].max()))
        z = integral.nodes(strongest).astype(np.float32)
        terms = integral.signal_terms(wanted, z, array_size=array_size)
        quiet_nats[which] = terms.sum(axis=1)
        nats[which] = (terms * interferers.factor(which, z)).sum(axis=1)
    mbps_per_nat = links.bandwidth_mhz / math.log(2)
    return (
        mbps_per_nat * nats.reshape(cells, channels).sum(axis=1),
        mbps_per_nat * quiet_nats.reshape(cells, channels).sum(axis=1),
    )
