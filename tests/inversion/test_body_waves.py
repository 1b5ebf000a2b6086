import json
from dataclasses import replace

import numpy as np
import obspy
import pytest

import seiscore as sc
from seiscore.inversion import Subsource, body_waves
from tests.plot.test_faults import drawn

MODEL = sc.LayeredModel([3, 20, 0], [1.5, 6.2, 8], [0, 3.6, 4.5], [1, 2.8, 3.3])
ORIGIN = sc.Origin(-20, 170, 15, "2020-01-01")
FIRST, SECOND = (
    sc.MomentTensor.from_sdr(20, 35, 80, 2e19),
    sc.MomentTensor.from_sdr(110, 80, 10, 3e19),
)
PATHS = [(f"S{n}", 34 + 6 * n, 137.5 * n % 360) for n in range(9)]


def stream(phase, parts, late=()):
    """`parts` are rows of tensor, depth, start, km to the east, and triangle's duration."""
    found = obspy.Stream()
    for code, arc, azimuth in PATHS:
        samples = 0
        for tensor, depth, start, east, duration in parts:
            # TauP's own times from each source's depth and distance.
            nearer = east * np.sin(np.radians(azimuth)) / 111.19
            time = start + sc.teleseismic_ray(phase, depth_km=depth, distance_deg=arc - nearer).time
            begin = sc.teleseismic_ray(phase, depth_km=parts[0][1], distance_deg=arc).time - 60
            place = {"depth_km": depth, "distance_deg": arc, "azimuth": azimuth}
            samples += tensor.ned @ sc.teleseismic_greens(
                MODEL,
                phase,
                dt=0.5,
                npts=400,
                start=begin - time,
                stf=sc.Triangle(duration),
                **place,
            )
        header = {"station": code, "channel": "BHZ" if phase == "P" else "BHT", "delta": 0.5}
        header |= {"starttime": ORIGIN.time + float(begin) + dict(late).get(code, 0)}
        found += obspy.Trace(samples, header | {"sac": {"gcarc": arc, "az": azimuth}})
    return found


def prepare(recorded, phase, **changes):
    settings = {"band": (0.02, 0.25), "dt": 1, "window": (-8, 50), "zerophase": False, "units": "m"}
    return sc.records.prepare(recorded, None, ORIGIN, phase=phase, **settings | changes)


def both(*parts, late=()):
    return [prepare(stream(phase, parts, late), phase) for phase in ("P", "SH")]


@pytest.fixture(scope="module")
def records():
    return both((FIRST, 15, 0, 0, 8), late={"S2": 1.5})


def test_one_source_under_water(records):
    result = body_waves(records, MODEL, [9, 12, 15, 18], duration=12, half_duration=2, bootstrap=10)
    assert result.depth_km == 15
    assert result.tensor.ned == pytest.approx(FIRST.ned, abs=0.01 * FIRST.moment)
    times = np.arange(12.0)
    assert result.moment_rate(times) / FIRST.moment == pytest.approx(
        sc.Triangle(8)(times), abs=0.005
    )
    assert result.centroid_time == pytest.approx(4, abs=0.05)
    assert [fit.shift for fit in result.windows["SH"][:4]] == [0, 0, 1.5, 0]
    assert result.uncertainty.depth_km[0] < 15 < result.uncertainty.depth_km[1]
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["depth_km"] == 15
    rings = drawn(sc.plot.waveform_fit(result))[2:]
    assert [len(axes.texts) for axes in rings] == [10, 10]
    assert drawn(sc.plot.depth_fit(result))[0].lines[0].get_ydata().argmin() == 2


def test_two_sources_apart_in_time_place_and_depth():
    records = both((FIRST, 15, 0, 0, 8), (SECOND, 9, 6, 30, 12))
    sources = [Subsource(12, depths_km=15), Subsource(16, start=4, east_km=30)]
    result = body_waves(records, MODEL, [6, 9, 12], sources=sources, half_duration=2, bootstrap=0)
    assert [source.origin.depth_km for source in result.sources] == [15, 9]
    for source, truth in zip(result.sources, (FIRST, SECOND), strict=True):
        assert source.tensor.ned == pytest.approx(truth.ned, abs=0.03 * truth.moment)
    assert result.variance_reduction > 0.999


