"""Plan TV white space networks.

Every name here keeps working in later releases. The submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from wsplan.version import __version__

if TYPE_CHECKING:
    from wsplan.api import evaluate, plan
    from wsplan.errors import UnreachableTargetError, WsplanError
    from wsplan.formats.region_reader import read_region
    from wsplan.placement.goal import Goal
    from wsplan.placement.plan import Plan, Station
    from wsplan.placement.planner import Planner
    from wsplan.radio.model import Model
    from wsplan.region.region import Region
    from wsplan.region.sites import Site, SiteRules

# Each is imported on first use, so that a command loads only what it needs.
_NAMES_BY_MODULE = {
    "api": ("evaluate", "plan"),
    "errors": ("UnreachableTargetError", "WsplanError"),
    "formats.region_reader": ("read_region",),
    "placement.goal": ("Goal",),
    "placement.plan": ("Plan", "Station"),
    "placement.planner": ("Planner",),
    "radio.model": ("Model",),
    "region.region": ("Region",),
    "region.sites": ("Site", "SiteRules"),
}

__all__ = [
    "Goal",
    "Model",
    "Plan",
    "Planner",
    "Region",
    "Site",
    "SiteRules",
    "Station",
    "UnreachableTargetError",
    "WsplanError",
    "__version__",
    "evaluate",
    "plan",
    "read_region",
]


def __getattr__(name: str) -> Any:
    for module, names in _NAMES_BY_MODULE.items():
        if name in names:
            return getattr(import_module(f"wsplan.{module}"), name)
    raise AttributeError(f"module 'wsplan' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
