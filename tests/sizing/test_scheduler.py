import numpy as np
import pytest
from scipy import integrate, special

from wsplan.sizing.cell import CellLinks, cell_links
from wsplan.sizing.problem import ArrayProblem
from wsplan.sizing.scheduler import place_rates_mbps, user_rate_mbps


def loss_db(km, mhz, propagation):
    free_space = 32.45 + 20 * np.log10(mhz * km)
    if propagation == "free-space":
        return free_space
    f, h = np.log10(mhz), np.log10(30)
    urban = 69.55 + 26.16 * f - 13.82 * h - ((1.1 * f - 0.7) * 1.5 - (1.56 * f - 0.8))
    suburban = urban + (44.9 - 6.55 * h) * np.log10(km) - 2 * np.log10(mhz / 28) ** 2 - 5.4
    return np.maximum(suburban, free_space)


def simulate(problem, device, array_size, slots=30_000):
    """Draw users and fading and give each channel to the best user. It shares no code with the product.

    Returns the mean rate of a user, and each draw's distance from the station with what it was given.
    """
    rng = np.random.default_rng(7)
    pitch_km = problem.cell_km / 20
    x, y = (axis.ravel() for axis in np.meshgrid(np.arange(20), np.arange(20)))
    to_station = pitch_km * np.hypot(x - 9.5, y - 9.5)
    between = pitch_km * np.maximum(np.hypot(x[:, None] - x, y[:, None] - y), 0.3826)
    on_edge = np.isin(x, (0, 19)) | np.isin(y, (0, 19))
    where = rng.choice(
        np.flatnonzero(on_edge) if problem.distribution == "edge" else 400, (slots, problem.users)
    )
    given = np.zeros(where.shape)
    for channel in problem.fixed_channels if device == "fixed" else problem.portable_channels:
        mhz = 473 + 6 * (channel - 14)
        watts = problem.fixed_interferers * problem.portable_per_fixed * problem.portable_interferer_mw / 1000
        if channel in problem.fixed_channels:
            watts += problem.fixed_interferers * problem.fixed_interferer_w
        interference = watts * (10 ** (-loss_db(between, mhz, problem.propagation) / 10)).mean(axis=1)
        noise = 10 ** ((-174 + 7 - 30) / 10) * 6e6
        signal = (4 if device == "fixed" else 0.04) * 10 ** (
            -loss_db(to_station, mhz, problem.propagation) / 10
        )
        sinr = (signal / (interference + noise))[where] * rng.gamma(array_size, size=where.shape)
        given[np.arange(slots), sinr.argmax(axis=1)] += 6 * np.log2(1 + sinr.max(axis=1))
    return given.mean(), to_station[where], given


@pytest.mark.parametrize("device", ["portable", "fixed"])
@pytest.mark.parametrize(
    ("array_size", "settings"),
    [
        (1, {}),
        (20, {"distribution": "edge"}),
        (260, {"distribution": "edge", "cell_km": 5, "fixed_interferers": 3, "portable_per_fixed": 40}),
        (16, {"propagation": "hata-suburban", "cell_km": 2, "users": 25, "fixed_channels": (21, 47)}),
        (4, {"propagation": "hata-suburban", "cell_km": 10, "fixed_interferers": 0, "distribution": "edge"}),
        (2000, {"users": 2, "portable_interferer_mw": 4000, "fixed_interferer_w": 1}),
    ],
)
def test_rate_agrees_with_a_simulated_scheduler(device, array_size, settings):
    problem = ArrayProblem(**settings)
    exact = user_rate_mbps(cell_links(problem, device), array_size=array_size, users=problem.users)
    assert exact == pytest.approx(simulate(problem, device, array_size)[0], rel=0.01)


def test_rate_at_each_place_agrees_with_a_simulated_scheduler():
    problem = ArrayProblem(users=3, distribution="edge")
    _, distance, given = simulate(problem, "portable", 4, slots=200_000)
    distance = distance.round(9)
    simulated = [given[distance == km].mean() for km in np.unique(distance)]
    exact = place_rates_mbps(cell_links(problem, "portable"), array_size=4, users=3)
    # On the edge, places run from the corner to the middle of a side, so from far to near.
    assert exact[::-1] == pytest.approx(simulated, rel=0.03)


@pytest.mark.parametrize("array_size", [1, 2, 4, 200, 10_000])
@pytest.mark.parametrize("users", [1, 2, 10, 1000])
@pytest.mark.parametrize("scale", [1e-7, 1.0, 1e8])
def test_rate_agrees_with_a_fine_integral_of_the_distribution_function(array_size, users, scale):
    share, mean_sinr = np.array([0.9, 0.0999, 0.0001]), scale * np.array([0.01, 0.013, 40.0])
    log_x = np.linspace(np.log(scale) - 25, np.log(scale) + 15, 20_001)
    x = np.exp(log_x)
    best_is_below = (special.gammainc(array_size, x[:, None] / mean_sinr) @ share) ** users
    nats = np.log1p(x[0]) + integrate.trapezoid((1 - best_is_below) * x / (1 + x), log_x)
    links = CellLinks(share, mean_sinr[None], bandwidth_mhz=6.0)
    rate = user_rate_mbps(links, array_size=array_size, users=users)
    assert rate == pytest.approx(6 * nats / np.log(2) / users, rel=5e-5, abs=0)
