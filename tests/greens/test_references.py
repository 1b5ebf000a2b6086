"""Seismograms from other programs."""

import json

import numpy as np
import pytest

import seiscore as sc
from seiscore import _core
from tests.support.common import DATA, error, seismogram

NAMES = [
    *("garhwal-mantle", "garhwal-near", "shield-regional", "slow-channel"),
    *("borehole-below", "epicentre", "equal-depth", "seabed", "surface-force"),
    *("strain-surface-tensor", "strain-buried-force", "pressure-tensor", "pressure-force"),
    *("rotation-buried-tensor", "rotation-surface-force"),
    *("water-receiver", "water-explosion", "water-under-ice"),
]


def reference_error(name, **settings):
    path = DATA / "reference" / f"{name}.txt"
    case = json.loads(path.read_text().partition("\n")[0][1:])
    model = sc.LayeredModel(
        *np.transpose(case["model"]),
        attenuation=case["attenuation"],
        reference_frequency=case["reference_frequency"],
    )
    source = (
        sc.Force(*case["force_ned"])
        if "force_ned" in case
        else sc.MomentTensor.from_ned(*case["moment_ned"])
    )
    if "band" in settings:
        settings["fmax"] = settings.pop("band") * 0.5 / case["dt"]
    found = seismogram(
        model,
        source,
        *(case[key] for key in ("depth_km", "distance_km", "azimuth")),
        stf=sc.Gaussian(case["sigma"], case["center"]),
        **{key: case[key] for key in ("dt", "npts", "receiver_depth_km")},
        quantity=case.get("quantity", "velocity"),
        **settings,
    )
    return error(found, np.loadtxt(path, ndmin=2).T), case["spread"]


@pytest.mark.core
@pytest.mark.parametrize("instruction_set", _core.instruction_sets())
@pytest.mark.parametrize("name", NAMES)
def test_pygrt_at_the_default_tolerance(name, instruction_set, monkeypatch):
    monkeypatch.setenv("SEISCORE_ISA", instruction_set)
    assert sc.instruction_set() == instruction_set
    found, _ = reference_error(name)
    print(f"{name} on {instruction_set}: {found:.1e}")
    assert found < 1e-3


@pytest.mark.parametrize("instruction_set", _core.instruction_sets())
@pytest.mark.parametrize("name", NAMES)
def test_pygrt_within_its_own_uncertainty_when_converged(name, instruction_set, monkeypatch):
    monkeypatch.setenv("SEISCORE_ISA", instruction_set)
    found, spread = reference_error(name, tolerance=1e-5, band=0.98)
    print(f"{name} converged: {found:.1e}")
    assert found < spread + 3e-5  # what the Gaussian has above the Nyquist frequency


@pytest.mark.parametrize(
    ("file", "sigma", "quality"),
    [("LOH.1_prose3", 0.06, ()), ("LOH.3_prose_corrected", 0.05, ([120, 155.9], [40, 69.3]))],
)
def test_layer_over_half_space(data, file, sigma, quality):
    model = sc.LayeredModel(
        [1, 0], [4, 6], [2, 3.464], [2.6, 2.7], *quality, reference_frequency=2.5
    )
    stf, dt, npts = sc.Gaussian(sigma, 6 * sigma), 0.008, 1126
    time, *columns = np.loadtxt(data / "forward-loh" / file).T
    expected = [1e5 * dt * np.convolve(column, stf(time))[:npts] for column in columns]
    source = sc.MomentTensor.from_sdr(0, 90, 0, 1e18)
    found = seismogram(model, source, 2, 10, 53.13, stf=stf, dt=dt, npts=npts, fmax=15)
    errors = np.linalg.norm(found - expected, axis=1) / np.linalg.norm(expected, axis=1)
    print(f"{file}: {errors.round(3)}")
    assert errors.max() < 0.06
