"""Long-period pulses and soft saturation are found, and true ground motion is left alone."""

import re

import numpy as np
import pytest

import seiscore as sc
from tests.records import disturbed
from tests.records.disturbed import TIMES, record, saturated, verdict, with_step
from tests.support import recordings

SENSORS = ["120 s", "30 s", "accelerometer", "m/s"]


def earthquake(seed=0):
    return disturbed.earthquake(np.random.default_rng(seed))


@pytest.mark.parametrize("end", [400, 70])
@pytest.mark.parametrize("kind", ["velocity", "acceleration"])
@pytest.mark.parametrize("sensor", SENSORS)
def test_a_pulse_is_left_out_with_its_onset(sensor, kind, end):
    found = verdict(record(with_step(earthquake(), kind, 24, 3), sensor), end)
    onset = re.match(r"left out: a long-period pulse from (\d+) s", found)
    assert onset, found
    assert int(onset[1]) == pytest.approx(24, abs=3)


def test_a_pulse_is_judged_by_its_size_in_the_band():
    def with_pulse(ratio, **changes):
        return verdict(record(with_step(earthquake(), "acceleration", 24, ratio)), **changes)

    assert with_pulse(0.03) == "sound"
    assert with_pulse(0.3).startswith("flagged: a long-period pulse")
    assert with_pulse(3, band=(0.5, 2), dt=0.1) == "sound"


@pytest.mark.parametrize("end", [400, 70])
@pytest.mark.parametrize("sensor", SENSORS)
def test_a_static_offset_is_no_pulse(sensor, end):
    assert verdict(record(with_step(earthquake(), "displacement", 24, 10), sensor), end) == "sound"


@pytest.mark.parametrize("lead", [0, 5])
@pytest.mark.parametrize("rise_time", [8, 20, 40])
def test_nor_is_a_slow_one_soon_after_the_recording_starts(rise_time, lead):
    velocity = 0.01 * np.interp(TIMES, [1, 1 + rise_time / 2, 1 + rise_time], [0, 1, 0])
    stream, stations, units = record(velocity, "m/s", distance_km=2)
    stream.trim(disturbed.ORIGIN.time - lead)
    assert verdict((stream, stations, units), band=(0.015, 0.05)) == "sound"


def test_displacement_may_drift_away():
    stream, stations, _ = record(with_step(earthquake(), "velocity", 24, 3), "m/s")
    assert verdict((stream.integrate(), stations, "m")) == "sound"


@pytest.mark.parametrize("end", [400, 50])
@pytest.mark.parametrize("sensor", SENSORS)
def test_saturation_without_a_flat_top(sensor, end):
    recording, band = record(earthquake(), sensor), (0.03, 0.08)
    assert verdict(recording, end, band=band) == "sound"
    assert verdict(saturated(recording, 2.5), end, band=band).startswith("left out: saturated")


@pytest.mark.parametrize(
    ("peak_velocity", "peak_counts", "expected"),
    [(0.015, 1e7, "left out"), (0.015, 5e6, "sound"), (0.004, 1e7, "sound"), (0.5, 1e7, "sound")],
)
def test_the_clip_level_takes_both_counts_and_velocity(peak_velocity, peak_counts, expected):
    velocity = earthquake() * peak_velocity / np.abs(earthquake()).max()
    assert verdict(record(velocity, gain=peak_counts / peak_velocity)).startswith(expected)


def test_the_search_can_be_turned_off():
    pulsed = record(with_step(earthquake(), "acceleration", 24, 3))
    for recording in pulsed, saturated(record(earthquake()), 2.5):
        assert verdict(recording).startswith("left out")
        assert verdict(recording, screen_distortion=False) == "sound"
        assert verdict(recording, prefiltered=True) == "sound"


def test_a_channel_with_several_faults_is_reported_once():
    stream = recordings.velocity()
    for trace in stream.select(station="C", component="[ZN]") + stream.select(station="NA")[:1]:
        trace.data += 2 * trace.data.max() * np.maximum(trace.times() - recordings.LEAD - 30, 0)
    stream = stream.slice(None, recordings.ORIGIN.time + 120)
    stream += stream.copy()
    with pytest.warns(sc.SeiscoreWarning) as caught:
        records = recordings.prepare(stream)

    (warning,) = caught
    assert set(records.left_out) == {"XX.C..BHZ", "XX.C..BHN", "XX.C..BHE", "XX.NA..BHZ"}
    assert "pulse" in records.left_out["XX.C..BHZ"]
    for trace in stream:  # all of them end early
        assert repr(records).count(trace.id) == 1
        assert str(warning.message).count(trace.id) == (trace.id in records.left_out)
    assert all(flags.count("ends early") == 1 for flags in records.flagged.values())
