from dataclasses import replace

import pytest
import shapely

from tests.maps import centres, six_by_six
from wsplan.display.breaches import breaches
from wsplan.placement.goal import Goal
from wsplan.placement.planner import Planner
from wsplan.region.sites import SiteRules

REGION = six_by_six()
SITES = [replace(site, cost=40.0) for site in centres(REGION, range(5))]
PLAN = Planner(REGION).evaluate(SITES)


@pytest.mark.parametrize(
    ("goal", "said"),
    [
        (Goal(budget=200), []),
        (Goal(budget=150), ["Over the budget by 50."]),
        (Goal(target_mbps=PLAN.mean_rate_mbps), []),
        (Goal(target_mbps=9000), ["Short of the target of 9000 Mbps."]),
        (Goal(target_coverage=0.5), ["Short of the target of 50% covered."]),
    ],
)
def test_given_stations_are_held_to_the_goal(goal, said):
    assert breaches(PLAN.with_threshold(9000), goal, SiteRules()) == said


def test_stations_that_break_the_site_rules_are_named():
    rules = SiteRules(candidates=(SITES[0],), exclude=shapely.Point(SITES[1].lon, SITES[1].lat).buffer(1e-4))
    assert breaches(PLAN, Goal(stations=5), rules) == [
        "In an excluded area: Station 2.",
        "Not on a candidate site: Station 2, Station 3, Station 4 and 1 more.",
    ]
    assert breaches(Planner(REGION).evaluate([]), Goal(stations=5), rules) == []
