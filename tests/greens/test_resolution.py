"""The one rule of sampling, in grids, ruptures and static patches. trials/ has a wider sweep."""

import numpy as np
import pytest

import seiscore as sc
from seiscore.greens.quadrature import integration_points
from tests.support import hard_models
from tests.support.common import TENSOR, error

ROCK = sc.LayeredModel([0], [5.5], [3.2], [2.6])
SOIL = sc.LayeredModel([0.04, 0], [0.9, 5.5], [0.12, 3.2], [1.7, 2.6], [20, 600], [10, 300])
BASIN = sc.LayeredModel([0.4, 0], [1.7, 5.5], [0.35, 3.2], [1.8, 2.6])


def rupture(model, top):
    size = {"length_km": 3, "width_km": 0.8, "along_strike_km": 0, "down_dip_km": 0}
    origin = sc.Origin.from_local(0, 0, top)
    fault = sc.Fault.from_hypocenter(origin, strike=10, dip=40, cells=(1, 1), **size)
    return sc.Rupture(fault, model, slip_m=1, rake=70, rupture_speed=2.8, rise_time=0.7)


def test_a_grid_follows_the_static_field_in_thin_soil():
    random = np.random.default_rng(0)
    assert hard_models.grid_error(SOIL, (0, 0.06), (0.03, 3), 0.2, random) < 0.01


@pytest.mark.parametrize(
    ("depths", "distances"), [((5, 8), (10, 25)), ((0.01, 0.02), (30, 45))], ids=["deep", "far"]
)
def test_a_grid_ignores_slow_waves_that_are_not_excited_or_have_died(depths, distances):
    elastic = sc.LayeredModel(SOIL.thickness_km, SOIL.vp, SOIL.vs, SOIL.density)
    _, for_all_waves = sc.plan_grid(elastic, (0.01, 0.02), distances, fmax=1)
    assert len(sc.plan_grid(SOIL, depths, distances, fmax=1)[1]) < len(for_all_waves) / 5
    assert hard_models.grid_error(SOIL, depths, distances, 1, np.random.default_rng(0)) < 0.01


def test_a_rupture_under_a_basin_follows_its_surface_waves():
    stations = [sc.Station.from_local("A", -4, 3), sc.Station.from_local("B", 6, -2)]
    assert hard_models.rupture_error(rupture(BASIN, 0.42), BASIN, stations, 0.5) < 0.005


def test_a_deep_rupture_takes_no_more_points_for_a_basin():
    under_basin, in_rock = (
        integration_points(rupture(m, 9), m, 1.0, np.array([[20.0, 0, 0]]), np.arange(1))
        for m in (BASIN, ROCK)
    )
    assert len(under_basin.delay) == len(in_rock.delay)


@pytest.mark.parametrize(
    "model",
    [BASIN, sc.LayeredModel([0.05, 0.3, 0], [5, 1, 5.5], [3, 0.2, 3.2], [2.6, 1.8, 2.6])],
    ids=["basin", "under a lid"],
)
def test_a_static_patch_in_a_soft_layer(model):
    north, east = np.outer([0.8, -0.6], [1.2, 2, 4, 15])
    assert hard_models.static_error(model, 0.1, 50, 0.5, 0.25, north, east, nodes=6) < 0.003


def test_two_nodes_that_all_but_coincide_do_not_spoil_their_neighbours():
    distances = np.append(np.arange(20, 30, 0.5), 25 + 1e-7)
    banks = (sc.compute_greens(BASIN, 6, x, dt=2, npts=32) for x in (distances, 25.3))
    place = {"depth_km": 6, "distance_km": 25.3, "azimuth": 0}
    assert error(*(bank.synthesize(TENSOR, **place) for bank in banks)) < 1e-3
