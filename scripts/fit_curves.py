"""Fit the FCC's F(50,50) and F(50,10) curves of 47 CFR 73.699 with Chebyshev series.

    python scripts/fit_curves.py DATA_FOLDER

The folder holds curves/fcc_curves.csv, with the columns curve, band, haat_m, distance_km and
field_dbu_1kw_erp.
"""

import argparse
import json
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.polynomial.chebyshev import chebval2d, chebvander2d
from scipy.interpolate import Akima1DInterpolator

from wsplan.spectrum.curves import FIT_PATH, FITTED_KM, HAAT_RANGE_M, log_scaled

TERMS = (16, 8)
"""In log distance and in log height."""
SAMPLES = (120, 40)


def unscaled(scaled: np.ndarray, span: tuple[float, float]) -> np.ndarray:
    return span[0] * (span[1] / span[0]) ** ((scaled + 1) / 2)


def fit(table: pd.DataFrame, fitted_km: tuple[float, float]) -> tuple[np.ndarray, np.ndarray]:
    """The coefficients for a table of distance by height, and their error in dB at its entries."""
    # The tables skip from 8 to 16 to 32 km. A fit to their entries alone swings in those gaps.
    x, y = (np.cos(np.linspace(np.pi, 0, count)) for count in SAMPLES)
    by_distance = Akima1DInterpolator(table.index, table.to_numpy(), extrapolate=True)(unscaled(x, fitted_km))
    dense = Akima1DInterpolator(table.columns, by_distance, axis=1, extrapolate=True)(
        unscaled(y, HAAT_RANGE_M)
    )
    terms = chebvander2d(*np.meshgrid(x, y, indexing="ij"), np.subtract(TERMS, 1)).reshape(dense.size, -1)
    coefficients = np.linalg.lstsq(terms, dense.ravel())[0].reshape(TERMS).round(4)
    table_x, table_y = log_scaled(table.index, fitted_km), log_scaled(table.columns, HAAT_RANGE_M)
    fitted = chebval2d(*np.meshgrid(table_x, table_y, indexing="ij"), coefficients)
    return coefficients, fitted - table.to_numpy()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data_folder", type=Path)
    tables = pd.read_csv(parser.parse_args().data_folder / "curves" / "fcc_curves.csv")
    lines = ['"credit": "Fitted by scripts/fit_curves.py to the FCC\'s curves, 47 CFR 73.699"']
    for (curve, band), rows in tables.groupby(["curve", "band"]):
        table = rows.pivot(index="distance_km", columns="haat_m", values="field_dbu_1kw_erp")
        coefficients, error_db = fit(table, FITTED_KM[curve])
        series = ",\n  ".join(json.dumps(row) for row in (coefficients + 0.0).tolist())
        lines.append(f'"{curve} {band}": [\n  {series}\n]')
        print(f"{curve} {band:9} {np.sqrt(np.mean(error_db**2)):.2f} dB rms, worst {abs(error_db).max():.2f}")
    FIT_PATH.write_text("{\n" + ",\n".join(lines) + "\n}\n", encoding="utf-8")


if __name__ == "__main__":
    main()
