"""The fast kernel against the plain solver, and the tolerance against both."""

import numpy as np
import pytest
from scipy.special import erfc

import seiscore as sc
from seiscore.greens import engine
from seiscore.greens.radiation import as_sources
from seiscore.greens.recipe import Geometry
from seiscore.greens.terms import COMPONENT_OF_TERM
from tests.support import oracle
from tests.support.common import FORCE, TENSOR, error, pulse, random_model, seismogram


@pytest.mark.core
@pytest.mark.parametrize("seed", range(10))
def test_spectra_of_random_models(seed):
    random = np.random.default_rng(seed)
    model = random_model(random)
    receiver = random.choice([0, random.uniform(3, 9)])
    depths = np.abs(receiver + random.choice([-1, 1], 2) * random.uniform(1, 2.5, 2))
    distance, azimuth = random.choice([0, *random.uniform(1, 20, 3)]), random.uniform(0, 360)
    geometry = Geometry.checked(model, depths, distance, receiver)
    omega = np.array([0, 0.8, 7]) - 0.5j
    # The rings of sources are so far away that damping leaves nothing of them.
    quadrature = engine.Quadrature(2 * np.pi * 0.5 / (30 * model.vp.max()), 24, "complex128")
    terms = engine.sum_wavenumbers(geometry, omega, quadrature, forces=True, threads=2)

    for source in TENSOR, FORCE:
        sources = as_sources(source)
        shares = (
            sources.pattern(np.array([azimuth]))[0] * np.eye(3)[COMPONENT_OF_TERM[sources.terms]].T
        )
        for depth, spectra in zip(geometry.depths_km, terms[:, 0, sources.terms], strict=True):
            for w, found in zip(omega, (shares @ spectra).T, strict=True):
                expected = oracle.spectrum(model, source, w, depth, distance, azimuth, receiver)
                assert np.linalg.norm(found - expected) < 1e-6 * np.linalg.norm(expected)


@pytest.mark.parametrize("seed", range(2))
def test_tolerance_against_the_plain_solver(seed):
    random = np.random.default_rng(100 + seed)
    model, dt, npts = random_model(random), 0.5, 40
    depth, distance = random.uniform(4, 9), random.uniform(3, 12)
    # Its own period and damping. The taper above fmax is part of the answer, and is built anew.
    nfft, damping = 160, 15 / (160 * dt)
    omega = 2 * np.pi * np.fft.rfftfreq(nfft, dt) - 1j * damping
    taper = erfc((omega * dt / np.pi - 0.9) / 0.025) / 2
    spectra = np.transpose([oracle.spectrum(model, TENSOR, w, depth, distance, 33) for w in omega])
    damped = np.fft.irfft(spectra * taper * pulse(dt).spectrum(omega))[:, :npts] / dt
    expected = damped * np.exp(damping * dt * np.arange(npts))
    for tolerance in 1e-2, 1e-3, 1e-4, 1e-5:
        found = seismogram(model, TENSOR, depth, distance, dt=dt, npts=npts, tolerance=tolerance)
        assert error(found, expected) < tolerance


@pytest.mark.parametrize("seed", range(16))
def test_tolerance_in_any_geometry(seed):
    random = np.random.default_rng(200 + seed)
    model, source = random_model(random), (TENSOR, FORCE)[seed % 2]
    receiver = random.choice([0, 0, random.uniform(0, 8)])
    depths = np.exp(random.uniform(np.log(0.003), np.log(30), 3))
    distances = np.exp(random.uniform(np.log(0.5), np.log(100), 3))
    if seed % 4 < 2:
        depths[0] = receiver
    else:
        distances[0] = 0
    npts = int(random.choice([97, 200, 301]))
    window = (
        np.hypot(distances.max(), depths.max() + receiver) / model.vs.min() * random.uniform(0.8, 4)
    )
    place, settings = (
        (model, source, depths, distances),
        {"dt": window / npts, "receiver_depth_km": receiver},
    )
    converged = seismogram(*place, npts=3 * npts // 2, tolerance=1e-7, **settings)[..., :npts]
    for tolerance in 1e-2, 1e-3, 1e-4, 1e-5:
        found = seismogram(*place, npts=npts, tolerance=tolerance, **settings)
        print(f"error over tolerance {tolerance:g}: {error(found, converged) / tolerance:.2f}")
        assert error(found, converged) < tolerance


def test_a_tolerance_out_of_reach_warns_with_the_error():
    with pytest.warns(sc.SeiscoreWarning, match="1e-14 cannot be met.*about 1e-08"):
        sc.compute_greens(sc.named_model("garhwal"), 5, 10, dt=0.5, npts=32, tolerance=1e-14)


def test_motion_too_weak_for_double_precision_warns_with_the_error():
    mud = sc.LayeredModel([0], [1.0], [0.3], [1.8], 2, 1)
    with pytest.warns(sc.SeiscoreWarning, match=r"cannot be met in double precision.*about \de-"):
        sc.compute_greens(mud, 0, 40, dt=0.25, npts=200, tolerance=1e-8)
