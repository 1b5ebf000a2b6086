"""Strain, stress, rotation and pressure, against laws that they must obey."""

import functools
import json

import numpy as np
import pytest

import seiscore as sc
from tests.support import closed_forms
from tests.support.common import (
    CRUST,
    FORCE,
    HALF_SPACE,
    TENSOR,
    error,
    pulse,
    random_model,
    seismogram,
)

ROWS, COLUMNS = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
SAMPLING = {"dt": 0.1, "npts": 96}
ORIGIN = sc.Origin(62, 20, 4, "2020-02-02")


def from_gradient(gradient):
    """Strain and rotation, from ∂uⱼ/∂xᵢ along the first two axes."""
    curl = [gradient[i, j] - gradient[j, i] for i, j in ((1, 2), (2, 0), (0, 1))]
    return (gradient[ROWS, COLUMNS] + gradient[COLUMNS, ROWS]) / 2, np.array(curl) / 2


def differences(displacement_at, place, step_km):
    steps = step_km * np.eye(3)
    return np.array([displacement_at(place + x) - displacement_at(place - x) for x in steps]) / (
        2000 * step_km
    )


def polar(place):
    return np.hypot(*place[:2]), np.degrees(np.arctan2(place[1], place[0]))


@pytest.mark.parametrize("source", [TENSOR, FORCE])
@pytest.mark.parametrize("offset", [(3, -4, 2), (0, 0, -5), (2, 1, 0)])
def test_the_whole_space(source, offset):
    times, stf = 0.1 * np.arange(48), pulse(0.1)
    in_space = functools.partial(closed_forms.full_space, HALF_SPACE, source, times=times, stf=stf)
    expected = from_gradient(differences(in_space, np.array(offset), 1e-4))
    settings = {"dt": 0.1, "npts": 48, "receiver_depth_km": 50 + offset[2], "fmax": 4.9}
    for quantity, values in zip(["strain", "rotation"], expected, strict=True):
        found = seismogram(HALF_SPACE, source, 50, *polar(offset), quantity=quantity, **settings)
        assert error(found, values) < 1e-3


@pytest.mark.core
@pytest.mark.parametrize("source", [TENSOR, FORCE])
@pytest.mark.parametrize("receiver_km", [0.5, 1.5, 6], ids=["in water", "above", "below"])
def test_against_finite_differences_in_layers(source, receiver_km):
    model = sc.LayeredModel([1, 2, 0], [1.5, 4, 6], [0, 2.2, 3.5], [1, 2.3, 2.7], 80, 40)
    settings = {"dt": 0.25, "npts": 48, "tolerance": 1e-6}

    def displacement(place):
        distance, azimuth = polar(place)
        zrt = seismogram(
            model,
            source,
            4,
            distance,
            azimuth,
            quantity="displacement",
            receiver_depth_km=place[2],
            **settings,
        )
        return np.linalg.solve(closed_forms.to_zrt(np.eye(3), azimuth), zrt)

    place = np.array([-3, 4, receiver_km])
    strain, rotation = from_gradient(differences(displacement, place, 2e-3))
    found = [
        seismogram(
            model, source, 4, *polar(place), quantity=x, receiver_depth_km=receiver_km, **settings
        )
        for x in ("strain", "rotation")
    ]
    assert error(np.vstack(found), np.vstack([strain, rotation])) < 2e-4


@pytest.mark.parametrize("seed", range(4))
def test_the_tolerance_holds_and_the_surface_is_free(seed):
    random = np.random.default_rng(seed)
    model, receiver = random_model(random), [0, 0, 1.3, 5][seed]
    depths, distances = (
        [random.uniform(0.2, 2), random.uniform(2, 12)],
        [0, *random.uniform(1, 25, 2)],
    )
    settings = SAMPLING | {"forces": True, "gradients": True, "receiver_depth_km": receiver}
    rough, fine = (
        sc.compute_greens(model, depths, distances, tolerance=x, **settings) for x in (1e-3, 1e-6)
    )
    place = {"depth_km": np.c_[depths], "distance_km": distances, "azimuth": 70, "stf": pulse(0.1)}
    for source in TENSOR, FORCE:
        for quantity in "strain", "rotation-rate", "pressure-rate", "stress":
            found, expected = (
                x.synthesize(source, quantity=quantity, **place) for x in (rough, fine)
            )
            assert error(found, expected) < 1e-3, quantity
        if not receiver:
            assert np.abs(found[..., [2, 4, 5], :]).max() < 1e-4 * np.abs(found).max()


