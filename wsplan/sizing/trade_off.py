"""The power-spectrum trade-off on a region: what low power gains in channels."""

from dataclasses import dataclass

from wsplan.errors import WsplanError
from wsplan.region.region import Region
from wsplan.sizing.problem import DEVICES

NO_FIXED_COLUMN = "This map lists no channels for fixed devices, so they are given the portable ones."


@dataclass(frozen=True, kw_only=True)
class TradeOff:
    """Shares and means are over people, or over cells where the map has no people."""

    portable_only_share: float
    """Portable devices have a channel here, and fixed ones have none."""
    no_channel_share: float
    mean_portable_channels: float
    mean_fixed_channels: float


def trade_off(region: Region) -> TradeOff:
    portable, fixed = (region.free_for(device).sum(axis=1) for device in DEVICES)
    return TradeOff(
        portable_only_share=float(region.weight @ ((portable > 0) & (fixed == 0))),
        no_channel_share=float(region.weight @ (portable + fixed == 0)),
        mean_portable_channels=float(region.weight @ portable),
        mean_fixed_channels=float(region.weight @ fixed),
    )


def channels_at(region: Region, *, lat: float, lon: float) -> dict[str, tuple[int, ...]]:
    """Both channel sets of the cell that holds a point, as keyword arguments of an `ArrayProblem`."""
    cell = int(region.grid.locate(lat, lon)) if abs(lat) <= 90 and abs(lon) <= 360 else -1
    if cell < 0:
        west, south, east, north = region.bounds
        raise WsplanError(
            f"No cell of the map holds the point {lat:g}, {lon:g}. Give a latitude from {south:.4f} to "
            f"{north:.4f}, then a longitude from {west:.4f} to {east:.4f}."
        )
    return {f"{device}_channels": region.channels_at(cell, device) for device in DEVICES}
