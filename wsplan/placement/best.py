"""The default method: swaps from greedy, clustering and uniform, and never worse than any of them."""

from contextlib import suppress
from dataclasses import replace

import numpy as np

from wsplan.errors import UnreachableTargetError
from wsplan.placement.clustering import cluster, place_clustering
from wsplan.placement.greedy import build_order, place_greedy
from wsplan.placement.problem import Placement, Problem, Request
from wsplan.placement.swaps import SwapSearch
from wsplan.placement.targets import place_by_count
from wsplan.placement.uniform import place_uniform, spread_evenly
from wsplan.progress import Progress, stage

MOST_SHAKES = 16


def place_best(problem: Problem, request: Request, progress: Progress) -> Placement:
    if request.target is not None:
        return _fewest(problem, request, progress)
    return _improve(
        problem, request, _starts(problem, request, stage(progress, 0, 0.5)), stage(progress, 0.5, 1)
    )


def _starts(problem: Problem, request: Request, progress: Progress) -> list[Placement]:
    runs = [(place_greedy, request), (place_clustering, request), (place_uniform, request)]
    if request.wants_coverage:
        for_rate = replace(request, goal=request.goal.replace(objective="rate"))
        runs += [(place_greedy, for_rate), (place_clustering, for_rate)]
    return [
        place(problem, asked, stage(progress, index / len(runs), (index + 1) / len(runs)))
        for index, (place, asked) in enumerate(runs)
    ]


def _improve(problem: Problem, request: Request, starts: list[Placement], progress: Progress) -> Placement:
    search = SwapSearch(problem, request, len(starts[0].chosen), progress)
    scores = {start.chosen: search.offer(start, problem.reception(start.chosen)) for start in starts}
    settled = [search.descend(chosen) for chosen in sorted(scores, key=scores.__getitem__, reverse=True)]
    rng = np.random.default_rng(request.goal.seed)
    for shake in range(MOST_SHAKES):
        if search.exhausted or not search.best.chosen:
            break
        search.descend(search.shaken(rng), smooth_first=shake % 2 == 1)
    return replace(search.best, stopped_early=not settled[0])


def _fewest(problem: Problem, request: Request, progress: Progress) -> Placement:
    """From the fewest that a cheap method needs, take stations away while swaps still meet the target."""
    assert request.target is not None
    found = place_greedy(problem, request, stage(progress, 0, 0.3))
    for place in (cluster, spread_evenly):
        with suppress(UnreachableTargetError):
            rival = place_by_count(place, problem, request, stage(progress, 0.3, 0.5), most=len(found.chosen))
            found = min(found, rival, key=lambda placement: len(placement.chosen))
    done = 0.5
    while found.chosen:
        report, done = stage(progress, done, (1 + done) / 2), (1 + done) / 2
        fewer = request.for_count(len(found.chosen) - 1)
        trimmed = Placement(build_order(problem, found.chosen, request.guide)[:-1], in_build_order=True)
        if problem.score(problem.reception(trimmed.chosen), request)[0] < request.target:
            starts = [*_starts(problem, fewer, stage(report, 0, 0.5)), trimmed]
            trimmed = _improve(problem, fewer, starts, stage(report, 0.5, 1))
            if problem.score(problem.reception(trimmed.chosen), request)[0] < request.target:
                return replace(found, stopped_early=trimmed.stopped_early)
        found = trimmed
    return found
