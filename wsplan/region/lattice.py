"""Finding the grid behind a set of cell centres."""

import numpy as np

from wsplan.arrays import Floats, Ints
from wsplan.errors import WsplanError
from wsplan.region.geodesy import unwrap_lon
from wsplan.region.grid import Grid


def infer_grid(lat: Floats, lon: Floats) -> Grid:
    """The grid on which the points lie, from their coordinates alone."""
    lon = unwrap_lon(lon, float(lon[0]))
    row, col = _steps(lat), _steps(lon)
    if row.max() == 0 or col.max() == 0:
        raise WsplanError("The cells lie on one line. Give a map with at least two rows and two columns.")
    terms = np.stack([np.ones(len(row)), row - row.max() / 2, col - col.max() / 2], axis=-1)
    coefficients = np.linalg.lstsq(terms, np.stack([lat, lon], axis=-1))[0]
    return Grid(row, col, ((0, 0), (1, 0), (0, 1)), coefficients)


def _steps(degrees: Floats) -> Ints:
    levels, level_of_point = np.unique(degrees.round(7), return_inverse=True)
    gaps = np.diff(levels)
    steps = np.round(gaps / np.median(gaps)) if len(gaps) else gaps
    return np.concatenate([[0], np.cumsum(steps)]).astype(np.int64)[level_of_point]
