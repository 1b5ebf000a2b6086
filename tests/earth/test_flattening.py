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


SHELLS = sc.LayeredModel([30, 0], [6.2, 8], [3.6, 4.6], [2.8, 3.3], spherical=True)


def test_the_steps_follow_the_band():
    """A window that holds only Pn, against shells 700 m thick."""
    rows = [0] * 43 + [1] * 58
    thin = sc.LayeredModel([30 / 43] * 101, SHELLS.vp[rows], SHELLS.vs[rows], SHELLS.density[rows])
    found, fixed, expected = (
        seismogram(model, TENSOR, 10, 300, dt=0.12, npts=372, tolerance=1e-2)
        for model in (SHELLS, SHELLS.flattened(fixed=True), thin.flattened(fixed=True))
    )
    assert error(found, expected) < 0.005
    assert error(fixed, expected) > 0.01


def test_the_gradient_goes_as_deep_as_the_rays():
    """At 75 degrees the chord passes 1300 km down."""
    distance, dt, stf = 8340, 16, sc.Gaussian(24, 120)
    explosion = sc.MomentTensor(1e18, 1e18, 1e18, 0, 0, 0)
    with pytest.warns(sc.SeiscoreWarning, match="flattening is not exact for P and SV"):
        found = seismogram(
            HALF_SPACE.flattened(), explosion, 900, distance, stf=stf, dt=dt, npts=90
        )
    onset = dt * np.argmax(np.abs(found[0]) > 0.3 * np.abs(found[0, :86]).max())
    assert onset - 120 == pytest.approx(chord(900, 0, distance) / 6 - 2 * 24, abs=dt)


def test_nothing_comes_before_p():
    """It would, were the densities for SH and for P-SV mixed in one sum."""
    found = seismogram(SHELLS, TENSOR, 10, 600, dt=2, npts=100, quantity="displacement")
    assert np.abs(found[:, :40]).max() < 1e-5 * np.abs(found).max()


def test_depths_interpolate_across_the_steps():
    nodes, _ = sc.plan_grid(SHELLS, (100, 250), (500, 500), fmax=0.05)
    assert np.diff(nodes).min() > 1
    depths = nodes[:-1] + 0.4 * np.diff(nodes)
    banks = (sc.compute_greens(SHELLS, z, 500, dt=8, npts=40) for z in (nodes, depths))
    place = {"depth_km": depths, "distance_km": 500, "azimuth": 20, "quantity": "velocity"}
    assert error(*(bank.synthesize(TENSOR, **place) for bank in banks)) < 0.005


def test_a_sphere_on_disk_has_the_layers_of_one_in_memory(tmp_path):
    arguments, settings = (SHELLS, [5, 60], [50, 300]), {"dt": 2, "npts": 60}
    sc.build_bank(tmp_path / "bank", *arguments, **settings)
    banks = sc.open_bank(tmp_path / "bank"), sc.compute_greens(*arguments, **settings)
    place = {"depth_km": [5, 60], "distance_km": 300, "azimuth": 20}
    assert error(*(bank.synthesize(TENSOR, **place) for bank in banks)) < 1e-6
