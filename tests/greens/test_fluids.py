"""Fluid layers under solid ones."""

import numpy as np
import pytest
from scipy.special import j0

import seiscore as sc
from seiscore.earth.model import changed_model
from tests.support import oracle
from tests.support.common import FORCE, TENSOR, error, seismogram

ICE, WATER, ROCK = (3.8, 1.9, 0.92), (1.5, 0, 1.03), (6, 3.5, 2.7)


def layers(*rows):
    return sc.LayeredModel(*np.transpose([(thickness, *material) for thickness, material in rows]))


SHELF = layers((0.4, ICE), (0.3, WATER), (0.3, (1.55, 0, 1.1)), (0, ROCK))
FLOE = layers((0.005, ICE), (0, WATER))
SILL = layers((0.2, WATER), (1, ROCK), (0.002, (2.2, 0, 2.4)), (0, ROCK))


@pytest.mark.core
@pytest.mark.parametrize(
    ("model", "depth", "receiver", "slowest"),
    [(SHELF, 1.5, 0, 0.4), (SHELF, 0.2, 1.2, 0.4), (SILL, 1.4, 1, 0.2), (SILL, 0.9, 0.2, 0.2)],
)
def test_against_the_plain_solver_with_a_solid_of_no_rigidity(model, depth, receiver, slowest):
    dt, npts, stf = 0.1, 200, sc.Gaussian(0.2, 1.5)
    limp = changed_model(model, vs=np.maximum(model.vs, 1e-7))
    for source, omega in (TENSOR, 6 - 0.8j), (FORCE, 1 - 0.8j):
        settings = {"dt": dt, "npts": npts, "receiver_depth_km": receiver, "tolerance": 1e-5}
        found = seismogram(model, source, depth, 1.5, stf=stf, **settings)
        transform = found @ np.exp(-1j * omega * dt * np.arange(npts)) * dt / stf.spectrum(omega)
        expected = oracle.spectrum(limp, source, omega, depth, 1.5, 33, receiver, slowest)
        assert np.linalg.norm(transform - expected) < 1e-4 * np.linalg.norm(expected)


def test_a_floe_bends_as_a_thin_plate_on_deep_water():
    """Its slow waves lie far beyond the wavenumbers of any solid, and the sum must reach them."""
    dt, npts, distance, stf, omega = 0.25, 200, 0.2, sc.Gaussian(0.5, 4), 1.5 - 0.3j
    found = seismogram(FLOE, sc.Force(0, 0, 1), 0, distance, stf=stf, dt=dt, npts=npts)[0]
    transform = found @ np.exp(-1j * omega * dt * np.arange(npts)) * dt / stf.spectrum(omega)
    (vp, vs, density), thickness = ICE, FLOE.thickness_km[0]
    stiffness = density * vs**2 * (1 - (vs / vp) ** 2) * thickness**3 / 3
    k, step = np.linspace(0, 1000, 40001, retstep=True)
    mass = density * thickness + WATER[2] / np.sqrt(k**2 - (omega / WATER[0]) ** 2)
    plate = np.sum(j0(k * distance) * k / (stiffness * k**4 - mass * omega**2)) * step
    assert transform == pytest.approx(-1e-12 * plate / (2 * np.pi), rel=0.03, abs=0)


@pytest.mark.parametrize(
    ("model", "depths", "receiver"), [(FLOE, [0, 0.004], 0), (SILL, [1.199, 1.202], 1.19)]
)
def test_the_tolerance_holds_beside_a_fluid(model, depths, receiver):
    place, settings = (model, TENSOR, depths, [0.1, 1]), {"dt": 0.05, "receiver_depth_km": receiver}
    converged = seismogram(*place, npts=180, tolerance=1e-6, **settings)[..., :120]
    assert error(seismogram(*place, npts=120, **settings), converged) < 1e-3


def test_statics_need_a_solid_beneath():
    place = {"depth_km": 2, "distance_km": 3, "azimuth": 10}
    with pytest.raises(sc.InputError, match=r"vs\[1\] is 0, so the layers above it float"):
        sc.static_displacement(SHELF, TENSOR, **place)
    bed = sc.static_displacement(SHELF, TENSOR, **place, receiver_depth_km=1)
    dry = sc.static_displacement(layers((0, ROCK)), TENSOR, **place | {"depth_km": 1})
    assert bed == pytest.approx(dry, rel=1e-6)


def test_a_planned_grid_leaves_out_the_fluid():
    depths, _ = sc.plan_grid(SHELF, (0.1, 2), (1, 2), fmax=1)
    assert depths[depths < 1].max() == pytest.approx(0.4, rel=1e-5)
    assert depths[depths > 0.4].min() == pytest.approx(1)


def test_teleseismic_sh_from_under_a_shelf_does_not_feel_it():
    settings = {"distance_deg": 50, "azimuth": 20, "dt": 0.5, "npts": 60, "start": -5}
    under = sc.teleseismic_greens(SHELF, "SH", depth_km=9, **settings)
    assert (
        error(under, sc.teleseismic_greens(layers((0, ROCK)), "SH", depth_km=8, **settings)) < 2e-3
    )
    with pytest.raises(sc.InputError, match=r"water under rock.*vs\[1\] is 0"):
        sc.teleseismic_greens(SHELF, "SH", depth_km=0.2, **settings)
