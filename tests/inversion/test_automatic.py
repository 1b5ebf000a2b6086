"""From recordings to a source in one call."""

from dataclasses import replace

import numpy as np
import pytest
from obspy.core import event as quakeml

import seiscore as sc
from seiscore.inversion import automatic_moment_tensor
from seiscore.inversion.point.depth_range import enclosing, nearby_depths
from tests.support import recordings
from tests.support.common import GARHWAL
from tests.support.recordings import ORIGIN, SOURCE

QUICK = {"band": (0.03, 0.1), "depths_km": [9, 12, 15]}
SEA = sc.LayeredModel([4.2, 0], [1.5, 6], [0, 3.5], [1, 2.7])


def invert(event=ORIGIN, stream=None, earth=GARHWAL, **settings):
    counts, inventory = recordings.counts()
    settings = {"duration": 0, "bootstrap": 0} | settings
    return automatic_moment_tensor(stream or counts, inventory, event, earth, **settings)


def with_noise(band):
    """Three times as strong as the waves, between these frequencies."""
    stream, random = recordings.counts()[0], np.random.default_rng(0)
    level = 3 * np.median([trace.data.std() for trace in stream])
    for trace in stream:
        frequencies = np.fft.rfftfreq(len(trace), trace.stats.delta)
        white = np.fft.rfft(random.normal(size=len(trace)))
        noise = np.fft.irfft(white * (frequencies > band[0]) * (frequencies < band[1]), len(trace))
        trace.data += level * noise / noise.std()
    return stream


@pytest.mark.parametrize(
    ("noise", "band"), [((0.005, 0.05), (0.057, 0.14)), ((0.09, 0.3), (0.02, 0.05))]
)
def test_the_band_keeps_away_from_the_noise(noise, band):
    result = invert(stream=with_noise(noise), magnitude=4.8, depths_km=[9, 12, 15])
    assert result.band == band
    assert result.tensor.kagan_angle(SOURCE) < 5
    assert set(result.choices) == {"band", "dt", "window"}
    assert f"Chosen band: {band[0]} to {band[1]} Hz" in str(result)
    assert result.to_dict()["choices"] == result.choices
    assert result.call.function == "automatic_moment_tensor"


def test_our_depths_extend_themselves_and_the_users_do_not():
    too_shallow = replace(ORIGIN, depth_km=3)
    result = invert(too_shallow, band=(0.015, 0.04))
    assert (result.depth_km, result.concerns) == (12, {})
    assert "further" in result.choices["depths_km"]
    with pytest.warns(sc.SeiscoreWarning, match="8 km, is at the end"):
        result = invert(too_shallow, band=(0.03, 0.1), depths_km=[2, 4, 6, 8])
    assert (result.band, list(result.concerns)) == ((0.03, 0.1), ["grid-edge"])


@pytest.mark.parametrize(
    ("earth", "start", "truth", "expected"),
    [
        (GARHWAL, 10, 95, 95),
        (GARHWAL, 200, 3, 3),
        (GARHWAL, 30, 0, 0.5),
        (GARHWAL, 600, 900, 700),
        (SEA, 0, 0, 5),
    ],
)
def test_the_depths_end_at_the_best_or_at_a_limit(earth, start, truth, expected):
    def nearest(depths_km):
        best = depths_km[np.abs(depths_km - truth).argmin()]
        return best, [best]

    assert enclosing(nearest, nearby_depths(start, earth), earth)[0] == expected


@pytest.mark.parametrize(
    ("listed", "reason"), [(4.6, "of the event"), (6.6, "of a first solution")]
)
def test_the_magnitude_is_the_events_unless_that_is_far_off(listed, reason):
    place = quakeml.Origin(latitude=10, longitude=179.8, depth=12e3, time=ORIGIN.time)
    event = quakeml.Event(origins=[place], magnitudes=[quakeml.Magnitude(mag=listed)])
    result = invert(event, depths_km=12)
    assert result.choices["magnitude"].endswith(reason)
    assert result.band[0] >= 0.02


def test_a_band_that_a_bank_cannot_serve_is_passed_over():
    bank = sc.compute_greens(GARHWAL, [9, 12, 15], [60, 75, 90, 110], dt=2, npts=120, fmax=0.13)
    result = invert(earth=bank)
    assert result.depth_km == 12
    assert "0.057 to 0.14 Hz is passed over: the records' filter" in result.choices["band"]


def test_stations_and_channels_are_excluded_before_and_after_rotation():
    result = invert(exclude=["XX.0012", "NA.T", "C.BHE"], **QUICK)
    used = [
        f"{fit.record.station.code}.{fit.record.component}"
        for s in result.stations
        for fit in s.records
    ]
    assert used == ["NA.Z", "NA.R", "C.Z", "D$_.Z", "D$_.R", "D$_.T"]
    excluded = {name for name, reason in result.left_out.items() if reason == "it is excluded"}
    assert excluded == {"XX.NA..BHT", "XX.C..BHE", *(f"XX.0012..BH{c}" for c in "ZNE")}


def test_with_everything_given_it_is_prepare_and_moment_tensor():
    found = invert(window=(0, 120), dt=1, reweight=False, **QUICK)
    records = recordings.prepare(*recordings.counts())
    expected = sc.inversion.moment_tensor(records, GARHWAL, QUICK["depths_km"], reweight=False)
    assert found.tensor.ned == pytest.approx(expected.tensor.ned, abs=1e-3 * SOURCE.moment)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"exclude": "Q"}, "exclude names Q, with no waveform"),
        ({"exclude": ["0012", "NA", "C", "D$_"]}, "leaves no channel"),
        ({"exclude": 3}, "exclude"),
        ({"count": 2}, "count is no setting of 'moment-tensor'"),
        ({"stf": sc.Triangle(1)}, "stf is no setting"),
        ({"body_band": (0.1, 0.2)}, "body_band"),
        ({"method": "isola"}, "method"),
        ({"band": (0.1, 0.1)}, "rising"),
        ({"duration": -1}, "duration"),
        ({"event": "event.xml"}, "origin must be"),
        ({"earth": "garhwal"}, "the earth"),
        ({"weights": {"Q": 1}}, "weights names 'Q'"),
    ],
)
def test_bad_input_is_named(settings, message):
    with pytest.raises(sc.SeiscoreError, match=message):
        invert(**settings)
