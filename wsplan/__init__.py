"""Plan TV white space networks.

Every name here keeps working in later releases. The submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wsplan.version import __version__

if TYPE_CHECKING:
    from wsplan.api import busy_hour, evaluate, export_channel_plan, plan, save_region
    from wsplan.errors import UnreachableTargetError, WsplanError
    from wsplan.formats.export import export
    from wsplan.formats.polygon_reader import read_polygons
    from wsplan.formats.project import Project, read_project, save_project
    from wsplan.formats.region_reader import read_region
    from wsplan.formats.site_reader import read_sites
    from wsplan.formats.terrain_reader import read_terrain
    from wsplan.network.result import BusyHour
    from wsplan.network.settings import BusyHourSettings
    from wsplan.placement.goal import Goal
    from wsplan.placement.plan import Plan, Station
    from wsplan.placement.planner import Planner
    from wsplan.placement.scenario import Scenario, rate_difference_mbps
    from wsplan.radio.model import Model
    from wsplan.region.region import Region
    from wsplan.region.sites import Site, SiteRules
    from wsplan.samples import load_sample
    from wsplan.sizing.design import size_array
    from wsplan.sizing.problem import ArrayProblem
    from wsplan.spectrum.build import build_map

# Each is imported on first use, so that a command loads only what it needs.
_NAMES_BY_MODULE = {
    "api": ("busy_hour", "evaluate", "export_channel_plan", "plan", "save_region"),
    "errors": ("UnreachableTargetError", "WsplanError"),
    "formats.export": ("export",),
    "formats.polygon_reader": ("read_polygons",),
    "formats.project": ("Project", "read_project", "save_project"),
    "formats.region_reader": ("read_region",),
    "formats.site_reader": ("read_sites",),
    "formats.terrain_reader": ("read_terrain",),
    "network.result": ("BusyHour",),
    "network.settings": ("BusyHourSettings",),
    "placement.goal": ("Goal",),
    "placement.plan": ("Plan", "Station"),
    "placement.planner": ("Planner",),
    "placement.scenario": ("Scenario", "rate_difference_mbps"),
    "radio.model": ("Model",),
    "region.region": ("Region",),
    "region.sites": ("Site", "SiteRules"),
    "samples": ("load_sample",),
    "sizing.design": ("size_array",),
    "sizing.problem": ("ArrayProblem",),
    "spectrum.build": ("build_map",),
}

__all__ = [
    "ArrayProblem",
    "BusyHour",
    "BusyHourSettings",
    "Goal",
    "Model",
    "Plan",
    "Planner",
    "Project",
    "Region",
    "Scenario",
    "Site",
    "SiteRules",
    "Station",
    "UnreachableTargetError",
    "WsplanError",
    "__version__",
    "build_map",
    "busy_hour",
    "evaluate",
    "export",
    "export_channel_plan",
    "load_sample",
    "plan",
    "rate_difference_mbps",
    "read_polygons",
    "read_project",
    "read_region",
    "read_sites",
    "read_terrain",
    "save_project",
    "save_region",
    "size_array",
]


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"wsplan.{module}"), name)
    raise AttributeError(f"module 'wsplan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
