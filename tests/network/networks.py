"""Small networks for the busy-hour tests."""

from dataclasses import replace

import numpy as np

from tests.maps import synthetic_region
from wsplan.placement.planner import Planner
from wsplan.radio.model import Model
from wsplan.region.sites import Site

# With no outside interference and little loss, the network's own stations are all that limits it.
QUIET = Model(propagation="free-space", fixed_per_km2=0, array_size=4)


def network(region, cells, model=QUIET):
    """The plan with stations in these cells, and its link budget."""
    planner = Planner(region, model)
    return planner.evaluate([Site(region.lat[cell], region.lon[cell]) for cell in cells]), planner.links


def random_network(seed, stations, model=QUIET, **shape):
    region = synthetic_region(seed, **shape)
    usable = np.flatnonzero(region.free_for(model.device).any(axis=1))
    return network(region, np.random.default_rng(seed).choice(usable, stations, replace=False), model)


def open_region(rows=4, cols=6, channels=(22, 27), people=100.0):
    """Every channel free everywhere, and the same people in every cell."""
    region = synthetic_region(0, rows, cols, channels=channels)
    return replace(
        region, portable=np.ones_like(region.portable), fixed=None, population=np.full(len(region), people)
    )
