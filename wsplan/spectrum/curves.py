"""The FCC's propagation curves for TV (47 CFR 73.699), from the fit that scripts/fit_curves.py makes."""

import json
from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np
from numpy.polynomial.chebyshev import chebvander
from numpy.typing import ArrayLike

from wsplan.arrays import Floats

Curve = Literal["F(50,50)", "F(50,10)", "F(50,90)"]
"""The field reached at half of the places, for 50, 10 or 90% of the time."""
Band = Literal["low_vhf", "high_vhf", "uhf"]

FIT_PATH = Path(__file__).with_name("curve_fit.json")
FITTED_KM = {"F(50,50)": (1.5, 322.0), "F(50,10)": (15.0, 499.0)}
HAAT_RANGE_M = (30.0, 1600.0)
FREE_SPACE_DBU_AT_1_KM = 106.92

_NEAREST_KM = 0.01
_SEARCH_STEPS = 500


def band_of(channel: int) -> Band:
    return "low_vhf" if channel <= 6 else "high_vhf" if channel <= 13 else "uhf"


def log_scaled(values: ArrayLike, span: tuple[float, float]) -> Floats:
    """The logarithm, scaled so that `span` becomes -1 to 1."""
    return 2 * np.log(np.divide(values, span[0])) / np.log(span[1] / span[0]) - 1


def field_dbu(curve: Curve, band: Band, *, erp_kw: float, haat_m: float, distance_km: ArrayLike) -> Floats:
    """The field strength at each distance.

    As in the FCC's calculator: the height is held within 30-1,600 m, free space applies under 1.5 km,
    all three curves are the same under 15 km, and F(50,90) = 2 F(50,50) - F(50,10) beyond.
    """
    distances_km = np.atleast_1d(np.asarray(distance_km, dtype=float))
    return _by_height_term(curve, band, distances_km) @ _height_terms(haat_m) + 10 * np.log10(erp_kw)


def contour_km(curve: Curve, band: Band, *, erp_kw: float, haat_m: float, level_dbu: float) -> float:
    """The greatest distance at which the field reaches the level, up to the end of the curve."""
    distances_km, by_height_term = _search_table(curve, band)
    excess_db = by_height_term @ _height_terms(haat_m) + 10 * np.log10(erp_kw) - level_dbu
    reached = np.flatnonzero(excess_db >= 0)
    if len(reached) == 0:
        return _NEAREST_KM
    last = reached[-1]
    if last == len(distances_km) - 1:
        return float(distances_km[-1])
    return float(np.interp(0, -excess_db[last : last + 2], distances_km[last : last + 2]))


@cache
def _search_table(curve: Curve, band: Band) -> tuple[Floats, Floats]:
    farthest_km = FITTED_KM["F(50,10)" if curve == "F(50,10)" else "F(50,50)"][1]
    distances_km = np.geomspace(_NEAREST_KM, farthest_km, _SEARCH_STEPS)
    return distances_km, _by_height_term(curve, band, distances_km)


def _by_height_term(curve: Curve, band: Band, distances_km: Floats) -> Floats:
    """The field of 1 kW as a Chebyshev series in log height; shape (distances, terms)."""
    median, tenth = (_series(name, band, distances_km) for name in ("F(50,50)", "F(50,10)"))
    near = distances_km < FITTED_KM["F(50,50)"][0]
    median[near] = 0
    median[near, 0] = FREE_SPACE_DBU_AT_1_KM - 20 * np.log10(distances_km[near])
    if curve == "F(50,50)":
        return median
    far = distances_km >= FITTED_KM["F(50,10)"][0]
    return np.where(far[:, None], tenth if curve == "F(50,10)" else 2 * median - tenth, median)


def _series(curve: str, band: Band, distances_km: Floats) -> Floats:
    coefficients = _coefficients()[f"{curve} {band}"]
    scaled = np.clip(log_scaled(distances_km, FITTED_KM[curve]), -1, 1)
    return chebvander(scaled, len(coefficients) - 1) @ coefficients


def _height_terms(haat_m: float) -> Floats:
    terms = _coefficients()["F(50,50) uhf"].shape[1]
    scaled = np.clip(log_scaled(max(haat_m, HAAT_RANGE_M[0]), HAAT_RANGE_M), -1, 1)
    return np.cos(np.arange(terms) * np.arccos(scaled))


@cache
def _coefficients() -> dict[str, Floats]:
    fit = json.loads(FIT_PATH.read_text(encoding="utf-8"))
    return {name: np.array(series) for name, series in fit.items() if name != "credit"}
