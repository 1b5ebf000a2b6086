import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

import seiscore as sc
from tests.support.common import GARHWAL, HALF_SPACE, random_model

CRUST = sc.LayeredModel([40, 0], [6.05, 7.91], [3.5, 4.64], [2.7, 3.3])


def time(model, phase, depth, distance, receiver=0):
    return sc.travel_time(
        model, phase, depth_km=depth, distance_km=distance, receiver_depth_km=receiver
    ).time


def eta(speed, refractor):
    return np.sqrt(1 / speed**2 - 1 / refractor**2)


def test_straight_rays_in_a_half_space():
    depth, distance = np.array([[0], [1e-6], [3], [9]]), np.array([0, 4, 1e4])
    found = sc.travel_time(
        HALF_SPACE, "S", depth_km=depth, distance_km=distance, receiver_depth_km=3
    )
    np.testing.assert_allclose(found.time, np.hypot(depth - 3, distance) / 3.5, rtol=1e-12)
    np.testing.assert_allclose(
        found.takeoff_angle[:, 1], np.degrees(np.arctan2(4, 3 - depth[:, 0]))
    )


def test_head_waves_and_their_depth_phases():
    assert time(CRUST, "Pn", 25, 400) == pytest.approx(400 / 7.91 + 55 * eta(6.05, 7.91))
    assert time(CRUST, "P", 25, 400) == time(CRUST, "Pn", 25, 400) < time(CRUST, "Pg", 25, 400)
    assert time(CRUST, "sPn", 25, 400) - time(CRUST, "Pn", 25, 400) == pytest.approx(
        25 * (eta(6.05, 7.91) + eta(3.5, 7.91))
    )
    assert time(CRUST, "sSn", 30.65, 600) - time(CRUST, "Sn", 30.65, 600) == pytest.approx(
        11.5, abs=0.01
    )


def test_sp_along_the_surface_of_a_half_space():
    assert time(HALF_SPACE, "sP", 10, 50) == pytest.approx(50 / 6 + 10 * eta(3.5, 6))


@pytest.mark.parametrize(
    ("phase", "depth", "distance"),
    [("Pn", 10, 30), ("Pn", 50, 400), ("pS", 10, 400), ("pP", 10, 20)],
)
def test_a_phase_that_does_not_exist_never_arrives(phase, depth, distance):
    found = sc.travel_time(CRUST, phase, depth_km=depth, distance_km=distance)
    assert (found.time, found.slowness, found.depth_derivative) == (np.inf, 0, 0)


def test_the_direct_ray_obeys_fermat():
    def path_time(x):
        legs = np.hypot(np.diff([0, *x, 35]), [0.4, 1, 15, 3.6])
        return (legs / GARHWAL.vp[:4]).sum()

    assert time(GARHWAL, "Pg", 20, 35) == pytest.approx(
        minimize(path_time, [1, 2, 20], tol=1e-12).fun, rel=1e-9
    )


def test_a_fast_lid_carries_the_first_arrival():
    model = sc.LayeredModel([2, 0], [7, 4], [4, 2.3], [3, 2.4])
    assert time(model, "P", 3, 100, receiver=4) == pytest.approx(100 / 7 + 3 * eta(4, 7))


def test_only_p_crosses_water():
    model = sc.LayeredModel([3, 0], [1.5, 6], [0, 3.5], [1, 2.7])
    assert (time(model, "P", 9, 0), time(model, "S", 9, 0), time(model, "S", 10, 0, 3)) == (
        3,
        np.inf,
        2,
    )


@given(st.integers(0, 50), st.floats(0, 25), st.floats(0, 25), st.floats(0, 300))
def test_first_arrivals_are_reciprocal(seed, a, b, distance):
    model = random_model(np.random.default_rng(seed))
    assert time(model, "P", a, distance, b) == pytest.approx(
        time(model, "P", b, distance, a), abs=1e-9
    )


@pytest.mark.parametrize("model", [GARHWAL, GARHWAL.flattened()], ids=["flat", "flattened"])
@pytest.mark.parametrize("phase", ["P", "Sg", "Pn", "sPn", "pP", "sS"])
def test_derivatives(model, phase):
    depth, distance = np.random.default_rng(0).uniform([2, 200], [40, 400], (20, 2)).T
    found, step = sc.travel_time(model, phase, depth_km=depth, distance_km=distance), 1e-5
    np.testing.assert_allclose(
        (time(model, phase, depth + step, distance) - found.time) / step,
        found.depth_derivative,
        atol=1e-5,
    )
    np.testing.assert_allclose(
        (time(model, phase, depth, distance + step) - found.time) / step, found.slowness, atol=1e-6
    )


def test_an_unknown_phase():
    with pytest.raises(sc.InputError, match="phase is 'PKP'"):
        time(CRUST, "PKP", 1, 1)
