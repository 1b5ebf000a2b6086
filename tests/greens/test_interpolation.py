import numpy as np
import pytest

import seiscore as sc
from tests.support.common import CRUST, FORCE, GARHWAL, TENSOR, error, random_model

BASIN = sc.LayeredModel([0.02, 0.8, 0], [1.0, 2.2, 5.5], [0.2, 0.9, 3.2], [1.7, 2.0, 2.7])
CASES = {
    "garhwal": (GARHWAL, (0.3, 18), (0, 25), 0),
    "basin": (BASIN, (0.1, 3), (0, 8), 0),
    "surface": (CRUST, (0, 4), (0.5, 20), 0),
    "borehole": (CRUST, (0, 8), (1, 15), 2),
    "flattened": (GARHWAL.flattened(), (10, 22), (30, 45), 0),
    **{
        f"random {seed}": (random_model(np.random.default_rng(seed)), (1, 12), (0, 20), 0)
        for seed in range(3)
    },
}


@pytest.mark.parametrize("name", CASES)
def test_a_planned_grid_is_within_one_per_cent(name):
    model, depth_range, distance_range, receiver = CASES[name]
    settings = {"dt": 0.4, "npts": 80, "fmax": 0.6, "forces": True, "receiver_depth_km": receiver}
    grid = sc.plan_grid(model, depth_range, distance_range, fmax=0.6, receiver_depth_km=receiver)
    bank = sc.compute_greens(model, *grid, **settings)

    random = np.random.default_rng(1)
    edges = np.add.outer([*model.top_km, *depth_range], [-0.1, -1e-3, -1e-8, 0, 1e-3, 0.1]).ravel()
    depths = np.clip([*random.uniform(*depth_range, 12), *edges], *depth_range)
    distances = np.array(
        [*random.uniform(*distance_range, 12), *(distance_range[0] + np.array([1e-3, 0.05, 0.4]))]
    )
    direct = sc.compute_greens(model, depths, distances, **settings)
    place = {"depth_km": depths[:, None], "distance_km": distances, "azimuth": 33}
    for source in TENSOR, FORCE:
        for quantity in "displacement", "velocity", "acceleration":
            found = error(
                *(b.synthesize(source, **place, quantity=quantity) for b in (bank, direct))
            )
            print(f"{name}, {quantity}: {found:.1e}")
            assert found < 0.01


@pytest.fixture(scope="module")
def coarse():
    return sc.compute_greens(CRUST, [1, 2, 4, 6], np.arange(20, 41, 2), dt=0.2, npts=200)


@pytest.mark.core
def test_a_coarse_grid_warns_unless_the_source_is_long(coarse):
    place = {"depth_km": 4, "distance_km": 29, "azimuth": 0}
    with pytest.warns(sc.SeiscoreWarning, match="too coarse at distance_km = 29"):
        coarse.synthesize(TENSOR, **place)
    direct, stf = sc.compute_greens(CRUST, 4, 29, dt=0.2, npts=200), sc.Gaussian(2, 10)
    assert error(*(bank.synthesize(TENSOR, **place, stf=stf) for bank in (coarse, direct))) < 0.01


@pytest.mark.parametrize("depth", [2.5, 3, 3.5])
def test_never_across_an_interface(coarse, depth):
    with pytest.raises(
        sc.InputError, match="neither extrapolates nor interpolates across an interface"
    ):
        coarse.synthesize(TENSOR, depth_km=depth, distance_km=20, azimuth=0)


def test_a_node_given_in_single_precision_is_that_node():
    bank = sc.compute_greens(CRUST, 7.3, 21.78, dt=0.5, npts=32)
    rounded = bank.greens(depth_km=np.float32(7.3), distance_km=np.float32(21.78), azimuth=0)
    np.testing.assert_array_equal(rounded, bank.greens(depth_km=7.3, distance_km=21.78, azimuth=0))


def test_ranges_of_no_width():
    depths, distances = sc.plan_grid(CRUST, (3, 3), (7, 7), fmax=1)
    assert (depths.tolist(), distances.tolist()) == ([3], [7])


def test_a_range_that_holds_the_receiver_is_refused():
    with pytest.raises(sc.InputError, match="include the receiver"):
        sc.plan_grid(CRUST, (0, 5), (0, 10), fmax=1)
