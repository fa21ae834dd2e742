"""Finding the grid behind a set of cell centres."""

import numpy as np

from wsplan.arrays import Floats, Ints
from wsplan.errors import WsplanError
from wsplan.region.geodesy import metres_per_degree, unwrap_lon
from wsplan.region.grid import Grid
from wsplan.region.lattice_search import design_matrix, powers_up_to, search_lattice, thinned

MAX_CELLS = 250_000
MAX_RASTER_CELLS = 4_000_000
"""Rows times columns. Maps and convolutions are laid out on that raster, holes included."""
LONE_CELL_PITCH_M = 500.0

_MAX_DEGREE = 6
# How far a point may lie from its cell's centre, in cells. A few points fit some lattice by chance, so
# they get only the tight limit, plus what rounding explains.
_TIGHT_CELLS, _LOOSE_CELLS = 0.02, 0.3
_FEW_POINTS = 12


class NotAGridError(WsplanError):
    """The points lie on no grid. If all but a few do, `strays` holds the indices of those few."""

    def __init__(self, strays: tuple[int, ...] = ()) -> None:
        super().__init__(
            "The cell centres do not lie on a regular grid, one to a cell. "
            "Save them as a CSV and read that, which grids scattered points."
        )
        self.strays = strays


def infer_grid(lat: Floats, lon: Floats) -> Grid:
    """The grid on which the points lie, from their coordinates alone.

    It may be regular in degrees or in any projection, with oblong cells, holes and rounded coordinates.
    A single row or column gets square cells, and a single cell a side of 500 m.
    """
    degrees = np.stack([lat, unwrap_lon(lon, float(lon[0]))], axis=-1).astype(float)
    rounding = _rounding(degrees)
    in_degrees = _regular_in_degrees(degrees, rounding)
    if in_degrees is not None and is_connected(in_degrees):
        return _within_limits(in_degrees)
    try:
        return _within_limits(_regular_in_a_projection(degrees, rounding))
    except NotAGridError as error:
        if error.strays or in_degrees is None or _could_be_chance(in_degrees, rounding):
            raise
        return _within_limits(in_degrees)


def offset_cells(grid: Grid, lat: Floats, lon: Floats) -> Floats:
    """How far each point lies from its cell's centre, along the rows or the columns, in cells."""
    centre_lat, centre_lon = grid.lat_lon(grid.row, grid.col)
    offset = np.stack([lat - centre_lat, unwrap_lon(lon - centre_lon, 0)], axis=-1) @ _cells_per_degree(grid)
    return np.maximum(np.abs(offset[:, 0]), np.abs(offset[:, 1]))


def _regular_in_degrees(degrees: Floats, rounding: float) -> Grid | None:
    row, col = _steps(degrees[:, 0]), _steps(degrees[:, 1])
    if max(row.max(), col.max()) > MAX_RASTER_CELLS:
        return None
    grid = _fit(row, col, degrees, degree=1)
    fits = offset_cells(grid, *degrees.T).max() <= _tight_limit(grid, rounding)
    return grid if fits and not len(_shared_cells(grid)) else None


def _steps(values: Floats) -> Ints:
    """Each value's count of equal steps from the lowest."""
    levels, level_of_value = np.unique(values, return_inverse=True)
    gaps = np.diff(levels)
    if not len(real := gaps[gaps > 1.5e-7]):
        return np.zeros(len(values), dtype=np.int64)
    step = real[real < 1.55 * real.min()].mean()
    return np.concatenate([[0], np.cumsum(np.rint(gaps / step))]).astype(np.int64)[level_of_value]


def _regular_in_a_projection(degrees: Floats, rounding: float) -> Grid:
    if (found := search_lattice(*degrees.T)) is None:
        raise NotAGridError
    row, col, misfit = found
    strays = misfit > _LOOSE_CELLS
    if strays.any():
        mostly_exact = strays.mean() < 0.1 and np.median(misfit) < 0.05 and len(row) >= _FEW_POINTS
        raise NotAGridError(tuple(np.flatnonzero(strays).tolist()) if mostly_exact else ())
    grid = _fit_curved(row, col, degrees)
    offsets = offset_cells(grid, *degrees.T)
    if len(row) < _FEW_POINTS:
        up_m, across_m = grid.steps_m(*grid.middle)
        is_skew = abs(up_m @ across_m) > 0.1 * np.linalg.norm(up_m) * np.linalg.norm(across_m)
        if is_skew or not is_connected(grid) or offsets.max() > _tight_limit(grid, rounding):
            raise NotAGridError
    if offsets.max() > _LOOSE_CELLS + 0.1:
        raise NotAGridError
    if len(shared := _shared_cells(grid)):
        raise NotAGridError(tuple(shared.tolist()) if len(shared) < 0.2 * len(row) else ())
    return grid


