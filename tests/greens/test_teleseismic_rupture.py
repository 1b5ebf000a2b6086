from dataclasses import replace

import numpy as np
import pytest

import seiscore as sc
from seiscore.earth.geodesy import arc_between, path_between
from tests.support.teleseisms import station_at

# The crust of ak135, so that its travel times from each depth serve the sum of points.
AK135 = sc.LayeredModel([20, 15, 0], [5.8, 6.5, 8.04], [3.46, 3.85, 4.48], [2.72, 2.92, 3.32])
ORIGIN = sc.Origin(55, 162, 18, "2020-01-01")
STATIONS = [station_at(ORIGIN, *place) for place in [(35, 20), (62, 140), (84, 265)]]
SIZE = {"length_km": 72, "width_km": 24, "cells": (3, 2), "along_strike_km": 6, "down_dip_km": 8}
FAULT = sc.Fault.from_hypocenter(ORIGIN, strike=210, dip=30, **SIZE)
MOTION = {"rake": 70, "rupture_speed": 2.5, "rise_time": 8}
RUPTURE = sc.Rupture(FAULT, AK135, slip_m=[[1, 2, 0.5], [0.3, 1, 3]], **MOTION)
SAMPLING = {"dt": 2, "npts": 60, "start": -20}


def sum_of_points(phase, station, factor=6):
    """Each point has its own ray: distance, azimuth, travel time, slowness and spreading."""
    slip = np.kron(FAULT.grids(RUPTURE.slip_m)[0], np.ones((factor, factor)))
    fine = sc.Rupture(FAULT.refined(factor), AK135, slip_m=slip, **MOTION)
    ray = sc.teleseismic_ray(phase, depth_km=18, distance_deg=arc_between(ORIGIN, station))
    omega, total = 2 * np.pi * np.fft.rfftfreq(256, 2), 0
    latitude, longitude, depth = fine.fault.latitude, fine.fault.longitude, fine.fault.depth_km
    for row in np.arange(len(fine.fault)).reshape(2 * factor, -1):
        points = [sc.Origin(latitude[k], longitude[k], depth[k]) for k in row]
        place = {"depth_km": depth[row[0]]}
        place["distance_deg"] = [arc_between(point, station) for point in points]
        azimuths = [path_between(point, station).azimuth for point in points]
        greens = sc.teleseismic_greens(
            AK135, phase, azimuth=azimuths, dt=2, npts=256, start=-120, stf=sc.Triangle(8), **place
        )
        delays = fine.rupture_time[row] + sc.teleseismic_ray(phase, **place).time - ray.time
        for k, point, kernels, delay in zip(row, points, greens, delays, strict=True):
            convergence = (point.longitude - 162) * np.sin(np.radians(55))
            tensor = sc.MomentTensor.from_sdr(210 + convergence, 30, 70, fine.moments[k])
            total += np.fft.rfft(tensor.ned @ kernels) * np.exp(-1j * omega * delay)
    return np.fft.irfft(total)[50:110]


@pytest.mark.parametrize("phase", ["P", "SH"])
def test_against_a_dense_sum_of_point_sources(phase):
    stream = sc.teleseismic_seismograms(AK135, phase, RUPTURE, ORIGIN, STATIONS, **SAMPLING)
    for trace, station in zip(stream, STATIONS, strict=True):
        expected = sum_of_points(phase, station)
        assert np.linalg.norm(trace.data - expected) < 0.02 * np.linalg.norm(expected)


def test_windows_shifts_and_quantities_agree():
    def first(**changes):
        settings = SAMPLING | changes
        return sc.teleseismic_seismograms(AK135, "P", RUPTURE, ORIGIN, STATIONS, **settings)[0]

    whole = first()
    near = {"abs": 2e-3 * np.abs(whole.data).max()}
    arrival = sc.teleseismic_ray("P", depth_km=18, distance_deg=arc_between(ORIGIN, STATIONS[0]))
    assert whole.stats.starttime - ORIGIN.time == pytest.approx(arrival.time - 20, abs=1e-5)
    assert whole.stats.channel == "LXZ"
    assert first(start=30, npts=10).data == pytest.approx(whole.data[25:35], **near)
    assert first(shifts=[4, 0, 0]).data[2:] == pytest.approx(whole.data[:-2], **near)
    velocity = first(dt=0.5, npts=240, quantity="velocity").integrate().data
    assert velocity == pytest.approx(first(dt=0.5, npts=240).data, abs=5 * near["abs"])


def test_slip_all_at_once_is_heard_before_the_hypocentre():
    sudden = replace(RUPTURE, rupture_time=0, rupture_speed=None)
    early, late = (
        sc.teleseismic_seismograms(AK135, "SH", sudden, ORIGIN, STATIONS[2:], dt=2, **window)[0]
        for window in ({"start": -60, "npts": 50}, {"start": 10, "npts": 15})
    )
    assert late.data == pytest.approx(early.data[35:], abs=2e-3 * np.abs(early.data).max())


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"stations": [sc.Station("NEAR", 56, 162)]}, "station .*NEAR.*outside 30 to 96"),
        ({"shifts": [1, 2]}, "there are 3 stations"),
        ({"origin": sc.Origin(50, 162, 18)}, "off the fault"),
        ({"rupture": sc.Rupture(FAULT, AK135, slip_m=1, rake=0)}, "no rupture times"),
    ],
)
def test_refusals(changes, words):
    given = {"rupture": RUPTURE, "origin": ORIGIN, "stations": STATIONS} | SAMPLING | changes
    with pytest.raises(sc.InputError, match=words):
        sc.teleseismic_seismograms(AK135, "P", **given)
