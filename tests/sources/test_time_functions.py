import numpy as np
import pytest

import seiscore as sc
from tests.support.common import HALF_SPACE, TENSOR, error

FINITE = [sc.Triangle(2), sc.Boxcar(2), sc.SmoothRamp(2), sc.Trapezoid(0.3, 2), sc.Yoffe(2, 0.2)]
ALL = [*FINITE, sc.Gaussian(0.3, 2), sc.Brune(0.8)]


@pytest.mark.parametrize("stf", ALL, ids=repr)
def test_the_spectrum_is_the_transform_of_a_rate_of_unit_area(stf):
    step = 1e-4
    time = np.arange(-1, 8, step) + step / 2
    omega = np.array([0, 1e-9, np.pi, 2 * np.pi, -0.5j, 3 - 0.5j, 20 - 2j])
    expected = np.exp(-1j * np.outer(omega, time)) @ stf(time) * step
    assert expected[0] == pytest.approx(1)
    np.testing.assert_allclose(stf.spectrum(omega), expected, atol=1e-6)


@pytest.mark.parametrize("stf", FINITE, ids=repr)
def test_a_duration_is_the_whole_length(stf):
    assert stf([-0.01, 2.01]) == pytest.approx(0, abs=1e-12)
    assert np.all(stf([0.01, 1, 1.99]) > 0)


def test_a_brune_spectrum_is_halved_at_its_corner():
    assert abs(sc.Brune(3).spectrum(2 * np.pi * 3)) == pytest.approx(0.5)


def test_samples_are_scaled_to_unit_area():
    assert sc.Sampled([0, 5, 0], 0.5)([0.25, 0.5]) == pytest.approx([1, 2])


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: sc.Triangle(0), "duration is 0"),
        (lambda: sc.Gaussian(-1, 0), "sigma is -1"),
        (lambda: sc.Trapezoid(2, 3), "rise is 2 s"),
        (lambda: sc.Yoffe(2, 1), "smoothing is 1 s"),
        (lambda: sc.Sampled([1, -1], 0.1), "positive area"),
    ],
)
def test_bad_parameters(make, message):
    with pytest.raises(sc.InputError, match=message):
        make()


def ricker(dt):
    x = (np.pi * 1.5 * (np.arange(0, 1.6, dt) - 0.8)) ** 2
    return (1 - 2 * x) * np.exp(-x)


def test_a_wavelet_is_never_scaled_in_silence():
    with pytest.warns(sc.SeiscoreWarning, match="to an area of 1.*normalize=False"):
        warned = sc.Sampled(ricker(0.01), 0.01)
    np.testing.assert_array_equal(
        warned.values, sc.Sampled(ricker(0.01), 0.01, normalize=True).values
    )


def test_a_wavelet_as_it_stands_is_a_convolution():
    dt, place = 0.05, {"depth_km": 9, "distance_km": 12, "azimuth": 20}
    bank = sc.compute_greens(HALF_SPACE, 9, 12, dt=dt, npts=128)
    found = bank.synthesize(TENSOR, **place, stf=sc.Sampled(ricker(dt), dt, normalize=False))
    step = bank.synthesize(TENSOR, **place)
    assert error(found, np.array([dt * np.convolve(x, ricker(dt))[:128] for x in step])) < 1e-3


def test_a_wavelet_is_no_slip_rate():
    size = {"length_km": 1, "width_km": 1, "cells": (1, 1)}
    fault = sc.Fault.from_corner(sc.Origin(0, 0, 5), strike=0, dip=50, **size)
    wavelet = sc.Sampled(ricker(0.05), 0.05, normalize=False)
    with pytest.raises(sc.InputError, match=r"slip_rate has an area of.*must be 1"):
        sc.Rupture(fault, HALF_SPACE, slip_m=1, rake=0, slip_rate=wavelet)
