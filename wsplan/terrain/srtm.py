"""The names of SRTM tiles, each of which is called after its south-west corner."""

import re

import numpy as np

from wsplan.arrays import Floats

TILE_NAME = re.compile(r"([NS])(\d\d)_?([EW])(\d\d\d)", re.IGNORECASE)
MAX_LISTED = 12


def tile_corner(file_name: str) -> tuple[int, int] | None:
    """The latitude and longitude in a name such as N44W072.hgt."""
    if (found := TILE_NAME.search(file_name)) is None:
        return None
    lat = int(found[2]) * (1 if found[1] in "Nn" else -1)
    lon = int(found[4]) * (1 if found[3] in "Ee" else -1)
    return (lat, lon) if -90 <= lat < 90 and -180 <= lon < 180 else None


def tile_names(lat: Floats, lon: Floats) -> str:
    """The tiles that hold these points, as a list for a message."""
    corners = np.unique(np.floor(lat).astype(int) * 360 + (np.floor(lon).astype(int) + 180) % 360)
    names = [
        f"{'S' if south < 0 else 'N'}{abs(south):02d}{'W' if turn < 180 else 'E'}{abs(turn - 180):03d}"
        for south, turn in zip(*np.divmod(corners[:MAX_LISTED], 360), strict=True)
    ]
    return ", ".join(names) + (f" and {len(corners) - len(names)} more" if len(corners) > len(names) else "")
