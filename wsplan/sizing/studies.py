"""How the answer changes around one problem: the numbers behind the paper's figures 8 to 12."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from wsplan.arrays import Floats, Ints
from wsplan.progress import Progress, silent
from wsplan.sizing.cell import cell_links
from wsplan.sizing.design import ArraySizing, size_array
from wsplan.sizing.problem import ArrayProblem
from wsplan.sizing.scheduler import place_rates_mbps, user_rate_mbps
from wsplan.sizing.search import smallest_size

DISTRIBUTIONS = ("uniform", "edge")
PAPER_FIXED_INTERFERERS = {1.0: 1.0, 2.0: 2.0, 5.0: 3.0}
"""By cell size in km."""
PORTABLES_PER_FIXED = (0, 10, 20, 30, 40, 60, 80, 100)


@dataclass(frozen=True, eq=False)
class RateDistribution:
    """Rates in ascending order, and the share of users who get no more than each."""

    rate_mbps: Floats
    cumulative_share: Floats

    def percentile_mbps(self, percent: float) -> float:
        return float(self.rate_mbps[np.searchsorted(self.cumulative_share[:-1], percent / 100)])

    def share_reaching(self, rate_mbps: float) -> float:
        below = int(np.searchsorted(self.rate_mbps, rate_mbps))
        return 1 - float(self.cumulative_share[below - 1]) if below else 1.0


def rate_curve(sizing: ArraySizing, device: str) -> tuple[Ints, Floats]:
    """Array sizes from 1 to well past both answers, and each user's rate at each."""
    problem = sizing.problem
    answers = [design.devices or problem.largest_array for design in sizing.designs if design.channels]
    last = min(max(100, 4 * max(answers, default=1)), problem.largest_array)
    sizes = np.unique([*np.geomspace(1, last, 24).round().astype(int), *answers])
    links = cell_links(problem, device)
    return sizes, np.array(
        [user_rate_mbps(links, array_size=int(size), users=problem.users) for size in sizes]
    )


def rate_distribution(
    problem: ArrayProblem, device: str, *, array_size: int, alone: bool
) -> RateDistribution:
    """Rates over the users' positions: for a user `alone` in the cell, or sharing it with the others."""
    links = cell_links(problem, device)
    rate_mbps = place_rates_mbps(links, array_size=array_size, users=1 if alone else problem.users)
    order = rate_mbps.argsort()
    cumulative = links.share[order].cumsum()
    return RateDistribution(rate_mbps[order], cumulative / cumulative[-1])


def portables_to_match(problem: ArrayProblem, *, fixed_devices: int) -> int | None:
    """The smallest portable array that gives a lone user, wherever it is, as much as this fixed array."""
    links = cell_links(problem, "portable")
    fixed_mbps = place_rates_mbps(cell_links(problem, "fixed"), array_size=fixed_devices, users=1)
    return smallest_size(
        lambda size: float((place_rates_mbps(links, array_size=size, users=1) - fixed_mbps).min()),
        problem.largest_array,
    )


def by_cell_size(problem: ArrayProblem, interferers: str = "density") -> list[ArraySizing]:
    """Both user distributions in cells of 1, 2 and 5 km and the problem's own.

    `interferers` keeps the problem's "density" or its "count" in every cell, or takes the "paper"'s counts
    and cells.
    """
    cells = PAPER_FIXED_INTERFERERS
    if interferers != "paper":
        power = 2 if interferers == "density" else 0
        counts = {
            cell_km: problem.fixed_interferers * (cell_km / problem.cell_km) ** power
            for cell_km in sorted({*PAPER_FIXED_INTERFERERS, problem.cell_km})
        }
        most = ArrayProblem.specs()["fixed_interferers"].maximum or 0
        cells = {cell_km: count for cell_km, count in counts.items() if count <= most}
    return [
        size_array(problem.replace(cell_km=cell_km, fixed_interferers=count, distribution=distribution))
        for distribution in DISTRIBUTIONS
        for cell_km, count in cells.items()
    ]


def by_interference(
    problem: ArrayProblem,
    portables_per_fixed: Iterable[float] = PORTABLES_PER_FIXED,
    progress: Progress = silent,
) -> list[ArraySizing]:
    """Both user distributions at each ratio, in free space and under Hata (the problem's, else suburban)."""
    hata = "hata-suburban" if problem.propagation == "free-space" else problem.propagation
    variants = [
        problem.replace(portable_per_fixed=ratio, propagation=propagation, distribution=distribution)
        for ratio in portables_per_fixed
        for propagation in ("free-space", hata)
        for distribution in DISTRIBUTIONS
    ]
    sizings = []
    for done, variant in enumerate(variants):
        progress(done / len(variants), "sizing arrays at each level of interference")
        sizings.append(size_array(variant))
    return sizings
