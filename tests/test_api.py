import re
import subprocess
import sys
from pathlib import Path

import pytest

import wsplan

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
