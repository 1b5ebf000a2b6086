"""Inputs that break wavenumber codes."""

import numpy as np
import pytest

import seiscore as sc
from tests.support import oracle
from tests.support.common import CRUST, FORCE, GARHWAL, HALF_SPACE, TENSOR, error, seismogram

_X = np.linspace(0, 1, 200)
MODELS = {
    "a 10 m layer": sc.LayeredModel(
        [4, 0.01, 20, 0], [5.5, 1.8, 6.3, 8], [3.2, 0.6, 3.6, 4.5], [2.6, 1.9, 2.8, 3.3]
    ),
    "200 layers": sc.LayeredModel(
        np.full(200, 0.1), 3 + 4 * _X, 1.7 + 2.3 * _X, 2.2 + _X, 200, 100
    ),
    "a slow channel": sc.LayeredModel([3, 4, 0], [6.5, 3.2, 7], [3.8, 1.6, 4], [2.9, 2.2, 3.1]),
    "Q = 5": sc.LayeredModel([3, 0], [4.5, 6.2], [2.6, 3.6], [2.4, 2.8], 5, 5),
    "Q = 5, Futterman": sc.LayeredModel(
        [3, 0], [4.5, 6.2], [2.6, 3.6], [2.4, 2.8], 5, 5, attenuation="futterman"
    ),
}


