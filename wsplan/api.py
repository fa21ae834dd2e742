"""One-call forms of the jobs that take several steps inside the package."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from wsplan.formats.atomic import write_atomic
from wsplan.formats.channel_plan import channel_plan_csv
from wsplan.formats.region_writer import region_csv
from wsplan.network import busy_hour as busy_network
from wsplan.network.result import BusyHour
from wsplan.network.settings import BusyHourSettings
from wsplan.placement.goal import Goal
from wsplan.placement.plan import Plan
from wsplan.placement.planner import Planner
from wsplan.progress import Progress, silent
from wsplan.radio.model import Model
from wsplan.region.region import Region
from wsplan.region.sites import Site, SiteRules

if TYPE_CHECKING:
    from shapely import Geometry

    from wsplan.terrain.terrain import Terrain


def plan(
    region: Region,
    *,
    stations: int | None = None,
    target_mbps: float | None = None,
    target_coverage: float | None = None,
    budget: float | None = None,
    method: Literal["best", "greedy", "uniform", "clustering", "convex"] = "best",
    objective: Literal["rate", "coverage"] = "rate",
    model: Model | None = None,
    existing: Sequence[Site] = (),
    candidates: Sequence[Site] | None = None,
    exclude: "Geometry | None" = None,
    terrain: "Terrain | None" = None,
    progress: Progress = silent,
) -> Plan:
    """Place new stations, for exactly one of `stations`, `target_mbps`, `target_coverage` and `budget`.

    To make several plans on one region, keep a `Planner`: it reuses its work.
    """
    goal = Goal(
        stations=stations,
        target_mbps=target_mbps,
        target_coverage=target_coverage,
        budget=budget,
        method=method,
        objective=objective,
    )
    rules = SiteRules(
        existing=tuple(existing),
        candidates=None if candidates is None else tuple(candidates),
        exclude=exclude,
    )
    return Planner(region, model, rules=rules, terrain=terrain).plan(goal, progress)


def evaluate(
    region: Region, sites: Sequence[Site], *, model: Model | None = None, terrain: "Terrain | None" = None
) -> Plan:
    """Score stations at given sites."""
    return Planner(region, model, terrain=terrain).evaluate(sites)


def busy_hour(
    plan: Plan, settings: BusyHourSettings | None = None, *, terrain: "Terrain | None" = None
) -> BusyHour:
    """Give the stations their channels and share them among users. Pass the plan's terrain file, if any."""
    links = Planner(plan.region, plan.model, terrain=terrain).links
    return busy_network.busy_hour(plan, settings or BusyHourSettings(), links=links)


def export_channel_plan(busy: BusyHour, path: str | Path) -> None:
    """Write each station's channels and load as CSV, atomically."""
    write_atomic(path, channel_plan_csv(busy))


def save_region(region: Region, path: str | Path) -> None:
    """Write a region CSV, atomically."""
    write_atomic(path, region_csv(region))
