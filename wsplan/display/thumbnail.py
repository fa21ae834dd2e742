"""A small, still map. A row of them draws at once, where each live map has its shaders to compile."""

from collections.abc import Sequence

from wsplan.display.cell_layer import CellLayer, round_up
from wsplan.display.raster import MapFrame, data_uri
from wsplan.placement.plan import Station
from wsplan.region.geodesy import metres_per_degree

SIDE_PX = 250
_MARGIN_PX = 6
_MOST_NUMBERED = 30


def thumbnail_svg(frame: MapFrame, layer: CellLayer, stations: Sequence[Station]) -> str:
    """The cells, the stations and a scale bar. It holds no text of the user's."""
    width, height = (side * SIDE_PX / max(frame.size_px) for side in frame.size_px)
    box = (-_MARGIN_PX, -_MARGIN_PX, SIDE_PX + 2 * _MARGIN_PX, height + 2 * _MARGIN_PX + 14)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="{" ".join(f"{edge:g}" for edge in box)}" '
        'font-family="Arial, sans-serif" font-size="11">',
        f'<image href="{data_uri(frame.png(layer))}" width="{width:g}" height="{height:g}"/>',
    ]
    numbered = len(stations) <= _MOST_NUMBERED
    for station in stations:
        across, down = frame.fractions(station.lat, station.lon)
        x, y = across * width, down * height
        fill, ink = ("#16181d", "#fff") if station.existing else ("#fff", "#16181d")
        parts.append(
            f'<circle cx="{x:.1f}" cy="{y:.1f}" r="{8 if numbered else 3}" fill="{fill}" stroke="{ink}"/>'
        )
        if numbered:
            parts.append(
                f'<text x="{x:.1f}" y="{y + 4:.1f}" fill="{ink}" text-anchor="middle" font-weight="bold">'
                f"{station.order}</text>"
            )
    km_per_px = (
        (frame.east - frame.west) * metres_per_degree((frame.south + frame.north) / 2)[1] / 1000 / width
    )
    bar_km = round_up(km_per_px * SIDE_PX / 8)
    bar_px = bar_km / km_per_px
    parts.append(
        f'<path d="M1 {height + 8:g}v5h{bar_px:.1f}v-5" fill="none" stroke="#808080" stroke-width="2"/>'
    )
    parts.append(f'<text x="{bar_px + 7:.1f}" y="{height + 16:g}" fill="#808080">{bar_km:g} km</text></svg>')
    return "".join(parts)
