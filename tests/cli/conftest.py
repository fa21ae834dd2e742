import json
import shutil

import numpy as np
import pytest
import rasterio

from tests.maps import FIXTURES, six_by_six


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """A working folder with map.csv (six by six), towers.csv, roofs.csv and west.geojson."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(FIXTURES / "six_by_six.csv", "map.csv")
    region = six_by_six()
    places = [
        f"{lat + 1e-3 / 3!r},{lon - 1e-3 / 7!r}"
        for lat, lon in zip(region.lat.tolist(), region.lon.tolist(), strict=True)
    ]
    (tmp_path / "towers.csv").write_text(f"name,lat,lon,height_m\n'=1+1,{places[14]},55\n")
    roofs = [f"Roof {cell},{places[cell]},{100 + 10 * cell},{12 + cell}\n" for cell in range(1, 36, 3)]
    (tmp_path / "roofs.csv").write_text("name,lat,lon,cost,height_m\n" + "".join(roofs))
    edge = float(region.lon.mean())
    ring = [[edge - 1, 39], [edge, 39], [edge, 42], [edge - 1, 42], [edge - 1, 39]]
    (tmp_path / "west.geojson").write_text(json.dumps({"type": "Polygon", "coordinates": [ring]}))
    return tmp_path


@pytest.fixture
def hills(folder):
    """The flags for a synthetic ridge across the map, in two tiles."""
    west, south, east, north = six_by_six().bounds
    step = 0.001
    transform = rasterio.Affine(
        step, 0, (west + east) / 2 - 40 * step, 0, -step, (south + north) / 2 + 40 * step
    )
    ridge_m = np.tile(150 * np.exp(-(np.linspace(-10, 10, 80) ** 2)), (40, 1)).astype("float32")
    for name, row in (("north.tif", 0), ("south.tif", 40)):
        placed = rasterio.Affine(*transform[:5], transform.f - row * step)
        with rasterio.open(name, "w", "GTiff", 80, 40, 1, "EPSG:4326", placed, "float32") as tile:
            tile.write(ridge_m, 1)
    return "--terrain north.tif --terrain south.tif"
