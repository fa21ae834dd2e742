"""Recompute the numbers of "Adapting Cellular Networks to Whitespaces Spectrum", beside the paper's own.

python -m benchmarks.paper                          print the tables
python -m benchmarks.paper --update docs/paper.md   and put them between that page's markers
"""

import argparse
import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from wsplan.placement.goal import Goal
from wsplan.placement.plan import Plan
from wsplan.placement.planner import Planner
from wsplan.radio.model import Model
from wsplan.region.sites import Site
from wsplan.samples import load_sample
from wsplan.sizing import studies
from wsplan.sizing.cell import CellLinks, cell_links
from wsplan.sizing.design import ArraySizing, size_array
from wsplan.sizing.problem import RATE_PRESETS_MBPS, ArrayProblem
from wsplan.sizing.scheduler import place_rates_mbps, user_rate_mbps
from wsplan.sizing.search import smallest_size

# Cell in km, users, portable interferers per fixed one; then the paper's portable / fixed sizes and ratio.
PAPER_SIZES = (
    (1, "uniform", 10, "12 / 4", "3"),
    (1, "edge", 10, "175 / 35", "5"),
    (2, "uniform", 10, "16 / not given", "not given"),
    (5, "edge", 10, "325 / 150", "2.2"),
    (1, "edge", 40, "not given", "10"),
    (5, "edge", 40, "not given", "6.5"),
    (1, "edge", 100, "not given", "22"),
)
STAND_IN = {"Newark": "newark_like_synthetic", "New Jersey": "sayreville_nj_2013"}
PAPER_GAINS = {("Newark", 2): 2.3, ("Newark", 15): 1.6, ("New Jersey", 2): 1.35, ("New Jersey", 10): 1.05}
STATION_COUNTS = (2, 5, 10, 15)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = (header, ["---"] * len(header), *rows)
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def paper_cell(cell_km: float, distribution: Any, ratio: float = 10, **more: Any) -> ArraySizing:
    """The paper's set-up is ArrayProblem's default: 10 users at 2 Mbps on Sayreville's channels."""
    return size_array(
        ArrayProblem(
            cell_km=cell_km,
            fixed_interferers=studies.PAPER_FIXED_INTERFERERS[cell_km],
            distribution=distribution,
            portable_per_fixed=ratio,
            **more,
        )
    )


def sizes(sizing: ArraySizing) -> str:
    beyond = f"over {sizing.problem.largest_array:,}"
    pair = " / ".join(f"{design.devices:,}" if design.devices else beyond for design in sizing.designs)
    ratio = sizing.break_even_price_ratio
    return pair if ratio is None else f"{pair} ({ratio:.2f})"


def split_power(problem: ArrayProblem) -> CellLinks:
    """Another reading, not the product's: each element of the array shares 40 mW among its channels."""
    links = cell_links(problem, "portable")
    return replace(links, mean_sinr=links.mean_sinr / len(problem.portable_channels))


def with_split_power(sizing: ArraySizing) -> ArraySizing:
    """The fixed array has one channel, so only the portable one changes."""
    problem, links = sizing.problem, split_power(sizing.problem)
    devices = smallest_size(
        lambda size: user_rate_mbps(links, array_size=size, users=problem.users) - problem.rate_mbps,
        problem.largest_array,
    )
    return replace(sizing, portable=replace(sizing.portable, devices=devices))


def array_sizes() -> str:
    return table(
        (
            "Cell, km",
            "Users",
            "Portable interferers per fixed",
            "Paper",
            "Paper's ratio",
            "wsplan",
            "Reading A: portable interferers at 4 W",
            "Reading B: 40 mW split over six channels",
        ),
        (
            (
                cell_km,
                distribution,
                ratio,
                *paper,
                sizes(paper_cell(cell_km, distribution, ratio)),
                sizes(paper_cell(cell_km, distribution, ratio, portable_interferer_mw=4000)),
                sizes(with_split_power(paper_cell(cell_km, distribution, ratio))),
            )
            for cell_km, distribution, ratio, *paper in PAPER_SIZES
        ),
    )


def rate_distributions() -> str:
    problem = ArrayProblem()
    matching = studies.portables_to_match(problem, fixed_devices=4)
    assert matching is not None
    fixed_mbps = place_rates_mbps(cell_links(problem, "fixed"), array_size=4, users=1)
    matching_split = smallest_size(
        lambda size: (place_rates_mbps(split_power(problem), array_size=size, users=1) - fixed_mbps).min(),
        problem.largest_array,
    )
    rows = []
    for device, size in [("fixed", 4), *(("portable", size) for size in sorted({2, matching, 12, 30, 35}))]:
        alone = studies.rate_distribution(problem, device, array_size=size, alone=True)
        rows.append(
            (f"{size} {device}", *(f"{alone.percentile_mbps(percent):.1f}" for percent in (5, 50, 95)))
        )
    return (
        table(("Array", "5th percentile, Mbps", "Median", "95th percentile"), rows)
        + f"\n\nPortable devices that do as well as 4 fixed ones everywhere: paper 35, wsplan {matching}, "
        f"reading B {matching_split}."
    )