def converged_error(*place, npts, **settings):
    """Against a longer and far stricter run, which has another period, damping and step."""
    converged = seismogram(*place, npts=3 * npts // 2, tolerance=1e-6, **settings)[..., :npts]
    return error(seismogram(*place, npts=npts, **settings), converged)


@pytest.mark.parametrize("name", MODELS)
def test_awkward_models(name):
    assert (
        converged_error(MODELS[name], TENSOR, [0.005, 4.005, 9], [2, 30], dt=0.2, npts=128) < 1e-3
    )


@pytest.mark.parametrize("name", [name for name in MODELS if name != "200 layers"])
def test_awkward_models_against_the_plain_solver(name):
    model, dt, npts, stf = MODELS[name], 0.2, 256, sc.Gaussian(0.4, 3)
    found = seismogram(model, TENSOR, 4.005, 8, stf=stf, dt=dt, npts=npts)
    for omega in np.array([0, 2, 5]) - 0.3j:  # damped enough for the window to hold everything
        transform = found @ np.exp(-1j * omega * dt * np.arange(npts)) * dt
        expected = oracle.spectrum(model, TENSOR, omega, 4.005, 8, 33) * stf.spectrum(omega)
        assert np.linalg.norm(transform - expected) < 1e-3 * np.linalg.norm(expected)


@pytest.mark.parametrize("source", [TENSOR, FORCE], ids=["tensor", "force"])
def test_soft_ground_with_source_and_receiver_on_the_surface(source):
    ground = sc.LayeredModel([0], [0.7], [0.3], [1.3], 80, 20)
    assert converged_error(ground, source, 0, 0.2, dt=0.001, npts=2000) < 1e-3


@pytest.mark.core
def test_a_surface_source_is_the_limit_of_shallow_ones():
    surface, *shallow = seismogram(
        CRUST, TENSOR, [0, 1e-4, 1e-3], 5, dt=0.1, npts=64, tolerance=1e-5
    )
    assert error(shallow[0], surface) == pytest.approx(error(shallow[1], surface) / 10, rel=0.05)
    assert error(shallow[0], surface) < 1e-3


def test_a_long_window_far_away():
    assert converged_error(GARHWAL, TENSOR, 15, 1000, dt=5, npts=1000) < 1e-3


@pytest.mark.parametrize("depth", [0.1, 10])
@pytest.mark.parametrize("model", [GARHWAL, CRUST], ids=["garhwal", "elastic"])
def test_nothing_wraps_into_a_window_that_ends_before_s(model, depth):
    short, long = (
        seismogram(model, TENSOR, depth, 300, dt=0.5, npts=n, tolerance=t)
        for n, t in ((128, 1e-3), (512, 1e-6))
    )
    assert np.abs(long).max() > 10 * np.abs(long[:, :128]).max()
    assert error(short, long[:, :128]) < 1e-3


def test_a_window_that_ends_before_p_is_silent():
    short, long = (seismogram(GARHWAL, TENSOR, 10, 300, dt=0.5, npts=npts) for npts in (40, 400))
    assert np.abs(short).max() < 1e-6 * np.abs(long).max()


@pytest.mark.parametrize("band", [None, 0.3, 0.05])
def test_a_step_has_full_gain_in_the_band_and_no_late_ringing(band):
    dt, npts = 0.05, 4000
    fmax = band and band * 0.5 / dt
    bank = sc.compute_greens(HALF_SPACE, 150, 0, dt=dt, npts=npts, fmax=fmax)
    source = sc.MomentTensor(1e15, 1e15, 1e15, 0, 0, 0)
    trace = bank.synthesize(source, depth_km=150, distance_km=0, azimuth=0, quantity="velocity")[0]
    assert np.abs(trace[-400:]).max() < 1e-3 * np.abs(trace).max()
    for omega in 2 * np.pi * bank.fmax * np.array([0.5, 0.9, 1]) - 0.03j:
        wide = sc.compute_greens(HALF_SPACE, 150, 0, dt=0.2 / bank.fmax, npts=int(900 * bank.fmax))
        other = wide.synthesize(
            source, depth_km=150, distance_km=0, azimuth=0, quantity="velocity"
        )[0]
        found, expected = (
            x @ np.exp(-1j * omega * step * np.arange(len(x))) * step
            for x, step in ((trace, dt), (other, wide.dt))
        )
        assert abs(found / expected - 1) < 1e-3


@pytest.mark.core
@pytest.mark.parametrize("npts", [2, 3, 97, 101, 225])
def test_any_number_of_samples(npts):
    long = seismogram(CRUST, TENSOR, 1, 2, dt=0.1, npts=256, tolerance=1e-6)
    found = seismogram(CRUST, TENSOR, 1, 2, dt=0.1, npts=npts)
    assert found.shape == (3, npts)
    assert np.linalg.norm(found - long[:, :npts]) < 1e-3 * np.linalg.norm(long)


@pytest.mark.core
def test_unsorted_and_repeated_nodes():
    def spectra(depths, distances):  # since on some processors an FFT rounds each row differently
        bank = sc.compute_greens(CRUST, depths, distances, dt=0.2, npts=64)
        return bank.spectra(depth_km=np.c_[depths], distance_km=distances, azimuth=33)

    mixed, tidy = spectra([7, 2, 7, 4], [9, 3, 3, 0]), spectra([2, 4, 7], [0, 3, 9])
    np.testing.assert_array_equal(mixed, tidy[np.ix_([2, 0, 2, 1], [2, 1, 1, 0])])


@pytest.mark.parametrize("scale", [1e-3, 1e-6])
def test_a_model_in_miniature(scale):
    columns = (getattr(GARHWAL, name) for name in ("vp", "vs", "density", "qp", "qs"))
    small = sc.LayeredModel(GARHWAL.thickness_km * scale, *columns, reference_frequency=1 / scale)
    depths, distances = np.array([0, 1.4, 12]), np.array([1, 40])
    found = seismogram(small, TENSOR, depths * scale, distances * scale, dt=0.2 * scale, npts=200)
    assert (
        error(found * scale**3, seismogram(GARHWAL, TENSOR, depths, distances, dt=0.2, npts=200))
        < 1e-3
    )


@pytest.mark.core
def test_many_depths_in_one_layer_are_as_good_as_one():
    depths = np.append(np.arange(3, 9, 0.1), [9.03, 9.2, 10.7])
    together = seismogram(GARHWAL, TENSOR, depths, 10, dt=0.2, npts=64, receiver_depth_km=7.05)
    for index in 0, 11, 12, 40, 41, 62:
        alone = seismogram(
            GARHWAL,
            TENSOR,
            depths[index],
            10,
            dt=0.2,
            npts=64,
            receiver_depth_km=7.05,
            tolerance=1e-5,
        )
        assert error(together[index], alone) < 1e-3


@pytest.mark.parametrize("quantity", ["displacement", "velocity", "acceleration"])
def test_the_tolerance_holds_for_a_step_on_lossy_ground(quantity):
    """Its high frequencies have died, so rounding errors there stand out."""
    ground = sc.LayeredModel([0.3, 0], [2.4, 5], [1.2, 2.9], [1.9, 2.6], 16, 8)
    settings = {"stf": None, "quantity": quantity, "dt": 0.02, "npts": 200}
    assert converged_error(ground, TENSOR, 0, 5, **settings) < 1e-3
