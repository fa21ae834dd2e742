"""The lattice of rows and columns on which a region's cells lie."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from wsplan.arrays import Floats, Ints
from wsplan.region.geodesy import earth_centred_m, unwrap_lon


@dataclass(frozen=True, eq=False)
class Grid:
    """Each cell's row and column, and a smooth map from (row, column) to degrees.

    Rows run roughly south to north and columns west to east. The map is a polynomial: of degree one for a
    grid that is regular in degrees, and higher for one that is regular in some projection.
    """

    row: Ints
    col: Ints
    powers: tuple[tuple[int, int], ...]
    """The (row, column) exponents of each term."""
    coefficients: Floats
    """Shape (terms, 2): latitude and unwrapped longitude, with row and column counted from the middle."""

    @cached_property
    def shape(self) -> tuple[int, int]:
        return int(self.row.max()) + 1, int(self.col.max()) + 1

    @property
    def middle(self) -> tuple[float, float]:
        """The fractional row and column of the grid's centre."""
        return (self.shape[0] - 1) / 2, (self.shape[1] - 1) / 2

    def lat_lon(self, row: ArrayLike, col: ArrayLike) -> tuple[Floats, Floats]:
        """Degrees at fractional rows and columns. Longitude is continuous, so it may pass 180."""
        up, across = np.asarray(row) - self.middle[0], np.asarray(col) - self.middle[1]
        up, across = np.broadcast_arrays(up, across)
        ups, acrosses = [np.ones(up.shape)], [np.ones(up.shape)]
        for _ in range(max(map(max, self.powers))):
            ups.append(ups[-1] * up)
            acrosses.append(acrosses[-1] * across)
        lat, lon = np.zeros(up.shape), np.zeros(up.shape)
        for (row_power, col_power), (lat_weight, lon_weight) in zip(
            self.powers, self.coefficients, strict=True
        ):
            term = ups[row_power] * acrosses[col_power]
            lat += lat_weight * term
            lon += lon_weight * term
        return lat, lon

    def position_m(self, row: ArrayLike, col: ArrayLike) -> Floats:
        """Earth-centred positions at fractional rows and columns, shape (..., 3)."""
        return earth_centred_m(*self.lat_lon(row, col))

    def row_col(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        """The inverse of `lat_lon`. A point far from the grid gets some place outside it."""
        centre = np.array(self.lat_lon(*self.middle))
        slope = np.array([self.coefficients[self.powers.index(term)] for term in ((1, 0), (0, 1))])
        wanted = np.stack(np.broadcast_arrays(lat, unwrap_lon(lon, centre[1])), axis=-1)
        place = np.broadcast_to(np.array(self.middle), wanted.shape)
        margin = max(self.shape) / 4 + 2
        for _ in range(1 if len(self.powers) == 3 else 40):
            reached = np.stack(self.lat_lon(place[..., 0], place[..., 1]), axis=-1)
            step = (wanted - reached) @ np.linalg.inv(slope)
            place, before = np.clip(place + step, -margin, np.add(self.shape, margin)), place
            if np.abs(place - before).max(initial=0) < 1e-7:
                break
        if len(self.powers) > 3:
            # Far from the cells a polynomial means nothing, and the search may wander back inside.
            place = np.where(np.abs(step).max(axis=-1, keepdims=True) < 0.01, place, -margin)
        return place[..., 0], place[..., 1]

    def locate(self, lat: ArrayLike, lon: ArrayLike) -> Ints:
        """The index of the cell that holds each point, or -1 outside the map and in its holes."""
        row, col = (np.floor(place + 0.5).astype(np.int64) for place in self.row_col(lat, lon))
        inside = (row >= 0) & (row < self.shape[0]) & (col >= 0) & (col < self.shape[1])
        return np.where(inside, self.cell_at[row * inside, col * inside], -1)

    @cached_property
    def cell_at(self) -> Ints:
        """The cell at each row and column, or -1."""
        return self.raster(np.arange(len(self.row), dtype=np.int32), fill=-1)

    def raster(self, values: np.ndarray, fill: float = 0) -> np.ndarray:
        """Per-cell values laid out as (rows, columns), south row first."""
        image = np.full(self.shape + values.shape[1:], fill, dtype=values.dtype)
        image[self.row, self.col] = values
        return image

    def corners(self) -> tuple[Floats, Floats]:
        """Latitude and continuous longitude of each cell's corners, anticlockwise; shape (cells, 4)."""
        return self.lat_lon(
            self.row[:, None] + np.array([-0.5, -0.5, 0.5, 0.5]),
            self.col[:, None] + np.array([-0.5, 0.5, 0.5, -0.5]),
        )

    def steps_m(self, row: ArrayLike, col: ArrayLike) -> tuple[Floats, Floats]:
        """The earth-centred vectors of one step along the rows and one along the columns."""
        row, col = np.asarray(row), np.asarray(col)
        return (
            self.position_m(row + 0.5, col) - self.position_m(row - 0.5, col),
            self.position_m(row, col + 0.5) - self.position_m(row, col - 0.5),
        )

    @cached_property
    def cell_area_km2(self) -> Floats:
        return np.linalg.norm(np.cross(*self.steps_m(self.row, self.col)), axis=-1) / 1e6

    @cached_property
    def pitch_m(self) -> float:
        """The side of a square as large as the central cell."""
        return float(np.sqrt(np.linalg.norm(np.cross(*self.steps_m(*self.middle)))))
