"""Coarse grids and a widening step, against the plain sum that takes neither."""

import numpy as np
import pytest

import seiscore as sc
from seiscore import _core
from tests.support.common import FORCE, GARHWAL, TENSOR, error, pulse, seismogram
from tests.support.sweep import errors_over_tolerance, plain_bank

BASIN = sc.LayeredModel([0.4, 5, 0], [1.6, 5, 6.2], [0.4, 2.9, 3.6], [1.9, 2.5, 2.8], 100, 50)
MANY = np.linspace(0, 12, 121)


@pytest.fixture
def settings_used(monkeypatch):
    calls, original = [], _core.sum_wavenumbers

    def noted(out, **settings):
        calls.append(settings)
        return original(out, **settings)

    monkeypatch.setattr(_core, "sum_wavenumbers", noted)
    return calls


@pytest.mark.core
@pytest.mark.parametrize("tolerance", [1e-2, 1e-3, 1e-5])
@pytest.mark.parametrize(("model", "source"), [(GARHWAL, TENSOR), (BASIN, FORCE)])
def test_both_keep_the_tolerance(settings_used, model, source, tolerance):
    grid, settings = (model, [0.2, 4], MANY), {"dt": 0.5, "npts": 64, "forces": source is FORCE}
    quick = sc.compute_greens(*grid, tolerance=tolerance, **settings)
    assert settings_used[-1]["coarse"]
    assert settings_used[-1]["widening"][1] < 0.2
    plain = plain_bank(*grid, tolerance=1e-7, **settings)
    assert not settings_used[-1]["coarse"]
    place = {"depth_km": [[0.2], [4]], "distance_km": MANY, "azimuth": 20, "stf": pulse(0.5)}
    found, expected = (x.synthesize(source, **place, quantity="velocity") for x in (quick, plain))
    assert error(found, expected) < tolerance / 2


def test_coarse_grids_give_the_same_bits_on_any_threads_and_on_disk(tmp_path):
    settings = {"dt": 0.5, "npts": 64}
    one, three = (seismogram(GARHWAL, TENSOR, 4, MANY, threads=n, **settings) for n in (1, 3))
    bank = sc.build_bank(tmp_path / "bank", GARHWAL, 4, MANY, **settings)
    place = {"depth_km": 4, "distance_km": MANY, "azimuth": 33, "stf": pulse(0.5)}
    np.testing.assert_array_equal(one, three)
    np.testing.assert_array_equal(one, bank.synthesize(TENSOR, **place, quantity="velocity"))


@pytest.mark.parametrize("seed", [34, 77])
def test_where_light_damping_or_rounding_decides(seed):
    assert errors_over_tolerance(seed, (1e-3, 1e-5)).max() < 0.7
