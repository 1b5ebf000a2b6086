import numpy as np
import pytest
from scipy import spatial

import seiscore as sc
from seiscore.inversion import static_slip
from seiscore.inversion.slip.correlated_noise import Noise, Whitening
from tests.support import static_twins
from tests.support.common import HALF_SPACE

FAULT, FINE = static_twins.faults((8, 5), 2, dip=40, length_km=40, width_km=20)


def scene(seed, count=300, **options):
    random = np.random.default_rng(seed)
    truth = sc.Rupture(FINE, HALF_SPACE, slip_m=static_twins.patchy_slip(random, FINE, 1), rake=90)
    places = random.uniform([-25, -35], [65, 50], (count, 2))
    return static_twins.insar(random, truth, places, **options), truth


def invert(data, **settings):
    return static_slip(data, HALF_SPACE, FAULT, rake=90, earth_error=0, **settings)


@pytest.mark.parametrize(("count", "limit"), [(1, 1e-12), (41, 1e-12), (700, 0.05)])
def test_whitening_gives_the_unit_matrix_and_is_undone(count, limit):
    random = np.random.default_rng(0)
    position, errors = random.uniform(0, 100, (count, 2)), random.uniform(1, 3, count)
    covariance = np.diag(errors**2) + 25 * np.exp(-spatial.distance.cdist(position, position) / 15)
    whitening = Whitening(errors, position, Noise(5, 15), weight=1)
    white = whitening.apply(whitening.apply(covariance).T.copy())
    assert np.abs(white - np.eye(count)).max() < limit
    assert whitening.undo(whitening.apply(errors.copy())) == pytest.approx(errors)


def test_given_noise_gives_generalised_least_squares():
    data, _ = scene(0, 40, correlated_error_m=0.01, correlation_km=10)
    where = {"latitude": data.latitude, "longitude": data.longitude}
    look = np.column_stack([data.look_up, data.look_north, data.look_east])
    kernels = np.einsum("pc,pck->pk", look, sc.okada_kernels(FAULT, HALF_SPACE, **where)[:, :, 1])
    places = np.column_stack(static_twins.mesh_of(FAULT).frame.to_local(**where))
    shared = 1e-4 * np.exp(-spatial.distance.cdist(places, places) / 10)
    weighted = np.linalg.solve(shared + np.diag(data.error_m**2), kernels).T
    slip = np.linalg.solve(
        weighted @ kernels + 3 * np.eye(len(FAULT)), weighted @ data.displacement_m
    )
    result = invert(data, method="minimum-norm", damping=3)
    assert result.rupture.slip_m == pytest.approx(np.abs(slip), rel=1e-6)
    assert result.fits[0].predicted_m == pytest.approx(kernels @ slip, abs=1e-8)


def test_the_noise_is_found_and_the_slip_gains_by_it():
    sizes, lengths, gains = [], [], []
    for seed in range(5):
        data, truth = scene(seed, shared_m=0.02, ramp="offset")
        found = invert(data)
        plain = invert(scene(seed, shared_m=0.02, ramp="offset", correlated_error_m=0)[0])
        slip = static_twins.coarse_slip(FAULT, truth)
        gains.append(np.divide(*(np.linalg.norm(x.rupture.slip_m - slip) for x in (found, plain))))
        sizes.append(found.fits[0].correlated_error_m)
        lengths.append(found.fits[0].correlation_km)
        assert "correlated_error_m" in found.choices
    assert np.median(sizes) == pytest.approx(0.02, rel=0.2)
    assert np.median(lengths) == pytest.approx(10, rel=0.4)
    assert np.median(gains) < 0.9


def test_independent_noise_is_left_so():
    assert invert(scene(0, 600, shared_m=0)[0]).fits[0].correlated_error_m == 0


@pytest.mark.parametrize("given", [{"correlation_km": 5}, {"correlated_error_m": 0.01}])
def test_half_a_model_is_refused(given):
    with pytest.raises(sc.InputError, match="both"):
        scene(0, 40, **given)
