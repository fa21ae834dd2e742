"""Who is protected where: the free channels of each cell, and why the others are blocked."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from wsplan.arrays import Bools, Floats
from wsplan.progress import Progress, silent
from wsplan.spectrum.rules import DEVICES, Observatory, RuleSet, Separation, adjacent_channels
from wsplan.spectrum.transmitters import Transmitter
from wsplan.spectrum.zones import Zone

Cause = Literal["tv", "land-mobile", "radio-astronomy", "not-permitted"]


@dataclass(frozen=True)
class Limit:
    """A class of device may not use these channels within this distance of a zone."""

    device: str
    channels: tuple[int, ...]
    separation_km: float
    adjacent: bool = False


@dataclass(frozen=True, eq=False)
class Incumbent:
    """A user of the band that white space devices must protect."""

    cause: Cause
    name: str
    channel: int | None
    """None where every channel is protected."""
    zone: Zone
    limits: tuple[Limit, ...]
    transmitter: Transmitter | None = None

    @property
    def reach_km(self) -> float:
        """The farthest from its point that it blocks anything."""
        return self.zone.extent_km + max((limit.separation_km for limit in self.limits), default=0)


@dataclass(frozen=True)
class Block:
    """One reason why a class of device may not use a channel at a place."""

    device: str
    channel: int
    cause: Cause
    reason: str
    """In words."""
    incumbent: Incumbent | None = None
    separation_km: float = 0.0


def tv_incumbent(transmitter: Transmitter, rules: RuleSet, *, fixed_haat_m: float) -> Incumbent:
    if transmitter.contour is None:
        zone = Zone(transmitter.lat, transmitter.lon, transmitter.radius_km)
    else:
        zone = Zone(transmitter.lat, transmitter.lon, ring=transmitter.contour)
    separations = {device: rules.from_contour(device, fixed_haat_m=fixed_haat_m) for device in DEVICES}
    limits = tuple(_limits(transmitter.channel, separations, rules))
    return Incumbent("tv", transmitter.call_sign, transmitter.channel, zone, limits, transmitter)


def incumbents_by_rule(rules: RuleSet) -> Iterator[Incumbent]:
    """The land-mobile metros and the observatories, which the rules themselves name."""
    for metro in rules.metros:
        for channel in metro.channels:
            limits = tuple(_limits(channel, dict.fromkeys(DEVICES, rules.land_mobile), rules))
            yield Incumbent("land-mobile", metro.name, channel, Zone(metro.lat, metro.lon), limits)
    limits = tuple(
        Limit(device, tuple(sorted(rules.permitted[device])), rules.observatory_km) for device in DEVICES
    )
    for observatory in rules.observatories:
        yield Incumbent("radio-astronomy", observatory.name, None, _observatory_zone(observatory), limits)


def free_channels(
    position_m: Floats, incumbents: Sequence[Incumbent], rules: RuleSet, progress: Progress = silent
) -> dict[str, Bools]:
    """For each class of device, where each of `rules.channels` is free; shape (positions, channels)."""
    column_of = {channel: column for column, channel in enumerate(rules.channels)}
    free = {
        device: np.tile([[channel in rules.permitted[device]] for channel in column_of], len(position_m))
        for device in DEVICES
    }
    for done, incumbent in enumerate(incumbents):
        progress(done / len(incumbents), "Applying the rules")
        near = np.flatnonzero(incumbent.zone.distance_km(position_m) <= incumbent.reach_km)
        for limit in incumbent.limits:
            columns = np.array([column_of[channel] for channel in limit.channels])
            still_free = near[free[limit.device][np.ix_(columns, near)].any(axis=0)]
            blocked = still_free[incumbent.zone.within(position_m[still_free], limit.separation_km)]
            free[limit.device][np.ix_(columns, blocked)] = False
    return {device: by_channel.T for device, by_channel in free.items()}


def blocks_at(position_m: Floats, incumbents: Iterable[Incumbent], rules: RuleSet) -> list[Block]:
    """Every reason that holds at one position, by class and channel; the deepest intrusion comes first."""
    ranked = [
        (0.0, Block(device, channel, "not-permitted", f"Not open to {device} devices under {rules.name}"))
        for device in DEVICES
        for channel in range(rules.channels[0], rules.channels[-1] + 1)
        if channel not in rules.permitted[device]
    ]
    for incumbent in incumbents:
        outside_km = incumbent.zone.outside_km(position_m)
        for limit in incumbent.limits:
            if outside_km <= limit.separation_km:
                reason = _reason(incumbent, limit, outside_km)
                ranked += [
                    (
                        outside_km - limit.separation_km,
                        Block(limit.device, channel, incumbent.cause, reason, incumbent, limit.separation_km),
                    )
                    for channel in limit.channels
                ]
    ranked.sort(key=lambda entry: (DEVICES.index(entry[1].device), entry[1].channel, entry[0]))
    # The FCC lists some transmitters twice, under two services.
    return list({(block.device, block.channel, block.reason): block for _, block in ranked}.values())


def _limits(channel: int, separations: dict[str, Separation], rules: RuleSet) -> Iterator[Limit]:
    for device, separation in separations.items():
        if channel in rules.permitted[device]:
            yield Limit(device, (channel,), separation.co_channel_km)
        beside = tuple(other for other in adjacent_channels(channel) if other in rules.permitted[device])
        if beside and separation.adjacent_km is not None:
            yield Limit(device, beside, separation.adjacent_km, adjacent=True)


def _observatory_zone(observatory: Observatory) -> Zone:
    if observatory.extent_deg is None:
        return Zone(observatory.lat, observatory.lon)
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)]) * observatory.extent_deg[::-1] / 2
    return Zone(observatory.lat, observatory.lon, ring=np.add(corners, (observatory.lon, observatory.lat)))


def _reason(incumbent: Incumbent, limit: Limit, outside_km: float) -> str:
    needed = f"{limit.separation_km:g} km needed"
    if incumbent.cause == "radio-astronomy":
        return f"Radio astronomy: {max(outside_km, 0):.1f} km from the {incumbent.name}, {needed}"
    on_channel = f"on {'adjacent ' if limit.adjacent else ''}channel {incumbent.channel}"
    if incumbent.cause == "land-mobile":
        return f"Land-mobile radio {on_channel}: {outside_km:.1f} km from {incumbent.name}, {needed}"
    contour = "estimated contour" if incumbent.zone.ring is None else "supplied contour"
    if outside_km <= 0:
        return f"{incumbent.name} {on_channel}: {-outside_km:.1f} km inside its {contour}"
    return f"{incumbent.name} {on_channel}: {outside_km:.1f} km outside its {contour}, {needed}"
