import json
import shlex

import pytest
from click.testing import CliRunner

from tests.maps import FIXTURES, six_by_six
from wsplan.cli import main


def run(flags, *more):
    return CliRunner().invoke(main, ["array", *shlex.split(flags), *more])


def test_json_has_both_sizes():
    result = run(
        "--cell-km 5 --users 10 --rate-mbps 2 --distribution edge --fixed-interferers 3 "
        "--portable-per-fixed 10 --fixed-channels 47 --portable-channels 22,27,42,47-48,50 --json"
    )
    answer = json.loads(result.stdout)
    assert (answer["portable_devices"], answer["fixed_devices"]) == (65, 117)


@pytest.mark.parametrize("empty", ["''", "none"])
def test_a_class_with_no_channel_is_null(empty):
    answer = json.loads(run(f"--fixed-channels {empty} --json").stdout)
    assert (answer["fixed_devices"], answer["fixed_status"]) == (None, "no_channel")


def test_the_summary_reads_plainly():
    assert "With 2 portable devices on 6 channels" in run("").stdout
    assert "10 users at 0.1 Mbps each" in run("--preset voice").stdout


def test_channels_come_from_a_map_unless_they_are_typed():
    region = six_by_six()
    flags = f"--at={region.lat[20]},{region.lon[20]} --fixed-channels 30 --map"
    printed = run(flags, str(FIXTURES / "six_by_six.csv")).stdout
    assert f"Portable channels: {','.join(map(str, region.channels_at(20)))}. Fixed channels: 30." in printed


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--users 0", "--users"),
        ("--portable-channels 99", "Channel 99"),
        ("--preset voice --rate-mbps 1", "Give one of them"),
        ("--at=1,2", "go together"),
        ("--map sayreville_nj_2013 --at north", "--at cannot be 'north'"),
        ("--map sayreville_nj_2013 --at=1,2", "No cell of the map"),
    ],
)
def test_bad_input_exits_2_with_a_message(flags, message):
    result = run(flags)
    assert (result.exit_code, result.stdout) == (2, "")
    assert message in result.stderr
