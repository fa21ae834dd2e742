"""The convex relaxation, for MRT: fractional stations, solved by cvxpy and rounded by largest fraction.

With each fading gain at its mean M, and fractions 0 <= f_p <= 1, it maximises

    sum over cells i of rho_i sum over channels n of log(1 + sum over p of f_p M a_ipn)

within the count or budget; or it minimises the sum of the fractions for a mean-rate target. By Jensen's
inequality that rate is never under the true one. For coverage, each cell's rate is capped at the threshold.
"""

import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np

from wsplan.arrays import Bools, Floats, Ints
from wsplan.errors import WsplanError
from wsplan.placement.problem import Allowance, Placement, Problem, Request
from wsplan.placement.targets import place_by_count, shortfall
from wsplan.progress import Progress
from wsplan.radio.fading import level_ln_sinr

MOST_SITES = 256
MOST_TERMS = 600
SOLVER_TIME_LIMIT_S = 60.0


@dataclass(frozen=True, eq=False)
class Relaxed:
    """The solution before rounding."""

    sites: Ints
    fraction: Floats
    mean_rate_mbps: float
    warnings: tuple[str, ...]

    @property
    def ranking(self) -> list[int]:
        return self.sites[np.argsort(-self.fraction.round(6), kind="stable")].tolist()


def place_convex(problem: Problem, request: Request, progress: Progress) -> Placement:
    if problem.links.model.scheme != "mrt":
        raise WsplanError(
            "The convex method needs all stations to send together: with the strongest station alone the "
            "problem is not convex. Use --scheme mrt, or another method."
        )
    goal = request.goal
    if goal.target_coverage is not None:
        return place_by_count(_place_count, problem, request, progress)
    allowance = Allowance.of(problem, goal)
    if not allowance.affordable(()).any():
        return Placement(())
    progress(0.1, "Solving the convex relaxation")
    relaxed = relax(problem, request)
    chosen: tuple[int, ...] = ()
    reception = problem.start
    for site in relaxed.ranking:
        if goal.target_mbps is not None and problem.score(reception, request)[0] >= goal.target_mbps:
            break
        if allowance.affordable(chosen)[site]:
            chosen = (*chosen, site)
            if goal.target_mbps is not None:
                reception = reception.plus(problem.levels(site))
    if goal.target_mbps is not None and (reached := problem.score(reception, request)[0]) < goal.target_mbps:
        raise shortfall(request, reached, "the convex method reaches", len(chosen))
    return Placement(chosen, warnings=relaxed.warnings)


def _place_count(
    problem: Problem, request: Request, count: int, allowed: Bools, progress: Progress
) -> Placement:
    return place_convex(problem, request.for_count(count), progress)


def relax(problem: Problem, request: Request) -> Relaxed:
    import cvxpy as cp

    raise NotImplementedError
