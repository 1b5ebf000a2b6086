"""Errors against QSSP's seismograms in a true sphere, which tests/data/README.md describes."""

import warnings

import numpy as np

import seiscore as sc
from tests.support.common import DATA

QSSP = dict(np.load(DATA / "qssp.npz"))


def misfit(found, expected):
    return np.linalg.norm(found - expected) / np.linalg.norm(expected)


def check_sphere(depth, stations, npts):
    """T is close, and a warning comes wherever Z and R are over a tenth wrong."""
    model = sc.LayeredModel(*QSSP["shells"].T, spherical=True)
    source, distances = sc.MomentTensor(*QSSP["ned"]), QSSP["distances_km"][stations]
    bank = sc.compute_greens(model, depth, distances, dt=8, npts=npts)
    for sigma, traces in zip((12, 24), QSSP[f"sphere_{depth}"], strict=True):
        settings = {"stf": sc.Gaussian(sigma, 5 * sigma), "quantity": "velocity", "azimuth": 40}
        for distance, expected in zip(distances, traces[stations], strict=True):
            with warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                found = bank.synthesize(source, depth_km=depth, distance_km=distance, **settings)
            # QSSP's finite number of harmonics leaves a pulse at the origin time.
            first = round(8 * sigma / bank.dt)
            z_r, t = (misfit(found[c, first:], expected[c, first:npts]) for c in (slice(2), 2))
            print(f"{depth} km deep, σ {sigma} s, {distance:.0f} km: Z, R {z_r:.1%}, T {t:.1%}")
            assert t < (0.03 if sigma == 12 else 0.06)
            assert z_r < 0.25
            if any("flattening is not exact" in str(each.message) for each in caught):
                assert z_r > 0.05
            else:
                assert z_r < 0.1
