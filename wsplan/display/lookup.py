"""What a browser needs to name the cell under the pointer, in a few bytes for each cell."""

import base64
import zlib
from typing import Any

import numpy as np

from wsplan.display.cell_layer import Readout
from wsplan.display.raster import MESH_NODES, MapFrame


def grid_lookup(frame: MapFrame) -> dict[str, Any]:
    """From a position through the frame's mesh to a row and column, and from there to a cell."""
    rows, cols = frame.mesh
    return {
        "bounds": frame.bounds,
        "shape": frame.grid.shape,
        "nodes": MESH_NODES,
        "rows": pack(rows),
        "cols": pack(cols),
        "cells": pack(frame.grid.cell_at),
    }


def packed_readout(readout: Readout) -> dict[str, Any]:
    return {
        "label": readout.label,
        "values": pack(readout.values),
        "unit": readout.unit,
        "names": readout.names,
        "missing": readout.missing,
    }


def pack(values: np.ndarray) -> str:
    """Little-endian float32, deflated, in base64."""
    return base64.b64encode(zlib.compress(np.asarray(values, dtype="<f4").tobytes(), 1)).decode()
