"""What rounding leaves of zero, on either side of it, is zero."""

import numpy as np
import pytest

import seiscore as sc
from tests.support.common import CRUST, TENSOR, seismogram


def teleseismic(depth):
    place = {"depth_km": depth, "distance_deg": 50, "azimuth": 40}
    return sc.teleseismic_greens(CRUST, "P", **place, dt=1, npts=20)


def offsets(top, dip):
    size = {"length_km": 2, "width_km": 1, "cells": (1, 1)}
    fault = sc.Fault.from_corner(sc.Origin.from_local(0, 0, top), strike=0, dip=dip, **size)
    return sc.okada_kernels(fault, CRUST, north_km=1, east_km=2)


CALLS = {
    "depth": lambda x: seismogram(CRUST, TENSOR, x, 5, dt=0.5, npts=16, receiver_depth_km=x),
    "distance": lambda x: seismogram(CRUST, TENSOR, 5, x, dt=0.5, npts=16),
    "statics": lambda x: sc.static_displacement(
        CRUST, TENSOR, depth_km=x, distance_km=1, azimuth=0
    ),
    "grid": lambda x: np.concatenate(sc.plan_grid(CRUST, (x, 1), (1, 2), fmax=0.2)),
    "travel time": lambda x: sc.travel_time(CRUST, "pP", depth_km=x, distance_km=50).time,
    "teleseismic": teleseismic,
    "thickness": lambda x: sc.LayeredModel([x, 0], [1.5, 6], [0, 3], [1, 3]).top_km,
    "top of a fault": lambda x: offsets(x, 60),
    "level fault": lambda x: offsets(1, x),
    "vertical fault": lambda x: offsets(1, 90 + 300 * x),
}


@pytest.mark.parametrize("name", CALLS)
def test_either_side_of_zero(name):
    for rounded in 0.1 + 0.2 - 0.3, 0.3 - 0.2 - 0.1:
        np.testing.assert_array_equal(CALLS[name](rounded), CALLS[name](0.0))


def test_a_source_at_the_receiver_but_for_rounding_is_refused():
    with pytest.raises(sc.InputError, match="lies at the receiver"):
        sc.compute_greens(CRUST, 0.1 + 0.2 - 0.3, 0, dt=1, npts=16)


@pytest.mark.parametrize(("depth", "near"), [(0, 1e-7), (210, 210 - 1e-6)])
def test_a_ray_from_within_a_hair_of_an_interface_of_ak135(depth, near):
    found, expected = (sc.teleseismic_ray("SH", depth_km=z, distance_deg=50) for z in (near, depth))
    assert found.time == pytest.approx(expected.time, abs=1e-3)
