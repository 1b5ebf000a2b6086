from dataclasses import replace

import numpy as np
import pytest

import seiscore as sc
from tests.greens.test_gradients import differences, from_gradient, polar
from tests.support import closed_forms
from tests.support.common import CRUST, FORCE, HALF_SPACE, TENSOR, error

SIZE = {"length_km": 12, "width_km": 8, "cells": (3, 2)}
FAULT = sc.Fault.from_corner(sc.Origin.from_local(0, 0, 1), strike=25, dip=50, **SIZE)
RUPTURE = sc.Rupture(FAULT, CRUST, slip_m=[1, 2, 0, 0.5, 3, 1], rake=[70, 80, 0, 100, 60, 90])


def hooke(strain, vp, vs, density):
    stress = 2e9 * density * vs**2 * strain
    stress[:3] += 1e9 * density * (vp**2 - 2 * vs**2) * strain[:3].sum()
    return stress


@pytest.mark.parametrize("source", [TENSOR, FORCE])
@pytest.mark.parametrize("place", [(2, -3, 1), (0, 0, 2), (1, 1, 5), (-4, 2, 9)])
def test_a_point_source_against_differences_of_its_displacement(source, place):
    def displacement(at):
        distance, azimuth = polar(at)
        where = {"distance_km": distance, "azimuth": azimuth, "receiver_depth_km": at[2]}
        zrt = sc.static_displacement(CRUST, source, depth_km=5, **where)
        return np.linalg.solve(closed_forms.to_zrt(np.eye(3), azimuth), zrt)

    strain, _ = from_gradient(differences(displacement, np.array(place), 3e-3))
    expected = hooke(strain, *((4.5, 2.6, 2.4) if place[2] < 3 else (6.2, 3.6, 2.8)))
    distance, azimuth = polar(place)
    where = {"distance_km": distance, "azimuth": azimuth, "receiver_depth_km": place[2]}
    found = sc.static_stress(CRUST, source, depth_km=5, **where)
    assert error(found[None], expected[None]) < 1e-4


def test_a_long_strike_slip_fault_is_a_pair_of_screw_dislocations():
    """Also on the fault itself, where the stress drops."""
    size = {"length_km": 2000, "width_km": 10, "cells": (1, 1)}
    fault = sc.Fault.from_corner(sc.Origin.from_local(-1000, 0, 0), strike=0, dip=90, **size)
    east, depth = np.array([0, 0.3, 4, 20]), np.array([[0], [5], [9], [14]])
    rupture = sc.Rupture(fault, HALF_SPACE, slip_m=2, rake=0)
    found = sc.static_stress(HALF_SPACE, rupture, north_km=0, east_km=east, receiver_depth_km=depth)
    edges = sum(z / (z**2 + east**2) for z in (10 - depth, 10 + depth))
    assert found[..., 3] == pytest.approx(-2.7e9 * 3.5**2 * 2 / (2000 * np.pi) * edges, rel=0.005)


def test_each_place_has_its_own_north():
    corner = sc.Origin(80, 10, 1)
    polar_fault = sc.Fault.from_corner(corner, strike=25, dip=50, **SIZE)
    moved = replace(RUPTURE, fault=polar_fault)
    north, east = polar_fault._frame.to_local(80.1, 14)
    on_map = sc.static_stress(CRUST, moved, latitude=80.1, longitude=14)
    in_frame = sc.static_stress(CRUST, moved, north_km=north, east_km=east)

    def direction(stress):
        return np.degrees(np.arctan2(2 * stress[3], stress[0] - stress[1])) / 2

    assert direction(on_map) - direction(in_frame) == pytest.approx(
        4 * np.sin(np.radians(80)), abs=0.01
    )


def test_refusals():
    with pytest.raises(sc.InputError, match="its own place"):
        sc.static_stress(CRUST, RUPTURE, depth_km=1, distance_km=1, azimuth=0)
    with pytest.raises(sc.InputError, match="give depth_km, distance_km and azimuth"):
        sc.static_stress(CRUST, TENSOR, north_km=1, east_km=1)
    level = sc.Fault.from_corner(sc.Origin.from_local(0, 0, 2), strike=0, dip=0, **SIZE)
    with pytest.raises(sc.InputError, match="lies on a level fault"):
        sc.static_stress(
            CRUST, replace(RUPTURE, fault=level), north_km=1, east_km=1, receiver_depth_km=2
        )
