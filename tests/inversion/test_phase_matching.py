import functools
import io

import numpy as np
import pytest

import seiscore as sc
from seiscore.inversion import depth_from_phases

MODEL = sc.named_model("indian-shield")
TENSOR, RATE = sc.MomentTensor.from_sdr(19.5, 42, 167, 1e17), sc.Triangle(2)
STATIONS = [sc.Station("A$_", 6.5, 0), sc.Station("B", -5, 5), sc.Station("NEAR", 0, -1.5)]


@functools.cache
def records(depth_km, earth=MODEL, window=(0, 260), components="ZRT"):
    origin = sc.Origin(0, 0, depth_km)
    sources = [sc.PointSource(TENSOR, origin, RATE)]
    grid = sc.plan_rupture_grid(earth, sources, STATIONS, fmax=0.4)
    bank = sc.cached_bank(earth, *grid, dt=1, npts=330)
    stream = bank.seismograms(sources, origin, STATIONS, quantity="velocity", components="ZNE")
    random = np.random.default_rng(0)
    for trace in stream.trim(origin.time - 60, pad=True, fill_value=0):
        trace.data = trace.data + random.normal(0, 1e-4 * np.abs(trace.data).max(), len(trace))
    settings = {"band": (0.02, 0.25), "dt": 1, "zerophase": False, "units": "m/s", "min_snr": 0}
    catalogued = sc.Origin(0, 0, 10, origin.time)
    return sc.records.prepare(
        stream, STATIONS, catalogued, window=window, components=components, **settings
    )


@functools.cache
def result(depth_km, earth=MODEL):
    return depth_from_phases(records(depth_km, earth), MODEL, tensor=TENSOR, stf=RATE)


def slowness(speed, mantle):
    return np.sqrt(speed**-2 - mantle**-2)


def test_the_delays_are_those_of_the_rays():
    above = np.array([13.8, 24 - 13.8])
    vp, vs = MODEL.vp[:2], MODEL.vs[:2]
    expected = {
        "sPn": above @ (slowness(vp, 8.05) + slowness(vs, 8.05)),
        "sSn": 2 * above @ slowness(vs, 4.65),
    }
    found = result(24)
    assert [reading.phase for reading in found.readings] == ["sPn", "sSn"] * 2
    for reading in found.readings:
        assert reading.delay == pytest.approx(expected[reading.phase], abs=0.15)
    assert found.depth_km == pytest.approx(24, abs=0.3)
    assert "too near" in found.left_out[".NEAR..LXZ"]


@pytest.mark.parametrize(("depth_km", "seed"), [(9, 1), (18, 2), (30, 3)])
def test_the_depth_in_a_wrong_earth(depth_km, seed):
    found = result(depth_km, MODEL.perturbed(10, error=0.03, seed=seed)[0])
    low, high = found.interval("depth_km")
    assert low < depth_km < high
    assert found.depth_km == pytest.approx(depth_km, abs=2.5)


def test_the_figure_marks_each_delay_and_outlives_a_file(tmp_path):
    sc.io.write_result(result(24), tmp_path / "depth.zip")
    again = sc.io.read_result(tmp_path / "depth.zip")
    assert str(again) == str(result(24))
    figure = sc.plot.depth_phases(again)
    figure.savefig(io.BytesIO(), format="png")
    marks = [each.get_segments()[1][0, 0] for each in figure.axes[1].collections]
    assert marks == [reading.delay for reading in again.readings if reading.phase == "sSn"]
    with pytest.raises(sc.InputError, match="given as numbers"):
        sc.plot.depth_phases(depth_from_phases({"sPn": 9}, MODEL))


@pytest.mark.parametrize(
    ("prepared", "options", "message"),
    [
        ({}, {}, "give the earthquake's tensor"),
        ({"components": "ZNE"}, {"tensor": TENSOR}, "components='ZRT'"),
        ({"window": (0, 90)}, {"tensor": TENSOR}, "its window must run from"),
    ],
)
def test_records_that_cannot_be_read(prepared, options, message):
    with pytest.raises(sc.InputError, match=message):
        depth_from_phases(records(24, **prepared), MODEL, **options)