def test_a_source_far_below_the_catalogues_depth():
    records = [prepare(stream(x, [(FIRST, 70, 0, 0, 8)]), x, window=(-20, 60)) for x in ("P", "SH")]
    result = body_waves(records, MODEL, [15, 40, 70], duration=12, half_duration=2, bootstrap=0)
    assert result.depth_km == 70
    assert result.tensor.kagan_angle(FIRST) < 3


def test_sh_alone_warns(records):
    with pytest.warns(sc.SeiscoreWarning, match="SH alone|poorly constrained") as caught:
        body_waves(records[1], MODEL, duration=12, bootstrap=0)
    assert "SH alone" in str(caught[0].message)


def test_a_tensor_that_is_no_double_couple():
    source = sc.MomentTensor(*FIRST.ned + 5e18 * np.array([1, 1, -2, 0, 0, 0]))
    options = {"duration": 8, "half_duration": 4, "constraint": "deviatoric", "bootstrap": 0}
    result = body_waves(both((source, 15, 0, 0, 8)), MODEL, **options)
    assert result.tensor.ned == pytest.approx(source.ned, abs=0.01 * source.moment)


def test_picks_put_a_wrong_clock_right(records):
    recorded = stream("P", [(FIRST, 15, 0, 0, 8)], {"S0": 500})
    picked = prepare(recorded, "P", picks={"S0": recorded[0].stats.starttime + 60})
    assert picked[0].data == pytest.approx(records[0][0].data, abs=1e-9)


def test_stations_out_of_range_are_left_out_with_that_reason(records):
    recorded = stream("P", [(FIRST, 15, 0, 0, 8)])
    recorded[-1].stats.sac.gcarc = 97
    with pytest.warns(sc.SeiscoreWarning, match="97° is outside 30 to 96"):
        prepare(recorded, "P")
    near = replace(records[0][0], station=sc.Station("NEAR", -20, 175))
    mixed = replace(records[0], _records=(near, *records[0]))
    result = body_waves([mixed, records[1]], MODEL, duration=12, bootstrap=0)
    assert "is outside 30 to 96" in result.left_out[".NEAR..BHZ"]


def test_a_source_that_is_cut_short_warns(records):
    with pytest.warns(sc.SeiscoreWarning, match="still high at its end"):
        body_waves(records, MODEL, duration=5, half_duration=1, max_shift=(0, 0), bootstrap=0)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"duration": 100}, "act until 100 s"),
        ({"duration": None}, "give duration in s for a single source, or else sources"),
        ({"sources": Subsource(10)}, "give duration in s for a single source, or else sources"),
        ({"max_shift": 60}, r"max_shift\[0\] is 60"),
        ({"depths_km": 1}, "below the water"),
        ({"half_duration": 0.01}, "number of triangles"),
        ({"t_star": 1}, "one for P and one for SH"),
    ],
)
def test_bad_input(records, options, message):
    with pytest.raises(sc.InputError, match=message):
        body_waves(records, MODEL, **{"duration": 10} | options)


def test_a_number_of_sources_is_not_taken_for_a_duration(records):
    with pytest.raises(sc.InputTypeError, match="sources must be a Subsource, not int"):
        body_waves(records, MODEL, sources=2)


def test_records_with_scs_are_fitted_worse_without_the_core(records):
    settings = {"duration": 12, "half_duration": 2, "bootstrap": 0, "reweight": False}
    misfits = [
        1 - body_waves(records, MODEL, 15, core_reflections=flag, **settings).variance_reduction
        for flag in (True, False)
    ]
    assert misfits[1] > 5 * misfits[0]
