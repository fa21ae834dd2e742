"""Small maps for tests."""

from pathlib import Path

import numpy as np

from wsplan.formats.region_reader import read_region
from wsplan.region.geodesy import metres_per_degree
from wsplan.region.region import Region
from wsplan.resources import SAMPLE_DIR

FIXTURES = Path(__file__).parent / "fixtures"
PUBLIC_DATA = Path(__file__).parents[2] / "shared" / "data"


def six_by_six():
    return read_region(FIXTURES / "six_by_six.csv")


def sample(name):
    return read_region(SAMPLE_DIR / f"{name}.csv")


def synthetic_region(seed, rows=5, cols=5, *, channels=(22, 27, 47), pitch_m=500, lat=40.4, lon=-74.3):
    """A seeded map with patchy channels and uneven people."""
    rng = np.random.default_rng(seed)
    row, col = np.divmod(np.arange(rows * cols), cols)
    lat_m, lon_m = metres_per_degree(lat)
    portable = rng.random((rows * cols, len(channels))) < 0.65
    return Region(
        lat=lat + row * pitch_m / lat_m,
        lon=lon + col * pitch_m / lon_m,
        channels=tuple(channels),
        portable=portable,
        fixed=portable & (rng.random(portable.shape) < 0.4),
        population=np.ceil(rng.lognormal(3, 1, rows * cols)),
        name=f"synthetic {seed}",
    )
