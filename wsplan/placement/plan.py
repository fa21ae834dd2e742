"""A scored placement."""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from wsplan.arrays import Bools, Floats, Ints
from wsplan.placement.goal import Goal
from wsplan.radio.model import Model
from wsplan.region.region import Region
from wsplan.region.sites import DEFAULT_SITE_COST, Site


@dataclass(frozen=True, kw_only=True)
class Station(Site):
    """A site in a plan, with what it contributes. It can be passed wherever a `Site` is taken."""

    order: int
    """Counted from 1, existing stations first."""
    existing: bool
    cell: int
    channels: tuple[int, ...]
    """Free at the site for the station's device class."""
    people_served: float
    """People for whom it is the strongest station, covered or not; cells, where the map has no people."""
    marginal_gain_mbps: float
    """What it adds to the mean rate of the stations before it."""

    @property
    def display_name(self) -> str:
        return self.name or f"Station {self.order}"


@dataclass(frozen=True, eq=False, kw_only=True)
class Plan:
    """Stations, and the rate that they give one user alone in the network in each cell."""

    region: Region
    model: Model
    stations: tuple[Station, ...]
    cell_rate_mbps: Floats
    serving_station: Ints
    """For each cell, the index in `stations` of the one that alone gives it most; -1 if none reaches it."""
    goal: Goal | None = None
    """None for given sites that were only evaluated."""
    upper_bound_mbps: float | None = None
    """No placement within the same rules, and of the same count or budget, has a higher mean rate."""
    stopped_early: bool = False
    """The search reached its work limit while it could still have improved the plan."""
    terrain_name: str | None = None
    """The terrain that the rates take into account."""
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        numbers = f"{self.mean_rate_mbps:.2f} Mbps, {self.coverage:.1%} covered"
        return f"Plan({len(self.stations)} stations, {numbers})"

    @property
    def mean_rate_mbps(self) -> float:
        return float(self.region.weight @ self.cell_rate_mbps)

    @property
    def median_rate_mbps(self) -> float:
        return self.rate_percentile_mbps(50)

    @property
    def p5_rate_mbps(self) -> float:
        return self.rate_percentile_mbps(5)

    def rate_percentile_mbps(self, percent: float) -> float:
        """The rate that this percentage of the people do not exceed."""
        return float(
            np.percentile(self.cell_rate_mbps, percent, weights=self.region.weight, method="inverted_cdf")
        )

    @property
    def covered(self) -> Bools:
        return self.cell_rate_mbps >= self.model.threshold_mbps

    @property
    def coverage(self) -> float:
        """The share of people, 0-1, whose rate reaches the model's threshold."""
        return self.coverage_at(self.model.threshold_mbps)

    def coverage_at(self, threshold_mbps: float) -> float:
        return share_of_people(self.region, self.cell_rate_mbps >= threshold_mbps)

    @property
    def cost(self) -> float:
        """What the new stations cost."""
        costs = (station.cost for station in self.stations if not station.existing)
        return math.fsum(DEFAULT_SITE_COST if cost is None else cost for cost in costs)

    @property
    def share_of_best(self) -> float | None:
        """The plan's mean rate is at least this share of the best possible."""
        return self.mean_rate_mbps / self.upper_bound_mbps if self.upper_bound_mbps else None

    def with_threshold(self, threshold_mbps: float) -> Self:
        """The same stations and rates, with coverage counted from another threshold."""
        return replace(self, model=self.model.replace(threshold_mbps=threshold_mbps))


def share_of_people(region: Region, cells: Bools) -> float:
    """The weight of some cells, without the sum's rounding errors: 18 people of 20 meet a target of 0.9."""
    inside, outside = float(region.weight[cells].sum()), float(region.weight[~cells].sum())
    return float(f"{inside / (inside + outside):.13g}")