def test_many_distances_share_a_coarse_grid_without_loss():
    distances, settings = (
        np.linspace(0, 30, 120),
        SAMPLING | {"quantity": "strain", "receiver_depth_km": 1},
    )
    many = seismogram(CRUST, TENSOR, 5, distances, **settings)
    assert error(many[::40], seismogram(CRUST, TENSOR, 5, distances[::40], **settings)) < 1e-3


def test_a_sphere_is_as_flat_layers_nearby():
    settings = {"dt": 1, "npts": 80, "quantity": "strain"}
    flat = seismogram(CRUST, TENSOR, 8, 120, **settings)
    assert error(seismogram(CRUST.replace(spherical=True), TENSOR, 8, 120, **settings), flat) < 0.05


@functools.cache
def bank():
    grid = sc.plan_grid(CRUST, (3.1, 5), (3, 12), fmax=1.6, receiver_depth_km=0.2)
    return sc.compute_greens(CRUST, *grid, dt=0.25, npts=48, receiver_depth_km=0.2, gradients=True)


def test_greens_spectra_rates_and_hookes_law():
    place = {"depth_km": 4.1, "distance_km": [5.3, 9.1], "azimuth": 200, "stf": pulse(0.25)}
    strain, stress, pressure = (
        bank().synthesize(TENSOR, quantity=x, **place) for x in ("strain", "stress", "pressure")
    )
    greens = bank().greens(quantity="stress", **place)
    assert error(np.einsum("m,pmrt->prt", TENSOR.ned, greens), stress) < 1e-6
    rigidity, modulus = 2.4e9 * np.array([2.6, 4.5]) ** 2
    hooke = 2 * rigidity * strain
    hooke[:, :3] += (modulus - 2 * rigidity) * strain[:, :3].sum(axis=1, keepdims=True)
    assert error(stress, hooke) < 1e-6
    assert error(pressure, -stress[:, :3].mean(axis=1, keepdims=True)) < 1e-6
    spectra, rates = (bank().spectra(quantity=x, **place) for x in ("rotation", "rotation-rate"))
    assert spectra.shape == (2, 6, 3, len(bank().omega))
    assert error(rates, 1j * bank().omega * spectra) < 1e-12


def test_streams_have_seed_codes_and_their_own_north():
    station, stf = sc.Station("RING", 62.02, 20.15), pulse(0.25)

    def traces(quantity, **options):
        stream = bank().seismograms(
            TENSOR, ORIGIN, [station], stf=stf, quantity=quantity, **options
        )
        return [trace.stats.channel for trace in stream], np.array([trace.data for trace in stream])

    assert traces("strain-rate")[0] == ["MSN", "MSE", "MSZ", "MS1", "MS2", "MS3"]
    assert traces("pressure")[0] == ["MDH"]
    (codes, zrt), (_, zne) = traces("rotation"), traces("rotation", components="ZNE")
    assert codes == ["MJZ", "MJR", "MJT"]
    stats = bank().seismograms(TENSOR, ORIGIN, [station])[0].stats.sac
    ned = bank().synthesize(
        TENSOR, depth_km=4, distance_km=stats.dist, azimuth=stats.az, stf=stf, quantity="rotation"
    )
    assert error(zrt, closed_forms.to_zrt(ned, stats.az)) < 1e-6
    assert (
        error(closed_forms.to_zrt(zne[[1, 2, 0]] * [[1], [1], [-1]], stats.baz + 180), zrt) < 1e-6
    )


def test_a_rupture_against_differences_of_its_displacement():
    size = {
        "length_km": 2,
        "width_km": 1.6,
        "cells": (2, 2),
        "along_strike_km": 1,
        "down_dip_km": 0.8,
    }
    fault = sc.Fault.from_hypocenter(ORIGIN, strike=40, dip=55, **size)
    rupture = sc.Rupture(fault, CRUST, slip_m=[1, 2, 0, 1], rake=70, rupture_speed=3, rise_time=1.5)
    ends = [sc.Station("A", 62.03, 20.13), sc.Station("B", 62.0309, 20.13)]
    north = [
        x.data
        for x in bank().seismograms(rupture, ORIGIN, ends, components="ZNE").select(channel="*N")
    ]
    middle = [sc.Station("M", 62.03045, 20.13)]
    (found,) = bank().seismograms(rupture, ORIGIN, middle, quantity="strain").select(channel="*N")
    assert error(found.data[None], np.diff(north, axis=0) / 100.3) < 0.01


