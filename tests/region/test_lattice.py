import numpy as np
import pyproj
import pytest

from wsplan.errors import WsplanError
from wsplan.region.geodesy import unwrap_lon
from wsplan.region.lattice import NotAGridError, infer_grid

GEOD = pyproj.Geod(ellps="WGS84")


def nodes(rows, cols, keep=1.0, seed=0):
    """Rows and columns in random order, with holes."""
    rng = np.random.default_rng(seed)
    row, col = np.divmod(rng.permutation(rows * cols)[: round(keep * rows * cols)], cols)
    return row - row.min(), col - col.min()


def projected(crs, centre, row, col, step_m=(500, 500), turn_deg=0):
    transformer = pyproj.Transformer.from_crs(4326, crs, always_xy=True)
    x, y = transformer.transform(centre[1], centre[0])
    place = ((col - col.max() / 2) * step_m[1] + 1j * (row - row.max() / 2) * step_m[0]) * np.exp(
        1j * np.radians(turn_deg)
    )
    lon, lat = transformer.transform(x + place.real, y + place.imag, direction="INVERSE")
    return lat, lon


def assert_recovers(lat, lon, row, col):
    grid = infer_grid(lat, lon)
    np.testing.assert_array_equal(grid.row, row)
    np.testing.assert_array_equal(grid.col, col)
    np.testing.assert_array_equal(grid.locate(lat, lon), np.arange(len(lat)))
    return grid


@pytest.mark.parametrize(
    "corner", [(40.4, -74.3), (-33.9, 18.4), (-0.05, -0.05), (-16.8, 179.95), (69.6, 18.9)]
)
@pytest.mark.parametrize(("keep", "decimals"), [(1, 12), (0.6, 6), (0.15, 5), (0.8, 3)])
def test_regular_in_degrees(corner, keep, decimals):
    row, col = nodes(25, 31, keep)
    lat, lon = corner[0] + row * 0.00451, unwrap_lon(corner[1] + col * 0.00589, 0)
    grid = assert_recovers(lat.round(decimals), lon.round(decimals), row, col)
    middle = corner[0] + 12 * 0.00451
    sides_m = GEOD.inv(0, middle, 0.00589, middle)[2] * GEOD.inv(0, middle, 0, middle + 0.00451)[2]
    assert grid.pitch_m == pytest.approx(np.sqrt(sides_m), rel=5e-3)


@pytest.mark.parametrize(
    ("crs", "centre", "step_m"),
    [
        (32618, (40.4, -74.3), (500, 500)),
        (32618, (40.4, -75.0), (250, 1000)),
        (32618, (44.4, -72.1), (3000, 400)),
        (5070, (44.5, -71.2), (1000, 1000)),
        (5070, (38.0, -97.0), (30_000, 30_000)),
        (3035, (60.2, 24.9), (1000, 1000)),
        (32760, (-16.8, 179.99), (500, 500)),
        ("ESRI:54008", (30.0, 10.0), (926, 926)),
    ],
)
@pytest.mark.parametrize(("keep", "decimals"), [(1, 9), (0.5, 6), (0.8, 4)])
def test_regular_in_a_projection(crs, centre, step_m, keep, decimals):
    row, col = nodes(40, 55, keep)
    lat, lon = projected(crs, centre, row, col, step_m)
    grid = assert_recovers(lat.round(decimals), lon.round(decimals), row, col)
    assert grid.pitch_m == pytest.approx(np.sqrt(np.prod(step_m)), rel=3e-3)


@pytest.mark.parametrize("seed", range(40))
def test_any_turn_shape_and_holes(seed):
    rng = np.random.default_rng(seed)
    row, col = nodes(*rng.integers(4, 40, 2), rng.uniform(0.6, 1), seed)
    step_m = rng.uniform(200, 900, 2)
    lat, lon = projected(32618, (rng.uniform(5, 60), -73), row, col, step_m, rng.uniform(-40, 40))
    assert_recovers(lat.round(5), lon.round(5), row, col)


def test_a_web_mercator_grid_has_uneven_latitudes():
    row, col = nodes(150, 20)
    assert_recovers(*projected(3857, (55, 10), row, col, (5000, 5000)), row, col)


def test_a_few_cells_here_and_there():
    row, col = nodes(100, 100, keep=0.03)
    assert_recovers((40 + row * 0.004503).round(6), (-74 + col * 0.005894).round(6), row, col)


def test_islands_and_a_corridor():
    row, col = nodes(12, 200)
    islands = (col < 15) | (col > 180)
    for keep in (islands, row < 2):
        lat, lon = projected(32618, (42, -73), row[keep], col[keep])
        assert_recovers(lat.round(5), lon.round(5), row[keep], col[keep])


def test_positions_taken_by_gps_near_the_nodes():
    row, col = nodes(20, 20)
    jitter = np.random.default_rng(0).uniform(-0.1, 0.1, (2, 400))
    assert_recovers(40 + (row + jitter[0]) * 0.0045, -74 + (col + jitter[1]) * 0.0059, row, col)


@pytest.mark.parametrize("shape", [(1, 2), (2, 1), (1, 30), (30, 1), (2, 2), (3, 3)])
@pytest.mark.parametrize("turn_deg", [0, 25])
def test_a_line_or_a_few_cells_are_square(shape, turn_deg):
    row, col = nodes(*shape)
    lat, lon = projected(32618, (40.4, -75), row, col, turn_deg=turn_deg)
    grid = assert_recovers(lat.round(6), lon.round(6), row, col)
    np.testing.assert_allclose(np.linalg.norm(grid.steps_m(*grid.middle), axis=-1), 500, rtol=2e-3)


def test_a_single_cell():
    grid = infer_grid(np.array([40.0]), np.array([-74.0]))
    assert grid.pitch_m == pytest.approx(500)
    assert grid.locate([40.002, 40.003], [-74, -74]).tolist() == [0, -1]


def test_far_points_are_outside_a_curved_grid():
    row, col = nodes(8, 150)
    grid = infer_grid(*projected(5070, (44, -72), row, col, (4000, 4000)))
    rng = np.random.default_rng(1)
    assert (grid.locate(rng.uniform(-90, 35, 500), rng.uniform(-180, 180, 500)) == -1).all()


@pytest.mark.parametrize("count", [4, 5, 12, 40, 2000])
@pytest.mark.parametrize("decimals", [4, 6])
def test_random_points_are_no_grid(count, decimals):
    for seed in range(5):
        lat, lon = (np.random.default_rng(seed).uniform(0, 0.5, (2, count)) + 40).round(decimals)
        with pytest.raises(NotAGridError) as raised:
            infer_grid(lat, lon)
        assert raised.value.strays == ()


@pytest.mark.parametrize("stray", [0, 27, 36])
def test_one_stray_point_is_singled_out(stray):
    row, col = np.divmod(np.arange(64), 8)
    lat, lon = 40 + row * 0.0045, -74 + col * 0.0059
    lat[stray] += 0.002
    with pytest.raises(NotAGridError) as raised:
        infer_grid(lat, lon)
    assert raised.value.strays == (stray,)


def test_a_lattice_that_is_nearly_all_holes_is_refused():
    row, col = nodes(10, 10)
    row, col = np.concatenate([row, row + 5000]), np.concatenate([col, col + 5000])
    with pytest.raises(WsplanError, match="5,010 rows by 5,010 columns"):
        infer_grid(10 + row * 0.001, 20 + col * 0.001)
