"""Reading a region from a file."""

import csv
from pathlib import Path

import numpy as np

from wsplan.region.region import Region


def read_region(source: str | Path) -> Region:
    """Read a region CSV."""
    with Path(source).open(newline="", encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    numbers = {
        name: np.array([float(row[name]) for row in rows])
        for name in ("lat", "lon", "population", "interference_dbm", "elevation_m")
        if name in rows[0]
    }
    lists = {
        name: [set(map(int, row[name].split())) for row in rows]
        for name in ("channels", "fixed_channels")
        if name in rows[0]
    }
    channels = tuple(sorted({channel for column in lists.values() for free in column for channel in free}))
    free = {
        name: np.array([[n in cell for n in channels] for cell in column]) for name, column in lists.items()
    }
    return Region(
        channels=channels,
        portable=free["channels"],
        fixed=free.get("fixed_channels"),
        name=Path(source).stem,
        **numbers,
    )
