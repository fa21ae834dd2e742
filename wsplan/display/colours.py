"""Colour-blind-safe scales that read on light and dark pages."""

from collections.abc import Sequence

import numpy as np

SEQUENTIAL = (
    "#440154",
    "#472d7b",
    "#3b528b",
    "#2c728e",
    "#21918c",
    "#28ae80",
    "#5ec962",
    "#addc30",
    "#fde725",
)
"""Viridis."""
DIVERGING = ("#b35806", "#f1a340", "#fee0b6", "#e9e9e9", "#d8daeb", "#998ec3", "#542788")
"""ColorBrewer's orange to purple, with a middle that stands out from a white page."""
CATEGORIES = (
    *("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442"),
    *("#332288", "#999933", "#882255", "#44aa99", "#eecc99"),
)
"""Okabe and Ito's colours, then some of Paul Tol's."""
GOOD, BAD, WORSE = "#0072b2", "#e69f00", "#882255"
NO_VALUE = "#9a9a9a"
"""In no scale, so that "no channel" cannot be taken for a low value."""


def rgb(colour: str) -> tuple[int, int, int]:
    red, green, blue = bytes.fromhex(colour.removeprefix("#"))
    return red, green, blue


def ramp(anchors: Sequence[str], steps: int) -> tuple[str, ...]:
    """Evenly spaced colours from the first anchor to the last."""
    places = np.linspace(0, len(anchors) - 1, steps) if steps > 1 else [(len(anchors) - 1) / 2]
    bands = np.array([rgb(anchor) for anchor in anchors]).T
    mixed = np.stack([np.interp(places, np.arange(len(anchors)), band) for band in bands], axis=-1)
    return tuple("#" + bytes(colour).hex() for colour in mixed.round().astype(np.uint8))
