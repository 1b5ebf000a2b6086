from dataclasses import replace

import numpy as np
import pytest

import seiscore as sc
from seiscore.greens.quadrature import integration_points
from seiscore.sources.segment import segment_axes
from tests.support.common import CRUST, HALF_SPACE, error


def motion(model, source, origin, stations, *, dt, npts, fmax=None, **settings):
    grid = sc.plan_rupture_grid(model, source, stations, fmax=fmax or 0.4 / dt)
    bank = sc.compute_greens(model, *grid, dt=dt, npts=npts, fmax=fmax)
    return samples(bank.seismograms(source, origin, stations, **settings))


def samples(stream):
    return np.reshape([trace.data for trace in stream], (-1, 3, len(stream[0])))


def square(origin, side, cells, **changes):
    size = {"length_km": side, "width_km": side, "along_strike_km": side / 2}
    fault = sc.Fault.from_hypocenter(
        origin, strike=40, dip=55, cells=cells, down_dip_km=side / 2, **size
    )
    settings = {"slip_m": 1, "rake": -70, "rupture_speed": 3, "rise_time": 2}
    return sc.Rupture(fault, CRUST, **settings | changes)


@pytest.mark.parametrize("components", ["ZRT", "ZNE"])
def test_a_small_fault_from_afar_is_a_point(components):
    origin = sc.Origin(68, 179.5, 8)  # where the meridians converge
    stations = [sc.Station("A", 68.4, -178), sc.Station("B", 67.2, 178.6)]
    source = square(origin, 0.05, (2, 2), rupture_speed=100)
    bank = sc.compute_greens(
        CRUST, *sc.plan_grid(CRUST, (7.9, 8.1), (90, 120), fmax=0.4), dt=1, npts=90
    )
    tensor = sc.MomentTensor.from_sdr(40, 55, -70, 2800 * 3600**2 * 50**2)
    point = bank.seismograms(tensor, origin, stations, stf=sc.Triangle(2), components=components)
    found = bank.seismograms(source, origin, stations, components=components)
    assert error(samples(found), samples(point)) < 1e-3
    assert [trace.id for trace in found] == [trace.id for trace in point]


def test_the_mesh_does_not_change_a_uniform_rupture():
    """One subfault that straddles an interface, beside a station, against 25."""
    origin = sc.Origin.from_local(0, 0, 3.3)
    stations = [sc.Station.from_local("NEAR", 2, -3), sc.Station.from_local("FAR", -20, 9)]
    one, many = (
        motion(CRUST, square(origin, 6, cells), origin, stations, dt=0.5, npts=50)
        for cells in [(1, 1), (5, 5)]
    )
    assert error(one, many) < 5e-3


def test_the_ground_beside_a_surface_trace_moves_half_the_slip():
    size = {"length_km": 10, "width_km": 6, "cells": (2, 1)}
    fault = sc.Fault.from_corner(origin := sc.Origin.from_local(-5, 0, 0), strike=0, dip=90, **size)
    source = sc.Rupture(fault, HALF_SPACE, slip_m=1, rake=0, rupture_time=10, rise_time=10)
    stations = [sc.Station.from_local("A", 0.7, 0.03)]
    (found,) = motion(HALF_SPACE, source, origin, stations, dt=4, npts=24, components="ZNE")
    expected = sc.okada(fault, HALF_SPACE, slip_m=1, rake=0, north_km=0.7, east_km=0.03)
    assert found[:, -1] == pytest.approx(expected, abs=0.005)
    with pytest.raises(sc.InputError, match="lies on the fault"):
        sc.plan_rupture_grid(HALF_SPACE, source, [sc.Station.from_local("A", 1, 0)], fmax=0.1)


def test_points_are_a_sixth_of_a_wavelength_apart_and_hold_the_moment():
    source = square(sc.Origin.from_local(0, 0, 3.3), 6, (2, 1), rupture_speed=2)
    points = integration_points(source, CRUST, 1.0, np.array([[99.0, 0, 0]]), np.arange(2))
    assert points.moment.sum() == pytest.approx(source.moment)
    for axis in segment_axes(source.fault.segments[0])[:2]:
        assert np.diff(np.sort(points.position @ axis)).max() < 2 / 6


def test_point_sources_add_up():
    origin, stations = sc.Origin(60, 10, 5), [sc.Station("A", 60.3, 10.9)]
    sources = [
        sc.PointSource(sc.MomentTensor.from_sdr(10, 80, 0, 1e16), origin, sc.Triangle(3)),
        sc.PointSource(
            sc.MomentTensor.from_sdr(90, 30, 90, 2e16), sc.Origin(60.1, 11.5, 9, 4), sc.Boxcar(2)
        ),
    ]
    bank = sc.compute_greens(
        CRUST, *sc.plan_rupture_grid(CRUST, sources, stations, fmax=0.4), dt=1, npts=64
    )
    first, second = (
        samples(bank.seismograms(s.tensor, s.origin, stations, stf=s.stf, components="ZNE"))
        for s in sources
    )
    first[..., 4:] += second[..., :-4]
    assert (
        error(samples(bank.seismograms(sources, origin, stations, components="ZNE")), first) < 2e-3
    )


def test_the_finite_fault_of_loh(data):
    model = sc.LayeredModel([1, 0], [4, 6], [2, 3.464], [2.6, 2.7])
    origin, stations = sc.Origin.from_local(15, 16, 4), [sc.Station.from_local("S", 21, 23)]
    size = {"length_km": 8, "width_km": 4, "along_strike_km": 1, "down_dip_km": 2}
    fault = sc.Fault.from_hypocenter(origin, strike=90, dip=90, cells=(8, 4), **size)
    source = sc.Rupture(fault, model, slip_m=1, rake=180, rupture_speed=3, rise_time=0)
    assert source.tensor.mne == pytest.approx(1.0367e18, rel=1e-4)
    settings = {"stf": sc.Gaussian(0.06, 0.24), "quantity": "velocity", "components": "ZNE"}
    (found,) = motion(model, source, origin, stations, dt=0.04, npts=226, fmax=7, **settings)
    time, x, y, z = np.loadtxt(data / "forward-loh/sw4/loh2-results/sta10.txt").T
    expected = np.array([np.interp(0.04 * np.arange(226), time, each) for each in (-z, x, y)])
    errors = np.linalg.norm(found - expected, axis=1) / np.linalg.norm(expected, axis=1)
    print(f"LOH.2: {errors.round(3)}")
    assert errors.max() < 0.06


def test_what_a_bank_cannot_serve():
    origin, stations = sc.Origin.from_local(0, 0, 8), [sc.Station.from_local("FAR", 0, 50)]
    source = square(origin, 2, (1, 1))
    bank = sc.compute_greens(
        CRUST, *sc.plan_grid(CRUST, (6, 10), (45, 55), fmax=0.2), dt=2, npts=30
    )
    with pytest.raises(sc.InputError, match=r"station NEAR.*plan_rupture_grid"):
        bank.seismograms(source, origin, [sc.Station.from_local("NEAR", 0, 20)])
    with pytest.raises(sc.InputError, match="no rupture times"):
        bank.seismograms(replace(source, rise_time=None), origin, stations)
    with pytest.raises(sc.InputError, match="before the origin"):
        bank.seismograms(replace(source, rupture_time=-999), origin, stations)
    with pytest.warns(sc.SeiscoreWarning, match="the slip is kept"):
        bank.seismograms(replace(source, rigidity=1e10), origin, stations)
    with pytest.warns(sc.SeiscoreWarning, match="from the fault"):
        bank.seismograms(source, sc.Origin(1, 1, 8), stations)
