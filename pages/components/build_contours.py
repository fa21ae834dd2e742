"""The contours behind a cell's blocked channels, on a map."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import pydeck as pdk
import streamlit as st
from pydeck.types import String

from pages.components.session import session
from wsplan.display.colours import rgb
from wsplan.region.geodesy import unwrap_lon
from wsplan.region.region import Region
from wsplan.spectrum.protection import Block, Incumbent

CONTOUR, KEEP_OUT, CHOSEN = "#d55e00", "#56b4e9", "#e6194b"
MARKERS = [(CONTOUR, "TV contour"), (KEEP_OUT, "Keep-out line"), (CHOSEN, "Chosen cell")]
LABEL_SHARE_OF_MAP = (0.2, 0.04)


def contour_layers(region: Region, cell: int, blocks: Sequence[Block]) -> list[pdk.Layer]:
    """Each contour, the line that a device must stay outside, and the cell."""
    lat, lon = region.grid.lat_lon(
        region.grid.row[cell] + np.array([-0.5, -0.5, 0.5, 0.5, -0.5]),
        region.grid.col[cell] + np.array([-0.5, 0.5, 0.5, -0.5, -0.5]),
    )
    square = {"path": np.column_stack([lon, lat]).tolist(), "colour": rgb(CHOSEN), "width": 3}
    return [_paths("contours", [*_lines(blocks, float(lon[0])), square])]


def show_surroundings(region: Region, cell: int, blocks: Sequence[Block], *, height: int) -> None:
    """A map wide enough for whole contours, with the transmitters named."""
    lat, lon = float(region.lat[cell]), float(region.lon[cell])
    west, south, east, north = region.bounds
    west, east = unwrap_lon([west, east], lon).tolist()
    box = [[west, south], [east, south], [east, north], [west, north], [west, south]]
    lines = [*_lines(blocks, lon), {"path": box, "colour": rgb(CHOSEN), "width": 3}]
    points = np.concatenate([line["path"] for line in lines])
    low, high = points.min(axis=0), points.max(axis=0)
    span_deg = max((high[1] - low[1]) / math.cos(math.radians(lat)), high[0] - low[0])
    marks = _marks(blocks, lon, span_deg)
    dark, streets = st.context.theme.type == "dark", session().street_map
    ink = [235] * 3 if dark else [22] * 3
    layers = [
        _paths("wide-contours", lines),
        pdk.Layer(
            "ScatterplotLayer",
            marks,
            id="transmitters",
            get_position="at",
            get_fill_color=ink,
            radius_min_pixels=3.5,
        ),
        pdk.Layer(
            "TextLayer",
            [mark for mark in marks if mark["name"]],
            id="transmitter-names",
            get_position="at",
            get_text="name",
            get_color=ink,
            get_size=12,
            get_pixel_offset=[0, -12],
            character_set=String("auto"),
            font_family=String("Arial, sans-serif"),
            font_settings={"fontSize": 24},
            background=True,
            get_background_color=[22, 22, 22, 210] if dark else [255, 255, 255, 210],
        ),
    ]
    view = pdk.ViewState(
        longitude=float(low[0] + high[0]) / 2,
        latitude=float(low[1] + high[1]) / 2,
        zoom=math.log2(0.92 * height / 512 * 360 / span_deg),
    )
    deck = pdk.Deck(
        layers,
        initial_view_state=view,
        map_provider="carto" if streets else None,
        map_style=("dark" if dark else "light") if streets else None,
        tooltip=False,
    )
    st.pydeck_chart(deck, height=height, alt="The contours that block channels in the chosen cell")
    st.caption("Orange: TV contours. Blue: keep-out lines. Red: your area.")


def _marks(blocks: Sequence[Block], around_lon: float, span_deg: float) -> list[dict[str, Any]]:
    """Each transmitter's place. Names that would overlap are joined into one, such as "WNBC +9"."""
    marks: list[dict[str, Any]] = []
    for incumbent in dict.fromkeys(block.incumbent for block in blocks if block.incumbent):
        at = [float(unwrap_lon(incumbent.zone.lon, around_lon)), incumbent.zone.lat]
        room_deg = span_deg * np.array(LABEL_SHARE_OF_MAP)
        near = (
            mark for mark in marks if mark["name"] and (np.abs(np.subtract(mark["at"], at)) < room_deg).all()
        )
        if crowded := next(near, None):
            crowded["more"] += 1
        marks.append({"at": at, "name": "" if crowded else incumbent.name, "more": 0})
    return [mark | {"name": f"{mark['name']} +{mark['more']}"} if mark["more"] else mark for mark in marks]


def _lines(blocks: Sequence[Block], around_lon: float) -> list[dict[str, Any]]:
    margins = {}
    for block in blocks:
        if block.incumbent is not None:
            margins[block.incumbent, block.separation_km] = KEEP_OUT, 1.5
            margins[block.incumbent, 0.0] = CONTOUR, 1.5
    return [
        {"path": path, "colour": rgb(colour), "width": width}
        for (incumbent, margin_km), (colour, width) in margins.items()
        if (path := _outline(incumbent, margin_km, round(around_lon)))
    ]


@lru_cache(maxsize=256)
def _outline(incumbent: Incumbent, margin_km: float, around_lon: float) -> list[list[float]]:
    turn = float(unwrap_lon(incumbent.zone.lon, around_lon)) - incumbent.zone.lon
    return [[round(lon + turn, 5), lat] for lon, lat in incumbent.zone.outline(margin_km)]


def _paths(name: str, lines: list[dict[str, Any]]) -> pdk.Layer:
    return pdk.Layer(
        "PathLayer",
        lines,
        id=name,
        get_path="path",
        get_color="colour",
        get_width="width",
        width_units=String("pixels"),
    )
