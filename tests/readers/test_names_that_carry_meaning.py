"""Headers and neighbouring columns that change what a value means."""

import numpy as np
import pyproj
import pytest

from tests.readers.files import (
    CLEAN,
    HEADER,
    ROWS,
    as_text,
    assert_same,
    named,
    notes,
    read,
    refusal,
    with_value,
)
from wsplan import read_sites


@pytest.mark.parametrize(
    ("header", "row", "lat", "lon"),
    [
        ("lat,lon", "33D52M30S,18D24M00E", -33.875, 18.4),
        ("lat,lon", "33d52m30s,18d24m00sE", 33.875, 18.4),
        ("lat,lon,NS,EW", "40.5,74.25,N,W", 40.5, -74.25),
        ("NS,lat,EW,lon", "S,40.5,W,74.25", -40.5, -74.25),
        ("lat_dir,lat_deg,lat_min,lon_dir,lon_deg,lon_min", "North,40,30,West,74,15", 40.5, -74.25),
        ("lat_d,lat_m,lat_s,lon_d,lon_m,lon_s,lon_hem", "40,30,36,74,15,36,W", 40.51, -74.26),
        ("Latitude (deg. N),Longitude (degrees West)", "40.5,74.25", 40.5, -74.25),
        ("Lat °S,Lon °W", "40.5,74.25", -40.5, -74.25),
        ("Lat North,Lon West", "40.5,74.25", 40.5, -74.25),
        ("coordinates (lon lat)", '"36.8, -1.25"', -1.25, 36.8),
        ("lnglat", '"36.8, -1.25"', -1.25, 36.8),
        ("cell_center_latitude,center_lng", "40.5,-74.25", 40.5, -74.25),
        ("grid_x,grid_y,lat_center,lon_center", "3,4,40.5,-74.25", 40.5, -74.25),
    ],
)
def test_the_place_is_where_its_columns_say(header, row, lat, lon):
    region = read(f"{header},channels\n{row},22 27\n")
    assert (region.lat[0], region.lon[0]) == pytest.approx((lat, lon))


@pytest.mark.parametrize(
    ("code", "unit", "per_own_unit"),
    [(32618, "ft", 1 / 0.3048), (3424, "m", 1200 / 3937), (3424, "km", 1.2 / 3937), (2263, "ft", 1)],
)
def test_projected_coordinates_are_converted_from_their_headers_unit(code, unit, per_own_unit):
    x, y = pyproj.Transformer.from_crs(4326, code, always_xy=True).transform(CLEAN.lon, CLEAN.lat)
    places = (np.stack([y, x], axis=1) * per_own_unit).tolist()
    rows = [[*place, *row[2:]] for place, row in zip(places, ROWS, strict=True)]
    assert_same(read(as_text(rows, [f"y ({unit})", f"x ({unit})", *HEADER[2:]]), crs=code), degrees=1e-7)


@pytest.mark.parametrize(
    "names", [("Free channels (fixed)", "Free channels (portable)"), ("channels (4 W)", "channels (40 mW)")]
)
def test_a_device_class_in_brackets_is_no_unit(names):
    rows = [[lat, lon, fixed, portable, people] for lat, lon, portable, fixed, people in ROWS]
    assert_same(read(as_text(rows, ["lat", "lon", *names, "POP20"])))


def row_for_each_channel(name, free, taken):
    rows = [
        [*row[:2], channel, free if channel in row[2].split() else taken]
        for row in ROWS
        for channel in ("22", "27", "47")
    ]
    return read(as_text(rows, ["lat", "lon", "channel", name]))


@pytest.mark.parametrize(
    "column", [("usable", 1, 0), ("Occupied", 0, 1), ("blocked", "", "x"), ("occupied", "free", "occupied")]
)
def test_a_row_may_say_that_its_channel_is_taken(column):
    np.testing.assert_array_equal(row_for_each_channel(*column).portable, CLEAN.portable)


def test_a_verdict_that_is_not_understood_is_named():
    assert 'taken as free, whatever "max_eirp" may say' in notes(row_for_each_channel("max_eirp", 36, -99))


@pytest.mark.parametrize("text", ["[np.int64(22), np.int64(47)]", "[22. 47.]", "c(22, 47)", "22/47"])
def test_lists_as_numpy_and_r_print_them(text):
    assert read(with_value(2, "channels", text)).channels_at(0) == (22, 47)


@pytest.mark.parametrize(
    ("content", "name", "cause"),
    [
        ("lat,lon,channels,marginal_gain_mbps\n40,-74,22,3\n", "plan.csv", "stations, not a map"),
        ("<!DOCTYPE html>\n<html>", "map.csv", "is a web page"),
        (b"II*\0" + bytes(100), "ground.tif", "--terrain"),
    ],
)
def test_another_kind_of_file_is_called_by_its_name(content, name, cause):
    assert cause in refusal(content, name)


def test_blocked_channels_are_not_taken_for_free_ones():
    assert "no column for the free channels" in refusal("lat,lon,channels (blocked)\n40,-74,22 27\n")


def test_a_number_sign_means_a_count():
    assert len(read("lat,lon,# channels\n40,-74,22\n").channels) == 22


@pytest.mark.parametrize(
    ("header", "value", "height_m"),
    [
        ("Height (ft AGL)", "100", 30.48),
        ("height,height_unit", "100,ft", 30.48),
        ("height (m AMSL)", "500", None),
    ],
)
def test_a_masts_height_is_in_metres_above_the_ground(header, value, height_m):
    guesses = []
    (site,) = read_sites(named(f"lat,lon,{header}\n40,-74,{value}\n"), notes=guesses)
    assert site.height_m == pytest.approx(height_m) and "eight" in guesses[0]


def test_a_map_given_as_sites_is_pointed_out():
    guesses = []
    assert len(read_sites(named(as_text()), notes=guesses)) == 36 and "looks like a map" in guesses[0]


def test_a_rasters_no_data_value_is_no_ground_height():
    region = read("lat,lon,channels,elevation_m\n40,-74,22,-9999\n40.01,-74,22,35\n")
    np.testing.assert_array_equal(region.elevation_m, [np.nan, 35])
    assert "row 2: -9999" in notes(region)
