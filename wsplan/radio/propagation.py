"""Path loss as a function of distance: free space and Okumura-Hata."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from wsplan.arrays import Floats

HATA_RANGE_MHZ = (150.0, 1500.0)


def path_loss_db(
    propagation: str,
    *,
    distance_m: ArrayLike,
    frequency_mhz: ArrayLike,
    station_height_m: ArrayLike = 30.0,
    user_height_m: float = 1.5,
) -> Floats:
    """Loss over a path. The arguments broadcast, and float32 distances give a float32 result.

    Hata (IEEE Trans. Veh. Technol. 29(3), 1980) is continued below 1 km, and never falls under free space.
    """
    log_km = np.log10(np.asarray(distance_m) / 1000)
    log_mhz = np.log10(frequency_mhz)
    free_space_db = (32.45 + 20 * log_mhz).astype(log_km.dtype) + 20 * log_km
    if propagation == "free-space":
        return free_space_db
    log_height = np.log10(station_height_m)
    user_gain_db = (1.1 * log_mhz - 0.7) * user_height_m - (1.56 * log_mhz - 0.8)
    open_ground_db = {
        "hata-urban": 0.0,
        "hata-suburban": 2 * (log_mhz - np.log10(28)) ** 2 + 5.4,
        "hata-open": 4.78 * log_mhz**2 - 18.33 * log_mhz + 40.94,
    }[propagation]
    at_1_km_db = 69.55 + 26.16 * log_mhz - 13.82 * log_height - user_gain_db - open_ground_db
    per_decade_db = 44.9 - 6.55 * log_height
    hata_db = at_1_km_db.astype(log_km.dtype) + per_decade_db.astype(log_km.dtype) * log_km
    return np.maximum(hata_db, free_space_db)


def range_warnings(propagation: str, channels: Iterable[int], frequencies_mhz: Iterable[float]) -> list[str]:
    """A warning if Hata is used on channels outside the band that it was fitted to."""
    lowest_mhz, highest_mhz = HATA_RANGE_MHZ
    outside = [
        str(channel)
        for channel, frequency_mhz in zip(channels, frequencies_mhz, strict=True)
        if not lowest_mhz <= frequency_mhz <= highest_mhz
    ]
    if propagation == "free-space" or not outside:
        return []
    return [
        f"The Hata model holds for {lowest_mhz:g}-{highest_mhz:g} MHz, "
        f"so the loss on channel {', '.join(outside)} is an extrapolation."
    ]
