"""Written ruptures, read back by us and by hand."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyproj import Geod

import seiscore as sc
from seiscore.io import read_rupture, write_rupture
from tests.support.common import CRUST

PLANE = {"strike": 0, "dip": 30, "length_km": 4, "width_km": 2, "cells": (2, 1)}
FAULT = sc.Fault.from_hypocenter(sc.Origin(0, 10, 8), along_strike_km=1, down_dip_km=1, **PLANE)
SMALL = sc.Rupture(FAULT, CRUST, slip_m=[1, 2], rake=70, rupture_speed=2, rise_time=1)


@st.composite
def ruptures(draw):
    random = np.random.default_rng(draw(st.integers(0, 1000)))
    latitude, longitude = draw(st.floats(-75, 75)), draw(st.floats(-180, 180))
    parts = []
    for k in range(draw(st.integers(1, 3))):
        length, width = random.uniform(0.5, 120), random.uniform(0.5, 40)
        dip = draw(st.sampled_from([0, 90]) | st.floats(0, 90))
        depth = width / 3 * np.sin(np.radians(dip)) + draw(st.sampled_from([0, 5]))
        parts.append(
            sc.Fault.from_hypocenter(
                sc.Origin(latitude + k / 3, longitude + k / 2, depth, "2020-02-03T04:05:06.7"),
                strike=draw(st.floats(0, 360)),
                dip=dip,
                length_km=length,
                width_km=width,
                cells=(draw(st.integers(1, 4)), draw(st.integers(1, 3))),
                along_strike_km=length / 5,
                down_dip_km=width / 3,
            )
        )
    size = len(fault := sc.Fault.join(parts))
    return sc.Rupture(
        fault,
        CRUST,
        slip_m=random.uniform(0, 5, size) * (np.arange(size) != 1),
        rake=random.uniform(-180, 180, size),
        rupture_time=random.uniform(0, 20, size),
        rise_time=random.uniform(0.5, 2, size),
        slip_rate=draw(st.sampled_from(["triangle", "boxcar", "smooth-ramp", "brune"])),
    )


def through(path, rupture, **options):
    write_rupture(rupture, path, overwrite=True, **options)
    return read_rupture(path)


def apart_m(first, second):
    across = Geod(ellps="WGS84").inv(
        first.longitude, first.latitude, second.longitude, second.latitude
    )[2]
    return np.max(np.hypot(across, 1000 * (first.depth_km - second.depth_km)))


@pytest.mark.parametrize("suffix", ["fsp", "srf"])
@settings(max_examples=25)
@given(rupture=ruptures())
def test_round_trip(tmp_path, suffix, rupture):
    copy = through(tmp_path / f"model.{suffix}", rupture)
    assert [s.cells for s in copy.fault.segments] == [s.cells for s in rupture.fault.segments]
    # The copy is flat about another point, and a flat map is off by r³/R² at a distance r.
    reach_km = 2 * np.hypot(rupture.fault.north_km, rupture.fault.east_km).max()
    bound = 4 + 1000 * reach_km**3 / 6371**2
    assert apart_m(copy.fault, rupture.fault) < bound
    assert apart_m(copy.hypocenter, rupture.hypocenter) < bound
    assert copy.hypocenter.time == rupture.hypocenter.time
    np.testing.assert_allclose(copy.moments, rupture.moments, rtol=1e-4)
    np.testing.assert_allclose(copy.rake, rupture.rake, atol=1e-4)
    np.testing.assert_allclose(copy.rupture_time, rupture.rupture_time, atol=1e-6)
    if suffix == "fsp":
        assert copy.slip_rate == rupture.slip_rate
        np.testing.assert_allclose(copy.rise_time, rupture.rise_time, atol=1e-6)
        return
    for k in np.flatnonzero(rupture.slip_m):  # every shape has its centroid half way
        rate = copy.slip_rate[k]
        centroid = np.average(np.arange(len(rate.values)) * rate.dt, weights=rate.values)
        assert centroid == pytest.approx(rupture.rise_time[k] / 2, rel=5e-3)


def test_fsp_keeps_a_static_rupture_static(tmp_path):
    fault = sc.Fault.from_corner(sc.Origin(40, 20, 0), **PLANE)
    static = sc.Rupture(fault, [2e10, 4e10], slip_m=[1, 2], rake=-99)
    copy = through(tmp_path / "static.FSP", static)
    assert (copy.hypocenter, copy.rupture_time, copy.rise_time) == (None, None, None)
    assert (copy.rigidity, copy.rake) == (pytest.approx([2e10, 4e10]), pytest.approx(-99))
    with pytest.raises(sc.InputError, match="SRF needs rupture times"):
        write_rupture(static, tmp_path / "static.srf")


def test_fsp_rows_are_top_centres(tmp_path):
    copy = through(tmp_path / "small", SMALL, format="fsp")
    assert (copy.rigidity, copy.rupture_speed) == (CRUST, 2)
    rows = np.loadtxt(tmp_path / "small", comments="%")
    east = -np.cos(np.radians(30))
    expected = [[east, 0, 7.5, 1, 70, 0, 1], [east, 2, 7.5, 2, 70, 1, 1]]
    np.testing.assert_allclose(rows[:, 2:9], expected, atol=1e-4)


def srf_points(path):
    """Each point's two lines and its samples, in version 2.0."""
    words = np.array(path.read_text().partition("POINTS")[2].split()[1:], float)
    while words.size:
        end = 17 + int(words[12])
        yield words[:10], words[10:17], words[17:end]
        words = words[end:]