@pytest.mark.parametrize("gauge_m", [30, 700])
def test_a_fibre_measures_the_stretch_of_its_gauges(gauge_m):
    """On a straight leg that is the difference of the motion along it, over the length."""
    origin, stf = sc.Origin.from_local(0, 0, 4), pulse(0.25)
    corners, directions = np.array([[4, 0], [7, 4], [7, 6]]), np.array([[0.6, 0.8], [0, 1]])

    def stretch(leg, start_km, end_km):
        places = corners[leg] + np.outer([start_km, end_km], directions[leg])
        ends = [sc.Station.from_local(f"E{n}", *place) for n, place in enumerate(places)]
        stream = bank().seismograms(TENSOR, origin, ends, stf=stf, components="ZNE")
        first, last = directions[leg] @ np.reshape([x.data for x in stream], (2, 3, -1))[:, 1:]
        return last - first

    points = np.transpose(sc.local_to_geographic(*np.transpose([[4, 0], [5.5, 2], [7, 4], [7, 6]])))
    found, half = (
        bank().fibre(TENSOR, origin, points, gauge_length_m=gauge_m, stf=stf),
        gauge_m / 2000,
    )
    expected = [
        2 * stretch(0, 0, half),
        stretch(0, 2.5 - half, 2.5 + half),
        stretch(0, 5 - half, 5) + stretch(1, 0, half),
        2 * stretch(1, 2 - half, 2),
    ]
    assert error(found[:, None], np.array(expected)[:, None] / gauge_m) < 0.01


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"points": [[62.05, 20]]}, "two or more"),
        ({"points": [[62.05, 20], [62.05, 20]]}, "at one place"),
        ({"points": [[62.05, 20], [63, 20]]}, "FIBRE0.*outside"),
        ({"gauge_length_m": 0}, "gauge_length_m"),
        ({"quantity": "velocity"}, "strain-rate"),
    ],
)
def test_bad_fibres(changes, words):
    given = {"points": [[62.05, 20], [62.06, 20]], "gauge_length_m": 10} | changes
    with pytest.raises(sc.InputError, match=words):
        bank().fibre(TENSOR, ORIGIN, **given)


def test_banks_on_disk_take_format_2_only_for_gradients(tmp_path):
    place = {"depth_km": 5, "distance_km": 9, "azimuth": 10}
    for gradients, version in (False, 1), (True, 2):
        path = tmp_path / str(version)
        sc.build_bank(path, CRUST, 5, 9, gradients=gradients, forces=True, **SAMPLING)
        assert json.loads((path / "manifest.json").read_text())["format_version"] == version
    plain, full = sc.open_bank(tmp_path / "1"), sc.open_bank(tmp_path / "2")
    assert (plain.gradients, full.gradients) == (False, True)
    assert error(full.synthesize(FORCE, **place), plain.synthesize(FORCE, **place)) < 1e-3
    in_memory = seismogram(CRUST, FORCE, 5, 9, 10, stf=None, quantity="stress", **SAMPLING)
    assert error(full.synthesize(FORCE, quantity="stress", **place), in_memory) < 1e-6
    with pytest.raises(sc.InputError, match="without gradients=True"):
        plain.greens(quantity="strain", **place)
    cached = sc.cached_bank(CRUST, 5, 9, gradients=True, **SAMPLING)
    assert cached.path != sc.cached_bank(CRUST, 5, 9, **SAMPLING).path


def test_a_crack():
    medium = {"area_km2": 2, "model": HALF_SPACE, "depth_km": 3}
    rigidity, modulus = 2.7e9 * np.array([3.5, 6]) ** 2
    dike = sc.MomentTensor.from_crack(0, 90, opening_m=0.5, **medium)
    lame = modulus - 2 * rigidity
    assert dike.ned == pytest.approx(1e6 * np.array([lame, modulus, lame, 0, 0, 0]), abs=1e3)

    size = {
        "length_km": 0.02,
        "width_km": 0.02,
        "cells": (1, 1),
        "along_strike_km": 0.01,
        "down_dip_km": 0.01,
    }
    fault = sc.Fault.from_hypocenter(sc.Origin.from_local(0, 0, 3), strike=70, dip=35, **size)
    motion = {"slip_m": 0.3, "opening_m": 0.8, "rake": -50}
    crack = sc.MomentTensor.from_crack(70, 35, **motion, **medium | {"area_km2": 4e-4})
    found = sc.static_displacement(HALF_SPACE, crack, depth_km=3, distance_km=4, azimuth=0)
    assert found == pytest.approx(
        sc.okada(fault, HALF_SPACE, **motion, north_km=4, east_km=0), rel=1e-3
    )
