"""Depth phases and the long-period magnitude, with the study of Mandal and others (2007)."""

import json
from dataclasses import replace

import numpy as np
import obspy
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import seiscore as sc
from seiscore.inversion import MagnitudeCalibration, depth_from_phases, long_period_magnitude
from tests.support.common import GARHWAL, HALF_SPACE, seismogram

CRUST = sc.LayeredModel([40, 0], [6.05, 7.91], [3.5, 4.64], [2.7, 3.3])
TABLE_1 = {
    "GDD": (1222, [0.12e-2, 0.064e-2, 0.23e-2]),
    "KVD": (1243, [0.16e-2, 0.12e-2, 0.20e-2]),
    "VJP": (1252, [0.20e-2, 0.25e-2, 0.23e-2]),
    "TPR": (1296, [0.16e-2, 0.19e-2, 0.22e-2]),
}


def test_the_corrected_kashmir_depths():
    with pytest.warns(sc.SeiscoreWarning, match="disagree"):
        result = depth_from_phases({"sPn": 9.1, "sSn": 11.5}, CRUST)
    depths = json.loads(json.dumps(result.to_dict()))["depths_km"]
    assert depths["sPn"] + depths["sSn"] == pytest.approx([25.09, 30.65], abs=0.01)
    assert result.depth_error_km > 2
    alone = depth_from_phases({"sSn": 11.5}, CRUST, earth_error=0)
    assert alone.depth_error_km == pytest.approx(0.3 * 30.65 / 11.5, rel=1e-3)


@settings(max_examples=20)
@given(depth=st.floats(0, 46.4))
def test_depths_in_a_layered_crust(depth):
    above = np.clip(depth - GARHWAL.top_km[:-1], 0, GARHWAL.thickness_km[:-1])

    def delay(speeds, refractor):
        return above @ np.sqrt(1 / speeds[:-1] ** 2 - 1 / refractor**2)

    p, s = delay(GARHWAL.vp, 8.33), delay(GARHWAL.vs, 8.33)
    delays = {"sPn": p + s, "pPn": 2 * p, "sSn": 2 * delay(GARHWAL.vs, 4.83)}
    assert depth_from_phases(delays, GARHWAL).depth_km == pytest.approx(depth, abs=1e-6)
    sphere = depth_from_phases({"sPn": 0.9 * (p + s)}, GARHWAL.flattened()).depth_km
    assert sphere == pytest.approx(
        depth_from_phases({"sPn": 0.9 * (p + s)}, GARHWAL).depth_km, 0.01
    )


def test_the_spn_delay_of_a_complete_seismogram():
    source, dt = sc.MomentTensor.from_sdr(90, 80, 90, 1e17), 0.2
    up = seismogram(CRUST, source, 25, 520, 0, dt=dt, npts=480, quantity="velocity")[0]
    times = dt * np.arange(480) - 10 * dt
    # Head waves have the shape of the moment, so their velocity peaks at the arrival. The second
    # window lies between pPn and Pg, and holds the delays of depths from 18 to 35 km.
    pn, spn = (
        times[window][np.abs(up[window]).argmax()]
        for window in ((times > 60) & (times < 75), (times > 78) & (times < 84.5))
    )
    assert depth_from_phases({"sPn": spn - pn}, CRUST).depth_km == pytest.approx(25, abs=0.6)


@pytest.mark.parametrize(
    ("delays", "model", "message"),
    [
        ({"sPn": 20}, CRUST, "at the Moho"),
        ({"sP": 2}, CRUST, "'sPn'"),
        ({"sPn": -1}, CRUST, "at least 0"),
        ({"sPn": 2}, HALF_SPACE, "no crust"),
        ({"sSn": 2}, sc.LayeredModel([30, 0], [7, 8], [4.5, 4], [3, 3]), "has no sSn"),
    ],
)
def test_delays_that_give_no_depth(delays, model, message):
    with pytest.raises(sc.InputError, match=message):
        depth_from_phases(delays, model)


def test_the_corrected_kashmir_magnitudes():
    result = long_period_magnitude(TABLE_1, "mandal-2007")
    stations = json.loads(json.dumps(result.to_dict()))["stations"]
    assert [own["id"] for own in stations] == [own.id for own in result.stations] == list(TABLE_1)
    ratios = [own["moment"] / 1e18 for own in stations]
    assert ratios == pytest.approx([90.5, 97.4, 136.6, 119.0], abs=0.1)
    assert [own["mw"] for own in stations] == pytest.approx([7.24, 7.26, 7.36, 7.32], abs=0.005)
    assert "Mw 7.29" in repr(result)


def test_stations_that_agree_do_not_make_the_calibration_exact():
    result = long_period_magnitude({"A": (900, 1e-3), "B": (900, 1e-3)}, "mandal-2007")
    assert result.interval("mw")[1] - result.mw == pytest.approx(1.645 * 0.2, abs=1e-3)


def test_the_reach_of_the_calibration():
    with pytest.warns(sc.SeiscoreWarning, match="to 1300 km, and not at A"):
        long_period_magnitude({"A": (1301, 1e-3)}, "mandal-2007")
    with pytest.raises(sc.InputError, match="from 2564 km"):
        long_period_magnitude({"A": (2564, 1e-3)}, "mandal-2007")
    with pytest.warns(sc.SeiscoreWarning, match="from 2564 km"):
        result = long_period_magnitude(TABLE_1 | {"A": (3000, 1e-3)}, "mandal-2007")
    assert list(result.left_out) == ["A"]


def test_another_regions_curve():
    random = np.random.default_rng(0)
    distances, moments = random.uniform(100, 900, 400), 10 ** random.uniform(16, 20, 400)
    peaks = (9e-5 - 8e-8 * distances) * moments / 1e18 * random.lognormal(0, 0.2, 400)
    curve = MagnitudeCalibration.fit(peaks, distances, moments)
    assert (curve.intercept, curve.slope) == pytest.approx((9e-5, -8e-8), rel=0.05)
    assert long_period_magnitude({"A": (500, 5e-4)}, curve).moment == pytest.approx(1e19, rel=0.05)
    with pytest.raises(sc.InputError, match="do not fall"):
        MagnitudeCalibration.fit([1, 2, 3], [100, 200, 300], 1e18)


def test_peaks_are_measured_on_records():
    times = np.arange(1000.0)
    wave = 1e-4 * np.cos(0.1 * np.pi * (times - 300)) * np.exp(-(((times - 300) / 70) ** 2))
    stream = obspy.Stream(
        obspy.Trace(size * wave, {"station": "A", "channel": f"BH{letter}"})
        for letter, size in zip("ZNE", (2, -3, 6), strict=True)
    )
    setting = stream, [sc.Station.from_local("A", 1000, 0)], sc.Origin.from_local(0, 0, 10)
    options = {"band": (0.03, 0.08), "dt": 1, "units": "m/s", "quantity": "velocity"}
    records = sc.records.prepare(*setting, components="ZNE", **options)
    result = long_period_magnitude(records, "mandal-2007")
    assert result.moment == pytest.approx(0.07 / (0.00564 - 0.0022) * 1e18, rel=0.02)
    screened = replace(records, left_out={".B..BHZ": "clipped"})
    assert long_period_magnitude(screened, "mandal-2007").left_out == {".B..BHZ": "clipped"}
    with pytest.raises(sc.InputError, match="components='ZNE'"):
        long_period_magnitude(sc.records.prepare(*setting, **options), "mandal-2007")