def _fit_curved(row: Ints, col: Ints, degrees: Floats) -> Grid:
    """The polynomial of the lowest degree that a higher one does not clearly beat."""
    best, best_rms = None, np.inf
    for degree in range(1, _MAX_DEGREE + 1):
        if best is not None and (best_rms < 2e-4 or len(row) < 4 * len(powers_up_to(degree))):
            break
        grid = _fit(row, col, degrees, degree=degree)
        offsets = np.stack(grid.lat_lon(thinned(row), thinned(col)), axis=-1) - thinned(degrees)
        rms = float(np.sqrt(np.mean((offsets @ _cells_per_degree(grid)) ** 2)))
        if best is None or rms < 0.7 * best_rms:
            best, best_rms = grid, rms
    assert best is not None
    return best


def _fit(row: Ints, col: Ints, degrees: Floats, *, degree: int) -> Grid:
    last = np.array([row.max(), col.max()])
    # A power needs several lines of cells to rest on; beyond the first, twice as many as it strictly would.
    powers = [
        power
        for power in powers_up_to(degree)
        if all(
            lines >= (2 * exponent if exponent > 1 else exponent)
            for exponent, lines in zip(power, last, strict=True)
        )
    ]
    scale = np.maximum(last / 2, 1)
    places = (np.stack([thinned(row), thinned(col)], axis=-1) - last / 2) / scale
    weights = np.linalg.lstsq(design_matrix(places, powers), thinned(degrees) - degrees[0], rcond=1e-9)[0]
    weights[0] += degrees[0]
    terms = {power: weight / np.prod(scale**power) for power, weight in zip(powers, weights, strict=True)}
    metres = np.maximum(metres_per_degree(float(terms[0, 0][0])), 1.0)
    if (1, 0) not in terms and (0, 1) not in terms:
        terms[0, 1] = np.array([0, LONE_CELL_PITCH_M]) / metres
    if (1, 0) not in terms:
        terms[1, 0] = (terms[0, 1] * metres)[::-1] * [1, -1] / metres
    if (0, 1) not in terms:
        terms[0, 1] = (terms[1, 0] * metres)[::-1] * [-1, 1] / metres
    order = sorted(terms, key=lambda power: (sum(power), power[1]))
    return Grid(row, col, tuple(order), np.array([terms[power] for power in order]))


def _cells_per_degree(grid: Grid) -> Floats:
    slope = grid.coefficients[1:3]
    if abs(np.linalg.det(slope)) <= 1e-3 * np.prod(np.linalg.norm(slope, axis=1)):
        return np.eye(2) * 1e30  # the points fix no second direction: nothing counts as near
    return np.linalg.inv(slope)


def _rounding(degrees: Floats) -> float:
    """The last decimal place, or the second of arc, to which the coordinates were rounded."""
    sample = thinned(degrees)
    for unit in (1e-2, 1e-3, 1 / 3600, 1e-4, 1 / 36_000, 1e-5, 1e-6):
        if np.abs(sample / unit - np.rint(sample / unit)).max() < 1e-3:
            return unit
    return 0.0


def _tight_limit(grid: Grid, rounding: float) -> float:
    return min(
        _TIGHT_CELLS + 0.75 * rounding * np.abs(_cells_per_degree(grid)).sum(axis=0).max(), _LOOSE_CELLS
    )


def _flat_index(grid: Grid) -> Ints:
    return grid.row * (grid.shape[1] + 1) + grid.col


def _shared_cells(grid: Grid) -> Ints:
    """The points that share their cell with another."""
    _, cell_of_point, counts = np.unique(_flat_index(grid), return_inverse=True, return_counts=True)
    return np.flatnonzero(counts[cell_of_point] > 1)


def is_connected(grid: Grid) -> bool:
    """Whether cells commonly touch in each direction, as points that merely share rounded digits do not."""
    occupied = np.sort(_flat_index(grid))
    sample = thinned(occupied)
    for lines, step in zip(grid.shape, (grid.shape[1] + 1, 1), strict=True):
        found = occupied[np.searchsorted(occupied, sample + step).clip(max=len(occupied) - 1)]
        if lines > 1 and np.mean(found == sample + step) < 0.25:
            return False
    return True


def _could_be_chance(grid: Grid, rounding: float) -> bool:
    """Any points fill a little of the lattice of their last decimal, and a few points that of some other."""
    is_fine = max(rounding, 1e-7) * np.abs(_cells_per_degree(grid)).max() > 0.1
    rows, cols = grid.shape
    return rows * cols > 8 * len(grid.row) and (is_fine or len(grid.row) < _FEW_POINTS)


def _within_limits(grid: Grid) -> Grid:
    rows, cols = grid.shape
    if rows * cols > MAX_RASTER_CELLS:
        raise WsplanError(
            f"The {len(grid.row):,} cells are spread over {rows:,} rows by {cols:,} columns; the limit is "
            f"{MAX_RASTER_CELLS:,} places, holes included. Plan distant areas apart, or use larger cells."
        )
    return grid
