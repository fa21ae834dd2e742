"""`best` and the upper bound against brute force."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest

from tests.maps import centres, sample, scattered_sites, synthetic_region
from tests.slow_model import DenseEngine
from wsplan import Goal, Model, Planner, plan

SCHEMES = ["mrt", "as"]
SETTINGS = [
    (16, "free-space"),
    (16, "hata-suburban"),
    (1, "free-space"),
    (200, "hata-open"),
    (4, "hata-urban"),
]


def model_for(scheme, seed, **settings):
    array_size, propagation = SETTINGS[seed % len(SETTINGS)]
    return Model(scheme=scheme, array_size=array_size, propagation=propagation, **settings)


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", range(10))
def test_best_and_bound_enclose_the_optimum(scheme, seed):
    region, model, count = synthetic_region(seed, 4, 5), model_for(scheme, seed), 1 + seed % 4
    dense = DenseEngine(region, model, centres(region))
    optimum_mbps = max(map(dense.mean_mbps, combinations(range(20), count)))
    placed = plan(region, stations=count, model=model)
    assert placed.mean_rate_mbps >= 0.99 * optimum_mbps
    assert placed.upper_bound_mbps >= optimum_mbps
    assert plan(region, stations=count, model=model, method="uniform").upper_bound_mbps >= optimum_mbps


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", range(5))
def test_best_coverage_is_near_the_optimum(scheme, seed):
    region = synthetic_region(seed, 4, 5)
    threshold_mbps = (
        0.8 * plan(region, stations=3, method="greedy", model=model_for(scheme, seed)).median_rate_mbps
    )
    model = model_for(scheme, seed, threshold_mbps=threshold_mbps)
    optimum = max(map(DenseEngine(region, model, centres(region)).coverage, combinations(range(20), 3)))
    assert plan(region, stations=3, objective="coverage", model=model).coverage >= 0.99 * optimum


@pytest.mark.parametrize("scheme", SCHEMES)
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("limit", [{"stations": 3}, {"budget": 12}])
def test_with_existing_sites_candidates_and_costs(scheme, seed, limit):
    region, model = synthetic_region(seed), model_for(scheme, seed)
    sites = scattered_sites(region, 13, seed, priced=True)
    dense = DenseEngine(region, model, sites)
    choices = [
        chosen
        for count in ([3] if "stations" in limit else range(1, 7))
        for chosen in combinations(range(2, 13), count)
        if "stations" in limit or sum(sites[index].cost for index in chosen) <= 12
    ]
    optimum_mbps = max(dense.mean_mbps((0, 1, *chosen)) for chosen in choices)
    placed = plan(region, model=model, existing=sites[:2], candidates=sites[2:], **limit)
    assert 0.99 * optimum_mbps <= placed.mean_rate_mbps <= 1.001 * optimum_mbps
    assert placed.upper_bound_mbps >= optimum_mbps


@pytest.mark.parametrize("name", ["sayreville_nj_2013", "newark_like_synthetic"])
@pytest.mark.parametrize(
    ("scheme", "propagation", "count"), [("mrt", "free-space", 15), ("as", "hata-suburban", 2)]
)
def test_the_bound_is_tight_on_the_samples(name, scheme, propagation, count):
    placed = Planner(sample(name), Model(scheme=scheme, propagation=propagation)).plan(Goal(stations=count))
    assert 0.95 <= placed.share_of_best <= 1


@pytest.mark.parametrize(("seed", "objective"), [(332, "rate"), (456, "coverage")])
def test_one_dear_site_can_replace_many_cheap_ones(seed, objective):
    region, model = synthetic_region(seed, 6, 6), Model(threshold_mbps=5)
    costs = np.random.default_rng(seed).choice([1, 1, 1, 2, 5, 7], 12).tolist()
    sites = [
        replace(site, cost=cost, height_m=10 * cost)
        for site, cost in zip(scattered_sites(region, 12, seed), costs, strict=True)
    ]
    dense = DenseEngine(region, model, sites)
    choices = [
        chosen
        for count in range(1, 11)
        for chosen in combinations(range(12), count)
        if 9 <= sum(costs[index] for index in chosen) <= 10
    ]
    placed = plan(region, budget=10, objective=objective, model=model, candidates=sites)
    if objective == "rate":
        assert placed.mean_rate_mbps >= 0.99 * max(map(dense.mean_mbps, choices))
    else:
        assert placed.coverage >= 0.99 * max(map(dense.coverage, choices))