def interference() -> str:
    ratios = (10, 20, 40, 70, 100)
    return table(
        (
            "Portable interferers per fixed",
            "Free space, uniform",
            "Free space, edge",
            "Hata, uniform",
            "Hata, edge",
        ),
        ((ratio, *map(sizes, studies.by_interference(ArrayProblem(), [ratio]))) for ratio in ratios),
    )


def voice() -> str:
    rate_mbps = RATE_PRESETS_MBPS["Voice"]
    return table(
        ("Cell, km", *studies.DISTRIBUTIONS),
        (
            (km, *(sizes(paper_cell(km, users, rate_mbps=rate_mbps)) for users in studies.DISTRIBUTIONS))
            for km in (1, 2)
        ),
    )


@cache
def plans(place: str, scheme: Any, method: Any) -> dict[int, Plan]:
    """The paper spreads its users evenly, so the sample's people are left out."""
    region = replace(load_sample(STAND_IN[place]), population=None)
    planner = Planner(region, Model(scheme=scheme, propagation="free-space", array_size=16))
    goal = Goal(stations=max(STATION_COUNTS), method=method)
    return dict(zip(STATION_COUNTS, planner.growth(goal, STATION_COUNTS), strict=True))


def placement_gains() -> str:
    def gain(place: str, scheme: str, count: int) -> str:
        greedy, uniform = (plans(place, scheme, method)[count] for method in ("greedy", "uniform"))
        return f"{greedy.mean_rate_mbps / uniform.mean_rate_mbps:.2f}"

    def gain_over_mirrored(place: str, count: int) -> str:
        """Swapping rows and columns gives an equally even layout on these square maps."""
        greedy, uniform = (plans(place, "mrt", method)[count] for method in ("greedy", "uniform"))
        region, grid = uniform.region, uniform.region.grid
        cells = [grid.cell_at[grid.col[station.cell], grid.row[station.cell]] for station in uniform.stations]
        sites = [Site(lat=float(region.lat[cell]), lon=float(region.lon[cell])) for cell in cells]
        return f"{greedy.mean_rate_mbps / Planner(region, uniform.model).evaluate(sites).mean_rate_mbps:.2f}"

    return table(
        ("Map", "Stations", "Paper, MRT", "wsplan, MRT", "MRT, uniform layout mirrored", "wsplan, AS"),
        (
            (
                place,
                count,
                paper,
                gain(place, "mrt", count),
                gain_over_mirrored(place, count),
                gain(place, "as", count),
            )
            for (place, count), paper in PAPER_GAINS.items()
        ),
    )


def placement_curves() -> str:
    methods = ("greedy", "uniform", "clustering")

    def row(place: str, scheme: str, count: int) -> tuple[object, ...]:
        found = [plans(place, scheme, method)[count] for method in methods]
        rates = " / ".join(f"{plan.mean_rate_mbps:.1f}" for plan in found)
        covered = (" / ".join(f"{100 * plan.coverage_at(mbps):.0f}" for plan in found) for mbps in (2, 5))
        return place, scheme.upper(), count, rates, *covered

    return table(
        ("Map", "Scheme", "Stations", "Mean rate, Mbps", "Users at 2 Mbps, %", "Users at 5 Mbps, %"),
        (
            row(place, scheme, count)
            for place in STAND_IN
            for scheme in ("mrt", "as")
            for count in STATION_COUNTS
        ),
    )


TABLES = {
    array_sizes: "Part I, figure 8: portable / fixed devices (ratio)",
    rate_distributions: "Part I, figures 9 and 10: the rate of a lone user over a 1 km cell",
    interference: "Part I, figures 11 and 12: portable / fixed devices (ratio) in a 1 km cell",
    voice: "Part I: portable / fixed devices (ratio) for voice",
    placement_gains: "Part II, figure 13: greedy's mean rate over uniform's",
    placement_curves: "Part II, figures 13 to 15: greedy / uniform / clustering",
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--update", type=Path, metavar="PAGE", help="a Markdown page whose tables to replace")
    page = parser.parse_args().update
    text = page.read_text(encoding="utf-8") if page else ""
    for compute, title in TABLES.items():
        result = compute()
        print(f"## {title}\n\n{result}\n", flush=True)
        marker = f"<!-- {compute.__name__} -->"
        text, found = re.subn(
            f"{marker}.*?<!-- end -->", f"{marker}\n{result}\n<!-- end -->", text, flags=re.S
        )
        if page and not found:
            parser.error(f"{page} has no {marker} ... <!-- end --> to fill.")
    if page:
        page.write_text(text, encoding="utf-8")


if __name__ == "__main__":
    main()
