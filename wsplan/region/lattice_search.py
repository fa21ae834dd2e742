"""Numbering the rows and columns of a lattice that is rotated and slightly curved.

The two steps are found among a few hundred points near the middle. The numbering then spreads outwards,
ring by ring, under a polynomial that is fitted again to the points numbered so far.
"""

from collections.abc import Sequence

import numpy as np

from wsplan.arrays import Floats, Ints
from wsplan.region.geodesy import earth_centred_m

_SEED_POINTS = 400
_FIT_POINTS = 3000
_RING_GROWTH = 1.7
_INLIER_CELLS = 0.3
_MAX_DEGREE = 6


def search_lattice(lat: Floats, lon: Floats) -> tuple[Ints, Ints, Floats] | None:
    """Each point's row, column and distance from its node in cells; None if there is plainly no lattice."""
    east_north_m = local_metres(lat, lon)
    radius_m = np.hypot(*east_north_m.T)
    order = np.argsort(radius_m, kind="stable")
    steps_m = _find_steps(east_north_m[order[:_SEED_POINTS]])
    if steps_m is None:
        return None
    guess, radius_m = east_north_m[order] @ np.linalg.inv(steps_m), radius_m[order]
    # The central point may itself be off its node; its neighbours agree on where the nodes are.
    guess -= np.angle(np.exp(2j * np.pi * guess[:9]).sum(axis=0)) / (2 * np.pi)
    model = _Correction()
    reach_m = 2.5 * np.hypot(*steps_m.T).max()
    count = 0
    while count < len(guess):
        count = max(int(np.searchsorted(radius_m, reach_m)), min(count + 1, len(guess)))
        reach_m = max(reach_m, radius_m[count - 1]) * _RING_GROWTH
        sample = thinned(guess[:count])
        for _ in range(2):
            place = model(sample)
            inlier = np.abs(place - np.rint(place)).max(axis=1) < _INLIER_CELLS
            if len(sample) > 30 and inlier.mean() < 0.6:
                return None
            model.fit(sample[inlier], np.rint(place[inlier]))
    place = model(guess)[np.argsort(order)]
    node = np.rint(place)
    if np.abs(node).max() > 1e8:
        return None
    row, col = (node - node.min(axis=0)).astype(np.int64).T.copy()
    return row, col, np.abs(place - node).max(axis=1)


def local_metres(lat: Floats, lon: Floats) -> Floats:
    """East and north of the most central point, in a stereographic projection; shape (points, 2)."""
    position_m = earth_centred_m(lat, lon)
    centre = int(np.argmin(((position_m - np.median(thinned(position_m), axis=0)) ** 2).sum(axis=1)))
    phi, lam = np.radians(lat[centre]), np.radians(lon[centre])
    east = [-np.sin(lam), np.cos(lam), 0]
    north = [-np.sin(phi) * np.cos(lam), -np.sin(phi) * np.sin(lam), np.cos(phi)]
    local_m = (position_m - position_m[centre]) @ np.array([east, north, np.cross(east, north)]).T
    diameter_m = 2 * np.linalg.norm(position_m[centre])
    return local_m[:, :2] / np.maximum(1 + local_m[:, 2:] / diameter_m, 1e-3)


def thinned(values: np.ndarray) -> np.ndarray:
    """At most a few thousand entries, the same ones for any array of this length."""
    if len(values) <= _FIT_POINTS:
        return values
    # Golden-ratio spacing cannot fall in step with the length of a row.
    return values[(np.arange(_FIT_POINTS) * 0.6180339887498949 % 1 * len(values)).astype(np.int64)]


def powers_up_to(degree: int) -> list[tuple[int, int]]:
    return [(total - second, second) for total in range(degree + 1) for second in range(total + 1)]


def design_matrix(places: Floats, powers: Sequence[tuple[int, int]]) -> Floats:
    first, second = (np.vander(axis, max(map(max, powers)) + 1, increasing=True).T for axis in places.T)
    return np.array([first[a] * second[b] for a, b in powers]).T


class _Correction:
    """A polynomial that bends the straight-line guess of (row, column) onto the nodes."""

    def __init__(self) -> None:
        self._powers = powers_up_to(0)
        self._weights: Floats = np.zeros((1, 2))
        self._scale = 1.0

    def __call__(self, guess: Floats) -> Floats:
        blocks = np.array_split(guess / self._scale, 1 + len(guess) // 20_000)
        return guess + np.concatenate(
            [design_matrix(block, self._powers) @ self._weights for block in blocks]
        )

    def fit(self, guess: Floats, node: Floats) -> None:
        if len(guess) < 4:
            return
        self._scale, best_rms = max(float(np.abs(guess).max()), 1.0), np.inf
        for degree in range(1, _MAX_DEGREE + 1):
            powers = powers_up_to(degree)
            if degree > 1 and (best_rms < 1e-3 or len(guess) < 4 * len(powers)):
                break
            design = design_matrix(guess / self._scale, powers)
            # The cut-off drops the terms that a thin strip of points cannot support.
            weights = np.linalg.lstsq(design, node - guess, rcond=1e-4)[0]
            rms = float(np.sqrt(np.mean((design @ weights + guess - node) ** 2)))
            if rms < 0.8 * best_rms:
                self._powers, self._weights, best_rms = powers, weights, rms


def _find_steps(points_m: Floats) -> Floats | None:
    """The step between rows (northwards) and between columns (eastwards), as the rows of a matrix."""
    between_m = points_m[None] - points_m[:, None]
    length_m = np.hypot(between_m[..., 0], between_m[..., 1])
    first = _commonest_step(between_m, np.where(length_m > 0.1, length_m, np.inf), None)
    if first is None:
        return None
    pitch_m = float(np.hypot(*first))
    normal = np.array([-first[1], first[0]]) / pitch_m
    # Along a curved single line the far points drift sideways, so the angle counts as well as the offset.
    is_aside = np.abs(between_m @ normal) > np.maximum(0.6 * pitch_m, 0.3 * length_m)
    second = _commonest_step(between_m, np.where(is_aside, length_m, np.inf), pitch_m)
    second = normal * pitch_m if second is None else second - first * np.rint(second @ first / pitch_m**2)
    up, across = sorted((first, second), key=lambda step: abs(step[0]) / np.hypot(*step))
    return np.array([up * np.copysign(1, up[1]), across * np.copysign(1, across[0])])


def _commonest_step(between_m: Floats, length_m: Floats, pitch_m: float | None) -> Floats | None:
    """Of the short steps from a point to its nearest neighbour, the one that most pairs of points share."""
    nearest = length_m.argmin(axis=1)
    points = np.flatnonzero(np.isfinite(length_m.min(axis=1)))
    if not len(points):
        return None
    lengths_m = length_m[points, nearest[points]]
    short_m = float(np.quantile(lengths_m, 0.25, method="lower"))
    points = points[(lengths_m <= 1.3 * short_m) & (lengths_m >= 0.7 * short_m)][:40]
    pairs_m = between_m[length_m < 2 * short_m]
    tolerance_m = 0.4 * (pitch_m or short_m)

    def alike(step_m: Floats) -> Floats:
        return pairs_m[np.hypot(*(pairs_m - step_m).T) < tolerance_m]

    step_m = max(between_m[points, nearest[points]], key=lambda step_m: len(alike(step_m)))
    for _ in range(4):
        step_m = alike(step_m).mean(axis=0)
    return step_m