@pytest.mark.parametrize("dt", [None, 0.013, 0.7, 30])
@pytest.mark.parametrize(
    "changes",
    [{}, {"rise_time": [0, 1]}, {"slip_rate": [sc.Gaussian(0.2, 0), sc.Yoffe(3, 0.2)]}],
    ids=["triangle", "step", "functions"],
)
def test_srf_samples_add_up_to_the_slip(tmp_path, dt, changes):
    write_rupture(replace(SMALL, **changes), tmp_path / "small.srf", dt=dt)
    points = list(srf_points(tmp_path / "small.srf"))
    assert [place[7] for place, _, _ in points] == [dt or 0.05] * 2
    assert [rates.sum() * place[7] for place, _, rates in points] == pytest.approx([100, 200])


def test_srf_is_in_centimetres(tmp_path):
    write_rupture(SMALL, tmp_path / "small.srf", dt=0.1)
    lines = (tmp_path / "small.srf").read_text().splitlines()
    assert lines[:2] == ["2.0", "PLANE 1"]
    assert np.array(lines[3].split(), float) == pytest.approx([0, 30, 7.5, -1, 1])
    place, slip, rates = next(srf_points(tmp_path / "small.srf"))
    assert place == pytest.approx([10, 0, 8, 0, 30, 4e10, 0, 0.1, 3.6e5, 2.8])
    assert slip == pytest.approx([70, 100, 11, 0, 0, 0, 0])
    assert rates[1:5] == pytest.approx([40, 80, 120, 160], rel=1e-4)


def test_own_slip_rates(tmp_path):
    rates = [sc.Sampled([1, 5, 2], 0.25), sc.Sampled([0, 1, 0, 3], 0.25)]
    copy = through(tmp_path / "own.srf", replace(SMALL, slip_rate=rates))
    assert copy.slip_rate[0].values == pytest.approx([0.5, 2.5, 1])
    assert copy.slip_rate[1].values == pytest.approx([0, 1, 0, 3])
    early = through(tmp_path / "own.srf", replace(SMALL, slip_rate=[sc.Gaussian(0.2, 0)] * 2))
    peak = early.slip_rate[1](1 - early.rupture_time[1])
    assert peak == pytest.approx(1 / (0.2 * np.sqrt(2 * np.pi)), rel=0.01)
    with pytest.warns(sc.SeiscoreWarning, match="own slip rate"):
        write_rupture(copy, tmp_path / "own.fsp")


def test_srf_without_a_model_is_version_one(tmp_path):
    with pytest.warns(sc.SeiscoreWarning, match="no place for the rigidity"):
        write_rupture(replace(SMALL, rigidity=2e10), tmp_path / "old.srf")
    assert (tmp_path / "old.srf").read_text().startswith("1.0\n")
    assert read_rupture(tmp_path / "old.srf", rigidity=2e10).moment == pytest.approx(2.4e17)


@pytest.mark.parametrize(
    ("name", "options", "error", "message"),
    [
        ("a.txt", {}, sc.InputError, "give format="),
        ("a.fsp", {"format": "param"}, sc.InputError, "format is 'param'"),
        ("a.fsp", {"dt": 0.1}, sc.InputError, "dt is for 'srf'"),
        ("a.srf", {"dt": 0}, sc.InputError, "dt is 0"),
        ("a.srf", {"dt": 1e-9}, sc.TooLargeError, "over the limit"),
        ("kept.srf", {}, sc.StorageError, "overwrite=True"),
    ],
)
def test_refusals_write_nothing(tmp_path, name, options, error, message):
    (tmp_path / "kept.srf").write_text("kept")
    with pytest.raises(error, match=message):
        write_rupture(SMALL, tmp_path / name, **options)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]
