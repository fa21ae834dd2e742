import json
import math

import numpy as np
import pytest

from wsplan.errors import WsplanError
from wsplan.sizing.cell import cell_links
from wsplan.sizing.design import size_array
from wsplan.sizing.problem import ArrayProblem
from wsplan.sizing.scheduler import user_rate_mbps
from wsplan.sizing.search import smallest_size


@pytest.mark.parametrize(
    ("cell_km", "interferers", "ratio", "distribution", "portable", "fixed"),
    [
        (1, 1, 10, "uniform", 2, 4),
        (1, 1, 10, "edge", 20, 37),
        (2, 2, 10, "uniform", 4, 8),
        (5, 3, 10, "edge", 65, 117),
        (1, 1, 40, "edge", 83, 48),
        (5, 3, 40, "edge", 260, 150),
        (1, 1, 100, "edge", 205, 69),
    ],
)
def test_reference_sizes(cell_km, interferers, ratio, distribution, portable, fixed):
    sizing = size_array(
        ArrayProblem(
            cell_km=cell_km,
            fixed_interferers=interferers,
            portable_per_fixed=ratio,
            distribution=distribution,
        )
    )
    assert (sizing.portable_devices, sizing.fixed_devices) == pytest.approx((portable, fixed), abs=1)


@pytest.mark.parametrize("seed", range(25))
def test_the_answer_meets_the_target_and_one_device_fewer_does_not(seed):
    rng = np.random.default_rng(seed)
    problem = ArrayProblem(
        cell_km=10 ** rng.uniform(-1, 1.3),
        users=int(10 ** rng.uniform(0, 2)),
        rate_mbps=10 ** rng.uniform(-1, 1),
        distribution=str(rng.choice(["uniform", "edge"])),
        propagation=str(rng.choice(["free-space", "hata-urban", "hata-open"])),
        portable_channels=rng.choice(range(21, 52), 4).tolist(),
        fixed_channels=rng.choice(range(2, 52), 2).tolist(),
        fixed_interferers=rng.uniform(0, 4),
    )
    for design in size_array(problem).designs:
        links = cell_links(problem, design.device)
        too_few = problem.largest_array if design.devices is None else design.devices - 1
        if too_few:
            assert user_rate_mbps(links, array_size=too_few, users=problem.users) < problem.rate_mbps
        assert (design.rate_mbps >= problem.rate_mbps) == (design.status == "met")


@pytest.mark.parametrize("shape", [math.log, float, lambda size: size**6, lambda size: float(size >= 777)])
@pytest.mark.parametrize("answer", [1, 2, 3, 777, 9999, 10_000])
def test_search_finds_what_counting_finds_in_few_steps(shape, answer):
    tried = []

    def surplus(size):
        tried.append(size)
        return shape(size) - shape(answer)

    counted = next(size for size in range(1, 10_001) if shape(size) >= shape(answer))
    assert smallest_size(surplus, 10_000) == counted
    assert len(tried) < 30


def test_costs_and_break_even():
    problem = ArrayProblem(distribution="edge", portable_per_fixed=100, portable_price=50, fixed_price=1000)
    sizing = size_array(problem)
    assert (sizing.portable.cost, sizing.fixed.cost, sizing.cheaper) == (205 * 50, 69 * 1000, "portable")
    assert "cheaper by 58,750" in sizing.verdict()
    even = 50 * sizing.break_even_price_ratio
    verdicts = [size_array(problem.replace(fixed_price=even * factor)).cheaper for factor in (0.99, 1, 1.01)]
    assert verdicts == ["fixed", None, "portable"]


def test_a_class_with_no_channel_gets_a_plain_answer():
    sizing = size_array(ArrayProblem(fixed_channels=()))
    assert (sizing.fixed_devices, sizing.fixed.status, sizing.fixed.cost) == (None, "no_channel", None)
    assert "No channel is free for fixed devices" in sizing.fixed.describe()
    assert sizing.verdict() == "Only portable devices meet the target."
    assert sizing.break_even_price_ratio is None
    assert "Neither" in size_array(ArrayProblem(fixed_channels=(), portable_channels=())).verdict()


def test_a_target_beyond_the_largest_array_says_what_can_be_had():
    problem = ArrayProblem(distribution="edge", largest_array=36)
    fixed = size_array(problem).fixed
    assert (fixed.devices, fixed.status) == (None, "beyond_largest_array")
    assert "36 fixed devices, gives each user only 1.9" in fixed.describe()
    assert size_array(problem.replace(largest_array=37)).fixed_devices == 37
    just_short = size_array(problem.replace(rate_mbps=fixed.rate_mbps * 1.0001)).fixed
    assert float(just_short.describe().split("only ")[1].split()[0]) <= fixed.rate_mbps


@pytest.mark.parametrize("end", ["minimum", "maximum"])
def test_every_parameter_works_at_the_end_of_its_range(end):
    for name, spec in ArrayProblem.specs().items():
        if spec.minimum is not None:
            sizing = size_array(ArrayProblem(**{"propagation": "hata-urban", name: getattr(spec, end)}))
            assert json.dumps(sizing.summary(), allow_nan=False)
            assert all(design.rate_mbps > 0 and design.describe() for design in sizing.designs)


@pytest.mark.parametrize(
    ("given", "channels"),
    [
        ("27, 22;22 42 - 44", (22, 27, 42, 43, 44)),
        ("", ()),
        (" None ", ()),
        (47, (47,)),
        ([48, 22], (22, 48)),
        (np.array([48, 22]), (22, 48)),
    ],
)
def test_channel_sets_are_read_in_their_usual_forms(given, channels):
    assert ArrayProblem(fixed_channels=given).fixed_channels == channels


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"portable_channels": "22,x"}, r"--portable-channels\) cannot hold 'x'"),
        ({"fixed_channels": "30-22"}, "cannot hold '30-22'"),
        ({"fixed_channels": (60,)}, "Channel 60 is not in the US channel plan"),
        ({"users": 0}, "from 1 to 1,000"),
        ({"cell_km": math.nan}, "Cell size"),
    ],
)
def test_bad_input_is_named(settings, message):
    with pytest.raises(WsplanError, match=message):
        ArrayProblem(**settings)


def test_the_itu_plan_has_wider_channels():
    us, itu = (size_array(ArrayProblem(channel_plan=plan, largest_array=1)) for plan in ("us", "itu"))
    # Interference, not noise, limits this cell, so the frequency cancels.
    assert itu.fixed.rate_mbps == pytest.approx(us.fixed.rate_mbps * 8 / 6, rel=1e-3)


def test_hata_outside_its_band_is_flagged():
    assert "channel 2 " in size_array(ArrayProblem(fixed_channels=(2,), propagation="hata-open")).warnings[0]
    assert not size_array(ArrayProblem(fixed_channels=(2,))).warnings
