import numpy as np
import pytest

import seiscore as sc
from tests.support import closed_forms
from tests.support.common import GARHWAL, HALF_SPACE, TENSOR, error, seismogram

RADIUS = 6371


def chord(depth, receiver, distance):
    a, b = RADIUS - depth, RADIUS - receiver
    return np.sqrt(a * a + b * b - 2 * a * b * np.cos(distance / RADIUS))


@pytest.mark.parametrize("distance", [50, 1000, 3000])
def test_rays_in_a_uniform_sphere_are_chords(distance):
    found = sc.travel_time(HALF_SPACE.flattened(), "P", depth_km=200, distance_km=distance)
    assert found.time == pytest.approx(chord(200, 0, distance) / 6, rel=5e-4)


@pytest.mark.parametrize(
    "source",
    [sc.MomentTensor(1e18, 1e18, 1e18, 0, 0, 0), sc.Force(0, 0, 1e15)],
    ids=["explosion", "force"],
)
def test_the_amplitude_of_p_in_a_uniform_sphere(source):
    # Straight down from deep within, where nothing but the direct wave arrives in time.
    depth, receiver, dt, stf = 300.0, 900.0, 1.0, sc.Gaussian(2.5, 15)
    found = seismogram(
        HALF_SPACE.flattened(),
        source,
        depth,
        0,
        0,
        stf=stf,
        quantity="displacement",
        dt=dt,
        npts=135,
        receiver_depth_km=receiver,
    )
    expected = closed_forms.full_space(
        HALF_SPACE, source, [0, 0, receiver - depth], dt * np.arange(135), stf
    )
    assert np.ptp(found[0]) == pytest.approx(np.ptp(expected[2]), rel=0.02)


def test_the_amplitude_of_p_along_a_slanting_chord():
    depth, receiver, distance, stf = 900.0, 400.0, 700.0, sc.Gaussian(2.5, 15)
    source = sc.MomentTensor(1e18, 1e18, 1e18, 0, 0, 0)
    found = seismogram(
        HALF_SPACE.flattened(),
        source,
        depth,
        distance,
        stf=stf,
        quantity="displacement",
        dt=1,
        npts=170,
        receiver_depth_km=receiver,
    )
    expected = closed_forms.full_space(
        HALF_SPACE, source, [chord(depth, receiver, distance), 0, 0], np.arange(170.0), stf
    )
    assert error(np.linalg.norm(found, axis=0)[None], np.abs(expected[:1])) < 0.03


def test_near_the_source_it_changes_little():
    flat, round_ = (
        seismogram(m, TENSOR, [1.4, 12], 20, dt=0.5, npts=64)
        for m in (GARHWAL, GARHWAL.flattened())
    )
    assert 0 < error(round_, flat) < 0.02


def test_interfaces_keep_their_true_depths():
    flattened = GARHWAL.flattened()
    assert np.abs(flattened.top_km[:, None] - GARHWAL.top_km).min(axis=0).max() < 1e-12
    assert flattened.flattened() is flattened


def test_a_spherical_model_is_flattened_for_the_user():
    shells = sc.LayeredModel([0], [6.0], [3.5], [2.7], spherical=True)
    found, expected = (
        seismogram(m, TENSOR, 10, 500, dt=5, npts=40) for m in (shells, HALF_SPACE.flattened())
    )
    np.testing.assert_array_equal(found, expected)


def test_depths_below_the_gradient_are_refused():
    with pytest.raises(sc.InputError, match="depth in a flattened model is 1500"):
        sc.compute_greens(HALF_SPACE.flattened(), 1500, 10, dt=1, npts=16)


def test_rays_that_would_turn_below_the_gradient_warn():
    with pytest.warns(sc.SeiscoreWarning, match="below 1000 km"):
        sc.travel_time(HALF_SPACE.flattened(), "P", depth_km=10, distance_km=9000)
