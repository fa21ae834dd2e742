"""Shaded relief, to draw under a map."""

import numpy as np

from wsplan.arrays import Floats
from wsplan.region.geodesy import metres_per_degree
from wsplan.terrain.terrain import Terrain

LEVEL_SHADE = float(np.sqrt(0.5))
"""The brightness of level ground, under a sun 45 degrees up in the north-west."""
EXAGGERATION = 2.0


def hillshade(terrain: Terrain, lat: Floats, lon: Floats) -> Floats:
    """Brightness from 0 to 1 at each pixel of an image; `lat` and `lon` are (height, width), any way up."""
    heights = terrain.heights
    lat_m, lon_m = metres_per_degree(float(np.mean(lat)))
    # Slopes span a whole pixel where pixels are coarser than the posts, which keeps the image from sparkling.
    pixel_m = np.sqrt(np.ptp(lat) * lat_m * np.ptp(lon) * lon_m / np.broadcast(lat, lon).size)
    reach_m = max(heights.resolution_m, pixel_m / 2)
    north, east = reach_m / lat_m, reach_m / lon_m
    rise_north = (heights.at(lat + north, lon) - heights.at(lat - north, lon)) * EXAGGERATION / (2 * reach_m)
    rise_east = (heights.at(lat, lon + east) - heights.at(lat, lon - east)) * EXAGGERATION / (2 * reach_m)
    lit = (LEVEL_SHADE + (rise_east - rise_north) / 2) / np.sqrt(1 + rise_east**2 + rise_north**2)
    return np.where(np.isnan(terrain.elevation_m(lat, lon)), LEVEL_SHADE, np.clip(lit, 0, 1))
