"""The model written plainly, sharing no code with the engine: geodesics, dense arrays and sampling."""

import numpy as np
from pyproj import Geod
from scipy import special

GEOD = Geod(ellps="WGS84")


def frequency_mhz(channel, plan):
    if plan == "itu":
        return 306 + 8 * channel
    return (
        389 + 6 * channel
        if channel >= 14
        else 135 + 6 * channel
        if channel >= 7
        else {2: 57, 3: 63, 4: 69, 5: 79, 6: 85}[channel]
    )


def gain(model, km, mhz, height_m):
    loss = 32.45 + 20 * np.log10(mhz * km)
    if model.propagation != "free-space":
        f = np.log10(mhz)
        hata = (
            69.55 + 26.16 * f - 13.82 * np.log10(height_m) + (44.9 - 6.55 * np.log10(height_m)) * np.log10(km)
        )
        hata -= (1.1 * f - 0.7) * model.user_height_m - (1.56 * f - 0.8)
        if model.propagation == "hata-suburban":
            hata -= 2 * np.log10(mhz / 28) ** 2 + 5.4
        if model.propagation == "hata-open":
            hata -= 4.78 * f**2 - 18.33 * f + 40.94
        loss = np.maximum(loss, hata)
    return 10 ** (-loss / 10)


def km_to_cells(region, model, lat, lon):
    metres = GEOD.inv(np.full(len(region), lon), np.full(len(region), lat), region.lon, region.lat)[2]
    return np.maximum(metres, model.min_distance_m or 0.3826 * region.pitch_m) / 1000


def interference_w(region, model, cells):
    fixed = region.portable if region.fixed is None else region.fixed
    sent = (
        model.fixed_per_km2
        * region.grid.cell_area_km2[:, None]
        * (4 * fixed + model.portable_per_fixed * 0.04 * region.portable)
    )
    mhz = np.array([frequency_mhz(channel, model.channel_plan) for channel in region.channels])
    rows = []
    for cell in cells:
        km = km_to_cells(region, model, region.lat[cell], region.lon[cell])
        measured = (
            0
            if region.interference_dbm is None
            else np.nan_to_num(10 ** (region.interference_dbm[cell] / 10 - 3))
        )
        rows.append((gain(model, km[:, None], mhz, model.station_height_m) * sent).sum(axis=0) + measured)
    return np.array(rows)


def bandwidth_mhz(model):
    return 8 if model.channel_plan == "itu" else 6


def mean_sinr(region, model, sites):
    """Shape (sites, cells, channels)."""
    noise = 10 ** ((-174 + model.noise_figure_db) / 10 - 3) * bandwidth_mhz(model) * 1e6
    floor = interference_w(region, model, range(len(region))) + noise
    mhz = np.array([frequency_mhz(channel, model.channel_plan) for channel in region.channels])
    site_free = region.fixed if model.device == "fixed" and region.fixed is not None else region.portable
    power = 4 if model.device == "fixed" else 0.04
    sinr = []
    for site in sites:
        km = km_to_cells(region, model, site.lat, site.lon)
        cell = km_to_cells(region, model.replace(min_distance_m=1), site.lat, site.lon).argmin()
        path = gain(model, km[:, None], mhz, site.height_m or model.station_height_m)
        sinr.append(power * path / floor * region.portable * site_free[cell])
    return np.array(sinr)


def sampled_rates_mbps(region, model, sites, draws):
    sinr, rng = mean_sinr(region, model, sites), np.random.default_rng(0)
    signals = sinr * rng.gamma(model.array_size, size=(draws, *sinr.shape))
    combined = signals.sum(axis=1) if model.scheme == "mrt" else signals.max(axis=1)
    return bandwidth_mhz(model) * np.log2(1 + combined).mean(axis=0).sum(axis=1)


class DenseEngine:
    """The integrals on a fine fixed grid, for every site at once."""

    def __init__(self, region, model, sites):
        self.region, self.model = region, model
        sinr = mean_sinr(region, model, sites)[..., None]
        step = 0.6 if model.scheme == "mrt" else min(0.4, 0.7 / np.sqrt(model.array_size))
        if model.scheme == "mrt":
            z = np.exp(np.arange(-14 - max(np.log(sinr.max() * model.array_size), 0), 3.5, step))
            self.weight, self.keep = step * np.exp(-z), (1 + sinr * z) ** -float(model.array_size)
        else:
            x = np.exp(np.arange(-13, np.log(sinr.max() * model.array_size) + 3.5, step))
            self.weight = step * x / (1 + x)
            self.keep = special.gammainc(model.array_size, x / np.maximum(sinr, 1e-100))

    def rates_mbps(self, chosen):
        lost = 1 - self.keep[list(chosen)].prod(axis=0)
        return bandwidth_mhz(self.model) / np.log(2) * (lost @ self.weight).sum(axis=1)

    def mean_mbps(self, chosen):
        return self.region.weight @ self.rates_mbps(chosen)

    def coverage(self, chosen):
        return self.region.weight @ (self.rates_mbps(chosen) >= self.model.threshold_mbps)
