"""Positions and distances on the WGS84 ellipsoid."""

import numpy as np
from numpy.typing import ArrayLike

from wsplan.arrays import Floats

EQUATORIAL_RADIUS_M = 6_378_137.0
ECCENTRICITY_SQUARED = 6.694_379_990_14e-3


def earth_centred_m(lat: ArrayLike, lon: ArrayLike) -> Floats:
    """Earth-centred x, y, z of points on the ellipsoid, shape (..., 3).

    The chord between two such points is within 0.1% of the geodesic up to 950 km, at any latitude and
    across the antimeridian, so no projection has to be chosen.
    """
    lat_rad, lon_rad = np.broadcast_arrays(np.radians(lat), np.radians(lon))
    normal_m = EQUATORIAL_RADIUS_M / np.sqrt(1 - ECCENTRICITY_SQUARED * np.sin(lat_rad) ** 2)
    from_axis_m = normal_m * np.cos(lat_rad)
    z_m = normal_m * (1 - ECCENTRICITY_SQUARED) * np.sin(lat_rad)
    return np.stack([from_axis_m * np.cos(lon_rad), from_axis_m * np.sin(lon_rad), z_m], axis=-1)


def distances_m(from_m: Floats, to_m: Floats) -> Floats:
    """Chords between earth-centred points of shapes (a, 3) and (b, 3); shape (a, b)."""
    return np.sqrt(sum((from_m[:, axis, None] - to_m[None, :, axis]) ** 2 for axis in range(3)))


def metres_per_degree(lat: float) -> tuple[float, float]:
    """The length of one degree of latitude and of one degree of longitude."""
    flattening = 1 - ECCENTRICITY_SQUARED * np.sin(np.radians(lat)) ** 2
    arc_m = np.radians(EQUATORIAL_RADIUS_M) / np.sqrt(flattening)
    return float(arc_m * (1 - ECCENTRICITY_SQUARED) / flattening), float(arc_m * np.cos(np.radians(lat)))


def unwrap_lon(lon: ArrayLike, around: float) -> Floats:
    """The same longitudes, within 180 degrees of `around`. With 0 it gives the usual -180 to 180."""
    degrees = np.asarray(lon, dtype=float)
    return degrees - 360 * np.round((degrees - around) / 360)
