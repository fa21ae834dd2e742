"""Plans on awkward ground, with awkward names, for the tests of exports."""

from dataclasses import replace
from functools import cache

import numpy as np
from pyproj import Transformer

from tests.maps import synthetic_region
from wsplan.placement.planner import Planner
from wsplan.radio.model import Model
from wsplan.region.geodesy import unwrap_lon
from wsplan.region.region import Region
from wsplan.region.sites import Site, SiteRules

NAMES = ("=1+1", "<b>x</b>", 'Zürich "north", 塔 & $[name]', "'@quoted")
GROUNDS = ("plain", "southern", "antimeridian", "rotated", "rotated antimeridian")
ROWS, COLS = 6, 7
HOLES = (9, 23, 41)


def region_on(ground):
    """A 6 x 7 map with three holes and a cell that has no channel."""
    lat, lon = {"plain": (40.4, -74.3), "southern": (-33.9, 18.4)}.get(ground, (-16.8, 179.9862))
    region = synthetic_region(3, ROWS, COLS, lat=lat, lon=lon)
    lat, lon = region.lat, unwrap_lon(region.lon, 0)
    if ground.startswith("rotated"):
        row, col = np.divmod(np.arange(ROWS * COLS), COLS)
        turned = (col - 3 + 1j * (row - 2.5)) * 500 * np.exp(1j * np.radians(25))
        centre = "+lat_0=-16.8 +lon_0=180" if "antimeridian" in ground else "+lat_0=64 +lon_0=20"
        to_degrees = Transformer.from_crs(f"+proj=aeqd {centre} +datum=WGS84", 4326, always_xy=True)
        lon, lat = to_degrees.transform(turned.real, turned.imag)
    keep = ~np.isin(np.arange(ROWS * COLS), HOLES)
    portable = region.portable[keep]
    portable[:, 0] = True
    portable[5] = False
    return Region(
        lat=lat[keep],
        lon=lon[keep],
        channels=region.channels,
        portable=portable,
        fixed=region.fixed[keep] & portable,
        population=region.population[keep],
        name="<i>Valley</i> & co",
        origin=("Synthetic <u>origin</u>",),
    )


@cache
def plan_on(ground="plain"):
    """One existing and three new stations, off the cell centres."""
    region = region_on(ground)
    sites = [
        Site(region.lat[cell] + 1e-4 / 3, region.lon[cell] - 1e-4 / 7, name)
        for cell, name in zip((0, 12, 26, 33), NAMES, strict=True)
    ]
    sites[1] = replace(sites[1], cost=1250.5, height_m=47.25)
    model = Model(array_size=4, threshold_mbps=3)
    return Planner(region, model, rules=SiteRules(existing=(sites[0],))).evaluate(sites[1:])
