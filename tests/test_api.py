import re
import subprocess
import sys
from dataclasses import replace
from pathlib import Path

import pytest

import wsplan
from tests.maps import six_by_six

MANUAL = (Path(__file__).parents[1] / "docs" / "python.md").read_text(encoding="utf-8")


def test_the_manual_lists_exactly_the_exported_names():
    table = MANUAL[MANUAL.index("| Job |") : MANUAL.index("`Model`, `Goal`, `BusyHourSettings` and")]
    listed = set(re.findall(r"`(\w+)`", table)) - {"reachable"}
    assert listed == set(wsplan.__all__) - {"__version__"}
    assert all(callable(getattr(wsplan, name)) for name in listed)


def test_the_manuals_example_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    exec(re.search(r"```python\n(.*?)```", MANUAL, re.DOTALL)[1], names)
    assert names["wider"].coverage >= 0.9
    assert [station.existing for station in names["wider"].stations[:3]] == [True, True, False]
    assert names["by_hand"].mean_rate_mbps > names["plan"].mean_rate_mbps
    assert names["again"].stations == names["plan"].stations
    assert len(wsplan.read_sites("plan.geojson")) == 5
    assert len((tmp_path / "channels.csv").read_text().splitlines()) == len(names["wider"].stations) + 1


def test_a_saved_region_reads_back(tmp_path):
    region = wsplan.load_sample("sayreville_nj_2013")
    wsplan.save_region(region, tmp_path / "map.csv")
    assert wsplan.read_region(tmp_path / "map.csv").fingerprint == region.fingerprint


def test_no_module_of_the_package_imports_streamlit():
    script = (
        "import importlib, pkgutil, sys, wsplan\n"
        "for module in pkgutil.walk_packages(wsplan.__path__, 'wsplan.'):\n"
        "    if module.name != 'wsplan.__main__': importlib.import_module(module.name)\n"
        "print('streamlit' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout == "False\n"


def test_an_unknown_name_is_an_attribute_error():
    with pytest.raises(AttributeError, match="planify"):
        wsplan.planify  # noqa: B018


def test_sites_may_come_from_a_generator():
    region = six_by_six()
    planned = wsplan.plan(region, stations=2, method="clustering", seed=3)
    scored = wsplan.evaluate(region, (station for station in planned.stations))
    assert planned.goal.seed == 3 and scored.mean_rate_mbps == pytest.approx(planned.mean_rate_mbps)


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        ({"region": "map.csv"}, "read_region"),
        ({"existing": "towers.csv"}, "read_sites"),
        ({"candidates": [(40.45, -74.33)]}, "wsplan.Site"),
        ({"exclude": "lakes.geojson"}, "read_polygons"),
        ({"terrain": "N40W075.hgt"}, "read_terrain"),
        ({"model": {"array_size": 4}}, "wsplan.Model"),
    ],
)
def test_a_path_in_place_of_its_content_names_the_reader(arguments, remedy):
    with pytest.raises(wsplan.WsplanError, match=remedy):
        wsplan.plan(**{"region": six_by_six(), "stations": 1} | arguments)


def test_a_region_is_changed_by_a_copy_and_not_in_place():
    region = six_by_six()
    with pytest.raises(ValueError, match="read-only"):
        region.population[0] = 1e6
    assert replace(region, population=[1] * 36).weight[0] == 1 / 36
    with pytest.raises(wsplan.WsplanError, match="shape"):
        replace(region, population=[1, 2])


def test_a_map_is_not_saved_under_another_formats_name(tmp_path):
    with pytest.raises(wsplan.WsplanError, match="written as CSV"):
        wsplan.save_region(six_by_six(), tmp_path / "map.geojson")
