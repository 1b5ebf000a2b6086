import inspect
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

import seiscore as sc
from seiscore.sources.slip_rates import SHAPES
from tests.support.common import CRUST, GARHWAL

GEOD = Geod(ellps="WGS84")
HYPOCENTER = sc.Origin.from_local(2, -3, 6)
SIZE = {"length_km": 10, "width_km": 8, "cells": (5, 4)}


def plane(origin=HYPOCENTER, **changes):
    settings = {"strike": 90, "dip": 30, "along_strike_km": 2, "down_dip_km": 6} | SIZE
    return sc.Fault.from_hypocenter(origin, **settings | changes)


def rupture(**changes):
    settings = {"slip_m": 2, "rake": 70, "rupture_speed": 2.5, "rise_time": 1}
    return sc.Rupture(plane(), CRUST, **settings | changes)


def test_a_plane_that_strikes_east_dips_south():
    fault = plane()
    assert fault.east_km[:6] == pytest.approx([-4, -2, 0, 2, 4, -4])
    assert fault.north_km[::5] == pytest.approx(2 + np.sqrt(0.75) * np.array([5, 3, 1, -1]))
    assert fault.depth_km[::5] == pytest.approx([3.5, 4.5, 5.5, 6.5])
    assert fault.grids(fault.along_strike_km)[0].tolist() == [[1, 3, 5, 7, 9]] * 4
    corner = sc.Origin.from_local(2 + 6 * np.sqrt(0.75), -5, 3)
    same = sc.Fault.from_corner(corner, strike=90, dip=30, **SIZE)
    assert same.latitude == pytest.approx(fault.latitude)


@given(st.floats(-80, 80), st.floats(-180, 180), st.floats(0, 360), st.floats(0, 360))
def test_a_segment_keeps_its_place_and_strike_when_joined(latitude, longitude, strike, away):
    east, north, _ = GEOD.fwd(longitude, latitude, away, 150e3)
    other = sc.Fault.from_corner(sc.Origin(north, east, 1), strike=strike, dip=90, **SIZE)
    joined = sc.Fault.join([plane(sc.Origin(latitude, longitude, 6)), other])
    azimuth, _, metres = GEOD.inv(
        [east] * 5, [north] * 5, joined.longitude[-5:], joined.latitude[-5:]
    )
    assert metres == pytest.approx([1000, 3000, 5000, 7000, 9000], abs=3)
    assert (azimuth[-1] - strike + 180) % 360 == pytest.approx(180, abs=0.02)


def test_the_moment_counts_the_rigidity_on_each_side_of_an_interface():
    fault = sc.Fault.from_corner(sc.Origin(0, 0, 0), strike=0, dip=90, **SIZE)
    found = sc.Rupture(fault, CRUST, slip_m=2, rake=0)
    upper, lower = 2400 * 2600**2, 2800 * 3600**2
    assert found.moment == pytest.approx(2 * 10e3 * (3e3 * upper + 5e3 * lower))
    assert found.tensor.ned == pytest.approx([0, 0, 0, found.moment, 0, 0], abs=1e4)
    assert found.centroid.along_strike_km == pytest.approx(5)
    assert found.centroid.depth_km > 4.5
    assert replace(found, rigidity=CRUST.flattened()).moment == pytest.approx(found.moment)


@pytest.mark.parametrize("shape", SHAPES)
def test_the_moment_rate_has_the_moment_and_the_mean_time(shape):
    source = rupture(slip_rate=shape, rupture_speed=None, rupture_time=plane().along_strike_km / 2)
    times = np.arange(-1, 12, 0.004)
    rate = source.moment_rate(times)
    assert rate.sum() * 0.004 == pytest.approx(source.moment, rel=2e-3)
    assert np.average(times, weights=rate) == pytest.approx(2.5 + 0.5, abs=0.01)
    # A plane front along a uniform fault releases moment evenly.
    assert source.moment_rate([2.9, 3.3, 4.1]) == pytest.approx(source.moment / 5, rel=0.02)


def test_signatures_show_only_what_users_pass():
    assert list(inspect.signature(sc.Rupture).parameters)[-2:] == ["slip_rate", "hypocenter"]
    assert not inspect.signature(sc.Fault).parameters


def test_a_new_fault_brings_its_own_hypocentre():
    other = plane(sc.Origin.from_local(2, 3, 6), along_strike_km=8)
    assert replace(rupture(), fault=other).hypocenter is other.hypocenter


def test_a_new_speed_moves_the_front_but_not_times_that_were_given():
    source = rupture()
    assert replace(source, rupture_speed=1.25).rupture_time == pytest.approx(
        2 * source.rupture_time
    )
    assert set(replace(rupture(rupture_time=3), rupture_speed=1).rupture_time) == {3}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: plane(dip=90, down_dip_km=7), "1 km above the ground"),
        (lambda: plane(along_strike_km=11), "hypocentre is off the fault"),
        (lambda: plane(cells=20), "cells is 20"),
        (lambda: plane(dip=100), "dip is 100"),
        (lambda: rupture(hypocenter=sc.Origin.from_local(0, 0, 20)), "km off the fault"),
        (lambda: rupture(slip_m=np.ones((5, 4))), r"shape \(4, 5\)"),
        (lambda: rupture(slip_m=-1), "slip_m is -1"),
        (lambda: rupture(rupture_speed=2500), "km/s"),
        (lambda: rupture(slip_rate="yoffe"), "slip_rate is 'yoffe'"),
        (lambda: sc.Rupture(plane(), 30, slip_m=1, rake=0), "in Pa"),
        (lambda: sc.Rupture(plane(), GARHWAL, slip_m=1, rake=0).moment_rate(1), "no rupture times"),
        (lambda: rupture(slip_m=0).centroid, "no slip"),
    ],
)
def test_bad_input(make, message):
    with pytest.raises(sc.InputError, match=message):
        make()
