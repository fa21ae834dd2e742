"""A hillshade in the frame of a map."""

from typing import TYPE_CHECKING

import numpy as np
from PIL import Image

from wsplan.display.raster import MapFrame, png_bytes
from wsplan.region.geodesy import unwrap_lon

if TYPE_CHECKING:
    from wsplan.terrain.terrain import Terrain

LONG_SIDE_PX = 640


def relief_png(frame: MapFrame, terrain: "Terrain") -> bytes:
    """Grey shading under the map's cells, and transparent elsewhere."""
    from wsplan.terrain.hillshade import hillshade

    shrink = min(LONG_SIDE_PX / max(frame.size_px), 1)
    width, height = (max(round(side * shrink), 2) for side in frame.size_px)
    across, down = (np.arange(width) + 0.5) / width, (np.arange(height) + 0.5) / height
    lat, lon = frame.lat_lon(across[None, :], down[:, None])
    shade = np.nan_to_num(hillshade(terrain, lat, unwrap_lon(lon, 0)), nan=0.5)
    cell = frame.cell_of_pixel[np.ix_((down * frame.height).astype(int), (across * frame.width).astype(int))]
    # Cells lie over it, so it needs its full contrast; 64 greys are enough and keep the file small.
    low, high = np.percentile(shade, [1, 99])
    grey = np.clip(0.5 + (shade - (low + high) / 2) / max(high - low, 0.4), 0, 1)
    bands = np.stack([np.round(grey * 63) * 4, np.where(cell >= 0, 255, 0)], axis=-1)
    return png_bytes(Image.fromarray(bands.astype(np.uint8)))
