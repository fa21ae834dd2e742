"""One-call forms of planning and evaluating."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal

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
