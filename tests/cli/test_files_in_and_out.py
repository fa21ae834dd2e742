"""What every command that reads a map or writes a file has in common."""

import os
from pathlib import Path

import pytest

from tests.cli.commands import numbers, refusal, run

SWEEP = "sweep map.csv --vary stations=1 --workers 1"
BUILD = "build-map --map map.csv --population towers.csv"


@pytest.mark.parametrize(
    ("line", "kept", "cause"),
    [
        (f"{SWEEP} --exclude west.geojson --out", "west.geojson", "also an input"),
        (f"{SWEEP} --out", "valley.wsplan", "Name it valley.csv"),
        (f"{BUILD} --out", "towers.csv", "also an input"),
        (f"{BUILD} --out", "map.csv", "also an input"),
        ("build-map --center=40,-74 --transmitters roofs.csv --out", "roofs.csv", "also an input"),
        ("plan map.csv --stations 1 --channels-out", "valley.wsplan", "Name it valley.csv"),
        ("plan map.csv --stations 1 --out", "same_file.csv", "also an input"),
    ],
)
def test_no_output_destroys_an_input_or_a_file_of_another_kind(line, kept, cause):
    Path("valley.wsplan").write_bytes(b"a day's work")
    os.link("map.csv", "same_file.csv")
    before = Path(kept).read_bytes()
    assert cause in refusal(f"{line} {kept}")
    assert Path(kept).read_bytes() == before


@pytest.mark.parametrize(
    ("line", "answer"),
    [
        ("sweep {} --vary stations=2 --workers 1", lambda result: result["runs"][0]["mean_rate_mbps"]),
        ("array --map {} --at=40.46,-74.315", lambda result: result["portable_rate_mbps"]),
        ("build-map --map {} --population towers.csv", lambda result: result["cells_per_channel"]),
    ],
)
def test_every_command_takes_the_flags_for_reading_a_map(line, answer):
    text = Path("map.csv").read_text()
    Path("odd.csv").write_text(text.replace("lat,lon,channels", "second,first,usable_here"))
    flags = "--column latitude=first --column lon=second --column channels=usable_here --swap-lat-lon"
    assert answer(numbers(line.format(f"odd.csv {flags}"))) == answer(numbers(line.format("map.csv")))


def test_a_column_can_be_left_out():
    assert numbers("inspect map.csv --column population=")["population"] is None


@pytest.mark.parametrize("line", ["inspect sayreville_nj_2013", "inspect p.wsplan", "plan p.wsplan", "array"])
def test_flags_for_reading_are_refused_where_they_would_do_nothing(line):
    run("plan map.csv --stations 1 --save p.wsplan")
    assert "are for a map file" in refusal(f"{line} --swap-lat-lon")


def test_a_plan_exported_as_kml_holds_its_model():
    planned = numbers("plan map.csv --stations 2 --existing towers.csv --array-size 64 --out plan.kml")
    scored = numbers("evaluate map.csv --sites plan.kml")
    assert scored["mean_rate_mbps"] == pytest.approx(planned["mean_rate_mbps"]) and not scored["warnings"]


def test_a_station_csv_that_is_scored_with_another_model_says_so():
    planned = numbers("plan map.csv --stations 2 --array-size 64 --out plan.csv")
    assert (
        f"{planned['mean_rate_mbps']:.2f} Mbps" in numbers("evaluate map.csv --sites plan.csv")["warnings"][0]
    )
    assert numbers("evaluate map.csv --sites plan.csv --array-size 64")["warnings"] == []


def test_exported_rates_are_not_taken_for_terrain():
    run("plan map.csv --stations 1 --out rate.tif")
    assert "holds a plan's rates" in refusal("plan map.csv --stations 1 --terrain rate.tif")


def test_an_interrupted_command_exits_with_130(monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr("wsplan.cli.plan.plan_draft", interrupt)
    assert "Interrupted" in run("plan map.csv --stations 1 --out plan.csv", exit_code=130).stderr
    assert not Path("plan.csv").exists()
