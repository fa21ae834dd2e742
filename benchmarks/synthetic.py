"""Synthetic maps of any size, alike in everything but their extent."""

import numpy as np
from scipy.ndimage import gaussian_filter

from wsplan import Region
from wsplan.region.geodesy import metres_per_degree

CHANNELS = (21, 22, 23, 24, 27, 30, 33, 35, 41, 47, 48, 50)
PITCH_M = 500
SOUTH, WEST = 40.0, -77.0


def synthetic_map(rows: int, cols: int) -> Region:
    """Twelve channels, each free on about 70% of the map in patches tens of kilometres wide, and towns."""
    rng = np.random.default_rng(0)

    def field(width_cells: float) -> np.ndarray:
        values = gaussian_filter(rng.standard_normal((rows, cols)), width_cells, mode="wrap").ravel()
        return (values - values.mean()) / values.std()

    row, col = np.divmod(np.arange(rows * cols), cols)
    lat_m, lon_m = metres_per_degree(SOUTH + rows * PITCH_M / 222_000)
    clearance = np.stack([field(12) for _ in CHANNELS], axis=1)
    return Region(
        lat=(SOUTH + row * PITCH_M / lat_m).round(6),
        lon=(WEST + col * PITCH_M / lon_m).round(6),
        channels=CHANNELS,
        portable=clearance > -0.52,
        fixed=clearance > 0.7,
        population=np.round(np.exp(3 + 1.2 * field(3))),
        name=f"synthetic {rows} x {cols}",
    )
