"""The power-spectrum trade-off on a region: what low power gains in channels."""

from dataclasses import dataclass

from wsplan.region.region import Region


@dataclass(frozen=True, kw_only=True)
class TradeOff:
    """Shares and means are over people, or over cells where the map has no people."""

    portable_only_share: float
    """Portable devices have a channel here, and fixed ones have none."""
    no_channel_share: float
    mean_portable_channels: float
    mean_fixed_channels: float


def trade_off(region: Region) -> TradeOff:
    portable, fixed = (region.free_for(device).sum(axis=1) for device in ("portable", "fixed"))
    return TradeOff(
        portable_only_share=float(region.weight @ ((portable > 0) & (fixed == 0))),
        no_channel_share=float(region.weight @ (portable + fixed == 0)),
        mean_portable_channels=float(region.weight @ portable),
        mean_fixed_channels=float(region.weight @ fixed),
    )
