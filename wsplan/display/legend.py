"""A layer's legend as HTML with inline styles, in the text colour of the page around it."""

from collections.abc import Sequence
from html import escape

from wsplan.display.cell_layer import CellLayer

_ROW = "display:flex;flex-wrap:wrap;align-items:flex-start;gap:2px 14px;font-size:13px;line-height:16px"
_MARK = (
    "display:inline-block;box-sizing:border-box;width:14px;height:14px;margin-right:5px;vertical-align:-2px"
)


def legend_html(layer: CellLayer, *, opacity: float = 1.0, markers: Sequence[tuple[str, str]] = ()) -> str:
    """`markers` are the colours and names of round marks on the map, such as stations."""
    parts = [f"<strong>{escape(layer.title)}</strong>"]
    if layer.ticks:
        parts.append(_ramp(layer, opacity))
    parts += [_key(f"background:{colour};opacity:{opacity}", name) for colour, name in layer.swatches]
    parts += [
        _key(f"background:{colour};border:1.5px solid #555;border-radius:50%", name)
        for colour, name in markers
    ]
    return f'<div class="legend" style="{_ROW}">{"".join(parts)}</div>'


def _key(style: str, name: str) -> str:
    return f'<span><span style="{_MARK};{style}"></span>{escape(name)}</span>'


def _ramp(layer: CellLayer, opacity: float) -> str:
    gradient = ",".join(layer.palette[:-1:7])
    labels = "".join(
        f'<span style="position:absolute;left:{place:.1%};transform:translateX(-50%)">{escape(label)}</span>'
        for place, label in layer.ticks
    )
    return (
        '<div style="position:relative;width:240px;height:30px;margin:0 8px;font-size:12px">'
        f'<div style="height:14px;opacity:{opacity};background:linear-gradient(to right,{gradient})"></div>'
        f"{labels}</div>"
    )
