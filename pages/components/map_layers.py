"""What is drawn under and over a map's cells."""

from collections.abc import Sequence
from functools import lru_cache
from typing import TYPE_CHECKING, Any

import numpy as np
import pydeck as pdk
from pydeck.types import String

from wsplan.display.colours import rgb
from wsplan.display.raster import MapFrame, data_uri, map_frame
from wsplan.display.relief import relief_png
from wsplan.placement.plan import Station
from wsplan.region.region import Region
from wsplan.region.sites import Site, SiteRules
from wsplan.samples import outlines_for

if TYPE_CHECKING:
    from wsplan.terrain.terrain import Terrain

_WHITE, _INK = "#ffffff", "#16181d"
_STATION_COLOURS = {"Station": (_WHITE, _INK), "Existing": (_INK, _WHITE), "Locked": ("#d81b60", _WHITE)}
"""The fill and the ink of each kind."""
_CANDIDATE, _EXCLUDED, _FORMER = "#ff9ecb", "#d55e00", "#009e73"
_MOST_CANDIDATES_DRAWN = 5000


def station_marks(frame: MapFrame, sites: Sequence[Site], locked: Sequence[Site]) -> list[dict[str, Any]]:
    locked_places = {(site.lat, site.lon) for site in locked}
    marks = []
    for number, site in enumerate(sites, start=1):
        kind = "Locked" if (site.lat, site.lon) in locked_places else "Station"
        if isinstance(site, Station):
            number, kind = site.order, "Existing" if site.existing else kind
        fill, ink = _STATION_COLOURS[kind]
        position = [float(frame.unwrap(site.lon)), float(site.lat)]
        marks.append(
            {"position": position, "label": str(number), "kind": kind, "fill": rgb(fill), "ink": rgb(ink)}
        )
    return marks


def kinds(marks: Sequence[dict[str, Any]]) -> list[tuple[str, str]]:
    """The legend's entry for each kind of station on the map."""
    present = {mark["kind"] for mark in marks}
    return [(fill, kind) for kind, (fill, _) in _STATION_COLOURS.items() if kind in present]


def stations(marks: list[dict[str, Any]]) -> list[pdk.Layer]:
    numbered = len(marks) < 100
    discs = pdk.Layer(
        "ScatterplotLayer",
        marks,
        id="stations",
        get_position="position",
        get_fill_color="fill",
        get_line_color="ink",
        get_radius=10 if numbered else 4,
        radius_units=String("pixels"),
        stroked=True,
        get_line_width=1.5,
        line_width_units=String("pixels"),
    )
    numbers = pdk.Layer(
        "TextLayer",
        marks,
        id="station-numbers",
        get_position="position",
        get_text="label",
        get_color="ink",
        get_size=13,
        character_set=String("0123456789"),
        font_family=String("Arial, sans-serif"),
        font_weight=700,
        font_settings={"fontSize": 26},
    )
    return [discs, numbers] if numbered else [discs]


def former_stations(frame: MapFrame, sites: Sequence[Site]) -> tuple[list[pdk.Layer], list[tuple[str, str]]]:
    """Rings wide enough to show around a station that has stayed, and their entry in the legend."""
    if not sites:
        return [], []
    rings = pdk.Layer(
        "ScatterplotLayer",
        [{"at": [float(frame.unwrap(site.lon)), site.lat]} for site in sites],
        id="former-stations",
        get_position="at",
        get_line_color=rgb(_FORMER),
        get_radius=13 if len(sites) < 100 else 6,
        radius_units=String("pixels"),
        filled=False,
        stroked=True,
        get_line_width=3,
        line_width_units=String("pixels"),
    )
    return [rings], [(_FORMER, "Ring: station in A")]


@lru_cache(maxsize=8)
def outlines(region: Region, dark: bool) -> tuple[pdk.Layer, ...]:
    """County lines, in a grey that shows on the page and on both ends of the colour scales."""
    paths = [{"path": path} for path in outlines_for(region)]
    if not paths:
        return ()
    grey = [190 if dark else 150] * 3
    options = {"get_path": "path", "get_color": grey, "get_width": 1.5, "width_units": String("pixels")}
    return (pdk.Layer("PathLayer", paths, id="outlines", **options),)


@lru_cache(maxsize=8)
def relief(region: Region, terrain: "Terrain | None") -> tuple[pdk.Layer, ...]:
    """A hillshade from the terrain, or else from the map's own elevations."""
    if terrain is None and region.elevation_m is None:
        return ()
    from wsplan.terrain.terrain import Terrain

    frame = map_frame(region)
    png = relief_png(frame, terrain or Terrain.from_region(region))
    return (pdk.Layer("BitmapLayer", id="relief", image=String(data_uri(png)), bounds=frame.bounds),)


def site_rules(region: Region, rules: SiteRules) -> tuple[list[pdk.Layer], list[tuple[str, str]]]:
    """Excluded areas and candidate sites, and their entries in the legend."""
    frame, layers, markers = map_frame(region), [], []
    if rules.exclude is not None:
        layers.append(
            pdk.Layer(
                "PolygonLayer",
                _polygons(frame, rules.exclude, region.pitch_m),
                id="excluded",
                get_polygon="rings",
                get_fill_color=[*rgb(_EXCLUDED), 70],
                get_line_color=rgb(_EXCLUDED),
                get_line_width=2,
                line_width_units=String("pixels"),
            )
        )
        markers.append((_EXCLUDED, "Excluded area"))
    if rules.candidates:
        every = -(-len(rules.candidates) // _MOST_CANDIDATES_DRAWN)
        places = [[round(float(frame.unwrap(site.lon)), 6), site.lat] for site in rules.candidates[::every]]
        layers.append(
            pdk.Layer(
                "ScatterplotLayer",
                [{"at": place} for place in places],
                id="candidates",
                get_position="at",
                get_fill_color=rgb(_CANDIDATE),
                get_line_color=rgb(_INK),
                get_radius=3.5,
                radius_units=String("pixels"),
                stroked=True,
                get_line_width=0.7,
                line_width_units=String("pixels"),
            )
        )
        markers.append((_CANDIDATE, "Candidate" if every == 1 else f"Candidate (1 in {every} drawn)"))
    return layers, markers


def _polygons(frame: MapFrame, geometry: Any, pitch_m: float) -> list[dict[str, Any]]:
    import shapely

    def on_frame(ring: Any) -> list[list[float]]:
        points = shapely.get_coordinates(ring)
        points[:, 0] += frame.unwrap(points[0, 0]) - points[0, 0]
        return np.round(points, 6).tolist()

    twentieth_of_cell_deg = pitch_m / 20 / 111_000
    parts = shapely.get_parts(geometry.simplify(twentieth_of_cell_deg))
    return [{"rings": [on_frame(ring) for ring in shapely.get_rings(part)]} for part in parts]
