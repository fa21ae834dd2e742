import io
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image
from pyproj import Transformer

from tests.maps import synthetic_region
from wsplan.display.cell_layer import CellLayer
from wsplan.display.colours import CATEGORIES, rgb
from wsplan.display.layers import rate_layer
from wsplan.display.raster import map_frame
from wsplan.display.thumbnail import SIDE_PX, thumbnail_svg
from wsplan.placement.planner import Planner
from wsplan.region.region import Region
from wsplan.region.sites import Site


def region_at(lat, lon):
    return Region(lat=lat, lon=lon, channels=(22,), portable=np.ones((len(lat), 1), bool))


def in_degrees(south, west, step, side):
    row, col = np.divmod(np.arange(side * side), side)
    return region_at(south + step * row, (west + step * col + 180) % 360 - 180)


def in_utm():
    row, col = np.divmod(np.arange(80 * 80), 80)
    to_degrees = Transformer.from_crs(32618, 4326)
    return region_at(*to_degrees.transform(600_000 + 2000 * col, 4_400_000 + 2000 * row))


REGIONS = {
    "small": lambda: synthetic_region(0, 4, 7),
    "ten degrees tall": lambda: in_degrees(50, 5, 0.05, 200),
    "southern, across the antimeridian": lambda: in_degrees(-17, 179.9, 0.01, 30),
    "regular in UTM": in_utm,
}


@pytest.mark.parametrize("name", REGIONS)
def test_each_cell_has_its_colour_where_a_web_map_puts_it(name):
    region = REGIONS[name]()
    category = np.random.default_rng(1).integers(len(CATEGORIES), size=len(region))
    frame = map_frame(region)
    png = frame.png(CellLayer.categorical(category, list("abcdefghijkl"), title="Letter"))
    pixels = np.asarray(Image.open(io.BytesIO(png)).convert("RGBA"))

    web = Transformer.from_crs(4326, 3857, always_xy=True, force_over=True)
    (left, right), (bottom, top) = web.transform([frame.west, frame.east], [frame.south, frame.north])
    x, y = web.transform(frame.west + (region.lon - frame.west) % 360, region.lat)
    column = ((x - left) / (right - left) * pixels.shape[1]).astype(int)
    row = ((top - y) / (top - bottom) * pixels.shape[0]).astype(int)

    expected = np.array([(*rgb(colour), 255) for colour in CATEGORIES])[category]
    assert (pixels[row, column] == expected).all()


def test_a_hole_in_the_map_is_transparent():
    whole = in_degrees(40, -74, 0.01, 5)
    region = region_at(np.delete(whole.lat, 12), np.delete(whole.lon, 12))
    png = map_frame(region).png(CellLayer.continuous(np.arange(24), title="Index"))
    alpha = np.asarray(Image.open(io.BytesIO(png)).convert("RGBA"))[..., 3]
    assert alpha[alpha.shape[0] // 2, alpha.shape[1] // 2] == 0
    assert (alpha == 0).mean() == pytest.approx(1 / 25, abs=0.003)


def test_a_thumbnail_has_its_station_and_scale_in_place():
    region = synthetic_region(0, 5, 10, pitch_m=1000)
    plan = Planner(region).evaluate([Site(float(region.lat[1]), float(region.lon[1]))])
    svg = ElementTree.fromstring(thumbnail_svg(map_frame(region), rate_layer(plan), plan.stations))
    circle, px_per_km = svg.find("{*}circle"), SIDE_PX / 10
    assert (float(circle.get("cx")), float(circle.get("cy"))) == pytest.approx(
        (1.5 * px_per_km, 4.5 * px_per_km), abs=0.5
    )
    assert svg.findall("{*}text")[-1].text == "2 km"
    assert f"h{2 * px_per_km:.1f}v" in svg.find("{*}path").get("d")
