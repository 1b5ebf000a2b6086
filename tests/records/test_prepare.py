"""However a recording comes, the records are those of the clean one."""

import numpy as np
import obspy
import pytest
from obspy.core import AttribDict
from scipy import signal

import seiscore as sc
from tests.support import recordings
from tests.support.recordings import BAND, DT, LEAD, ORIGIN, STATIONS, counts, prepare, velocity


@pytest.fixture(scope="module")
def clean():
    return prepare(velocity())


def assert_same(found, clean, tolerance=2e-3):
    assert [(r.station.code, r.component) for r in found] == [
        (r.station.code, r.component) for r in clean
    ]
    for one, other in zip(found, clean, strict=True):
        scale = max(np.abs(r.data).max() for r in clean if r.station == other.station)
        assert np.abs(one.data - other.data).max() < tolerance * scale


def left_out(*arguments, **changes):
    with pytest.warns(sc.SeiscoreWarning, match="cannot be used"):
        records = prepare(*arguments, **changes)
    assert all(name in repr(records) for name in records.left_out)
    return records.left_out


@pytest.mark.parametrize("zerophase", [True, False])
def test_against_the_filter_and_rotation_of_obspy(zerophase):
    records = prepare(velocity(), quantity="velocity", corners=4, zerophase=zerophase, dt=0.5)
    stream = (
        velocity()
        .resample(40, window=None)
        .filter("bandpass", freqmin=BAND[0], freqmax=BAND[1], corners=4, zerophase=zerophase)
    )
    for record in records:
        station_traces = (
            stream.select(station=record.station.code).copy().rotate("NE->RT", record.back_azimuth)
        )
        expected = (
            station_traces.select(component=record.component)[0]
            .slice(ORIGIN.time, ORIGIN.time + 120)
            .data[::20]
        )
        assert np.abs(record.data - expected).max() < 5e-3 * np.abs(expected).max()


def test_counts_give_ground_motion_and_the_stream_is_untouched(clean):
    stream, inventory = counts()
    before = stream.copy(), inventory.copy()
    assert_same(prepare(stream, inventory), clean)
    assert (stream, inventory) == before


def test_a_response_in_other_units(clean):
    stream, inventory = counts()
    for channel in (channel for station in inventory[0] for channel in station):
        stage, overall = (
            channel.response.response_stages[0],
            channel.response.instrument_sensitivity,
        )
        stage.input_units = overall.input_units = "nm/s"
        stage.stage_gain, overall.value = 1e-9 * stage.stage_gain, 1e-9 * overall.value
    assert_same(prepare(stream, inventory), clean)


@pytest.mark.parametrize(
    ("units", "order", "scale"),
    [("cm/s", 0, 100), ("mm", -1, 1e3), ("g", 1, 1 / 9.80665), ("cm/s²", 1, 100)],
)
def test_physical_units(clean, units, order, scale):
    stream = velocity().resample(20, window=None)
    stream = stream.differentiate() if order > 0 else stream.integrate() if order < 0 else stream
    for trace in stream:
        trace.data = scale * trace.data
    assert_same(prepare(stream, units=units), clean)


def test_units_are_never_guessed():
    with pytest.raises(
        sc.InputError, match=r"(?s)no channel can be used.*XX\.NA\.\.BHZ.*give units="
    ):
        prepare(velocity(), units=None)


def test_units_that_contradict_the_header():
    stream = velocity()
    for trace in stream:
        trace.stats.units, trace.stats.processing = "m/s", []
    with pytest.raises(sc.InputError, match="header gives the units m/s"):
        prepare(stream, units="cm/s")


@pytest.mark.parametrize("source", ["inventory", "sac"])
def test_channels_1_and_2_and_a_reversed_vertical(clean, source):
    stream, inventory = counts()
    for station, azimuths in zip(
        inventory[0], [(33, 123), (200, 110), (359, 95), (270, 0)], strict=True
    ):
        z, n, e = (trace.data for trace in stream.select(station=station.code))
        turned = [-z, *(n * np.cos(a) + e * np.sin(a) for a in np.radians(azimuths))]
        for trace, channel, data, letter, azimuth, dip in zip(
            stream.select(station=station.code),
            station,
            turned,
            "Z12",
            (0, *azimuths),
            (90, 0, 0),
            strict=True,
        ):
            trace.data, trace.stats.channel, channel.code = data, "BH" + letter, "BH" + letter
            channel.azimuth, channel.dip = (azimuth, dip) if source == "inventory" else (None, None)
            trace.stats.sac = (
                AttribDict(cmpaz=azimuth, cmpinc=dip + 90) if source == "sac" else AttribDict()
            )
    assert_same(prepare(stream, inventory), clean)


def test_traces_that_are_already_rotated(clean):
    stream = velocity()
    for station in STATIONS:
        station_traces = stream.select(station=station.code)
        station_traces.rotate("NE->RT", station_traces[0].stats.back_azimuth)
    assert_same(prepare(stream), clean)


def test_coordinates_from_sac_headers_or_a_list(clean):
    stream = velocity()
    for trace in stream:
        position = trace.stats.pop("coordinates")
        trace.stats.sac = AttribDict(stla=position.latitude, stlo=position.longitude % 360)
    assert {np.sign(station.longitude) for station in STATIONS} == {-1, 1}  # across the date line
    assert_same(prepare(stream), clean)
    for trace in stream:
        del trace.stats.sac
    assert_same(prepare(stream, STATIONS, units="m/s"), clean)


def test_mixed_rates_and_fractions_of_a_sample(clean):
    stream = velocity().resample(40, window=None)
    for trace, step, skip in zip(stream, [1, 2, 16, 40] * 3, [0, 7, 3] * 4, strict=True):
        trace.data = trace.data[skip::step]
        trace.stats.starttime += skip / 40
        trace.stats.sampling_rate = 40 / step
    assert_same(prepare(stream), clean)


def test_duplicates_overlaps_and_distant_gaps(clean):
    t, stream = ORIGIN.time, velocity()
    pieces = (
        stream.slice(None, t - 140) + stream.slice(t - 120, t + 40) + stream.slice(t + 30, t + 60)
    )
    records = prepare(stream.slice(t + 60.25) + pieces + pieces.copy())
    assert_same(records, clean)
    assert not records.flagged


@pytest.mark.parametrize("form", ["split", "masked", "nan", "zeros"])
def test_a_short_gap_is_bridged_and_a_long_one_left_out(clean, form):
    def with_gap(length):
        stream = velocity().resample(20, window=None)
        trace, gap = stream[0], slice(20 * (LEAD + 40), 20 * (LEAD + 40) + length)
        trace.data[gap] = 0 if form == "zeros" else np.nan
        if form in ("masked", "split"):
            trace.data = np.ma.masked_invalid(trace.data)
        return stream.split() if form == "split" else stream

    records = prepare(with_gap(12))
    assert_same(records, clean, 1e-2)
    assert records.flagged == {"XX.0012..BHZ": "gaps or spikes that are bridged"}
    assert left_out(with_gap(200))["XX.0012..BHZ"].startswith("gap")


@pytest.fixture
def rough():
    """Whole counts, with the short-period noise of a real sensor."""
    stream, inventory = counts()
    stream.resample(20, window=None)
    for trace in stream:
        trace.data = np.round(trace.data + np.random.default_rng(0).normal(0, 100, len(trace)))
    return stream, inventory


@pytest.mark.parametrize("demean", [False, True])
@pytest.mark.parametrize("fill", ["interpolate", "latest", 0])
def test_a_gap_that_was_filled_in(rough, fill, demean):
    stream, inventory = rough
    assert not prepare(stream, inventory).flagged
    for trace in stream:
        trace.data = trace.data.astype(np.int32)
    stream = (
        stream[:1].cutout(ORIGIN.time + 20, ORIGIN.time + 40).merge(fill_value=fill) + stream[1:]
    )
    stream = stream.detrend("demean") if demean else stream
    assert left_out(stream, inventory)["XX.0012..BHZ"].startswith("gap")


def test_a_sensor_that_sticks_ends_early(rough):
    stream, inventory = rough
    stream[0].data[20 * (LEAD + 90) :] = 5000
    assert prepare(stream, inventory).flagged["XX.0012..BHZ"].startswith("it ends early")


def test_a_spike_is_bridged_and_a_jump_left_out(rough):
    stream, inventory = rough
    expected = prepare(stream, inventory)
    stream[0].data[20 * (LEAD + 30)] = -(2**31)
    found = prepare(stream, inventory)
    assert_same(found, expected)
    assert list(found.flagged) == ["XX.0012..BHZ"]
    stream[3].data[20 * (LEAD + 100) :] += 1e6
    assert left_out(stream, inventory)["XX.NA..BHZ"].startswith("jumps")


def test_a_short_gap_in_strong_shaking_is_not_bridged(rough):
    stream, inventory = rough
    trace = stream[0]
    trace.data += (
        100 * np.abs(trace.data).max() * np.sin(7.1 * trace.times()) * np.hanning(len(trace))
    )
    trace.data[20 * (LEAD + 30) : 20 * (LEAD + 31)] = np.nan
    assert "of the motion in the band" in left_out(stream, inventory)[trace.id]


def test_responses_that_cannot_be_right():
    stream, inventory = counts()
    inventory[0][0][0].response.instrument_sensitivity.value *= 4e5
    duplicate = inventory[0][1][0].copy()
    duplicate.response.instrument_sensitivity.value *= 2
    inventory[0][1].channels.append(duplicate)
    stream[6].remove_sensitivity(inventory)
    reasons = left_out(stream, inventory)
    assert "stated sensitivity" in reasons["XX.0012..BHZ"]
    assert "several responses" in reasons["XX.NA..BHZ"]
    assert "removed already" in reasons["XX.C..BHZ"]


def test_angles_in_headers_that_contradict_the_code():
    stream = velocity()
    stream[1].stats.sac = AttribDict(cmpaz=144, cmpinc=90)
    assert "azimuth of 144°" in prepare(stream).flagged["XX.0012..BHN"]


def test_components_without_codes():
    stream = velocity()[:3]
    for trace in stream:
        trace.stats.channel = "Z"
    with pytest.raises(sc.InputError, match="give each its own channel code"):
        prepare(stream)


def test_overlaps_that_disagree():
    stream = velocity()
    other = stream[0].slice(ORIGIN.time + 20, ORIGIN.time + 40).copy()
    other.data *= 2
    assert "disagree" in left_out(stream + other)["XX.0012..BHZ"]


def test_of_two_sensors_the_whole_one_is_used():
    stream = velocity()
    second = stream.select(station="NA").copy()
    for trace in second:
        trace.stats.channel = "HN" + trace.stats.channel[-1]
    assert set(left_out(stream + second).values()) == {"XX.NA..BH? is used at this station"}
    stream.remove(stream.select(id="XX.NA..BHE")[0])
    assert left_out(stream + second) == dict.fromkeys(
        ["XX.NA..BHN", "XX.NA..BHZ"], "XX.NA..HN? is used at this station"
    )


def test_a_missing_component():
    stream = velocity()
    stream.remove(stream.select(id="XX.C..BHE")[0])
    assert left_out(stream) == {
        "XX.C..BHN": "it cannot be rotated to ZRT without another component"
    }
    assert [r.component for r in prepare(stream, components="ZNE") if r.station.code == "C"] == [
        "Z",
        "N",
    ]


def _clip(trace, ripple=0.0):
    limit = 0.4 * np.abs(trace.data).max()
    trace.data = np.clip(trace.data, -limit, limit) * (
        1 + ripple * np.cos(2.0 * np.arange(len(trace)))
    )


@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (_clip, "clipped"),
        (lambda trace: _clip(trace, 0.01), "clipped"),
        (lambda trace: trace.data.fill(7), "dead"),
        (lambda trace: trace.data.fill(np.nan), "no data"),
        (lambda trace: trace.trim(None, ORIGIN.time - 20), "no data"),
        (lambda trace: trace.trim(ORIGIN.time + 35), "it starts after the S wave"),
        (lambda trace: trace.trim(ORIGIN.time, ORIGIN.time + 40), "too short"),
        (lambda trace: trace.decimate(32, no_filter=True), "sampled too slowly"),
        (lambda trace: trace.stats.pop("coordinates"), "no coordinates"),
        (lambda trace: trace.stats.update({"channel": "BH3"}), "no orientation"),
        (
            lambda trace: np.add(
                trace.data, np.random.default_rng(0).normal(0, 1e-2, len(trace)), out=trace.data
            ),
            "noisy",
        ),
    ],
)
def test_one_bad_channel_is_left_out_with_its_reason(spoil, reason):
    stream = velocity()
    spoil(stream[3])
    ((name, why),) = left_out(stream).items()
    assert (name, why[: len(reason)]) == (stream[3].id, reason)


def test_a_weak_channel_is_only_flagged():
    stream = velocity()
    stream[0].data = np.random.default_rng(1).normal(0, 1e-9, len(stream[0]))
    records = prepare(stream)
    assert len(records) == 12
    assert records.flagged[stream[0].id].startswith("noisy")


def test_a_station_with_no_response_is_named():
    stream, inventory = counts()
    reasons = left_out(stream, inventory.remove(station="NA"))
    assert {name: why[:11] for name, why in reasons.items()} == {
        f"XX.NA..BH{c}": "no response" for c in "ZNE"
    }


def test_a_short_record_is_flagged():
    records = prepare(velocity().slice(None, ORIGIN.time + 80))
    assert records[0].times[-1] < 80
    assert records.flagged["XX.C..BHZ"].startswith("it ends early")


def test_a_low_pass_keeps_the_static_offset():
    time = np.arange(-20, 60, 0.1)
    step = 0.3 + 0.12 * (1 + np.tanh(time - 20)) / 2
    header = {
        "delta": 0.1,
        "starttime": ORIGIN.time - 20,
        "network": "XX",
        "station": "C",
        "channel": "LYZ",
    }
    stream = obspy.Stream([obspy.Trace(step, header)])
    (record,) = prepare(
        stream, STATIONS, units="m", band=(0, 0.3), dt=0.5, window=(0, 50), zerophase=False
    )
    expected = signal.lsim(signal.butter(3, 2 * np.pi * 0.3, analog=True), step - 0.3, time + 20)[1]
    np.testing.assert_allclose(record.data, expected[200:701:5], atol=2e-4)


def test_synthetics_go_through_the_same_filter_and_window(clean):
    bank = sc.compute_greens(recordings.GARHWAL, 12, 75, dt=1.3, npts=200)
    stf = sc.Gaussian(2, 0)
    for record in (r for r in clean if r.station.code == "NA"):
        zrt = bank.synthesize(
            recordings.SOURCE, depth_km=12, distance_km=75, azimuth=record.azimuth, stf=stf
        )
        found = clean.process(record, zrt, bank.dt)["ZRT".index(record.component)]
        assert np.abs(found - record.data).max() < 2e-3 * np.abs(record.data).max()


def test_records_as_a_stream(clean):
    trace = clean.to_stream()[1]
    assert (trace.id, trace.stats.starttime, trace.stats.delta) == ("XX.0012..BHR", ORIGIN.time, 1)
    np.testing.assert_array_equal(trace.data, clean[1].data)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"band": (0.1, 0.03)}, "the smaller first"),
        ({"band": (0.1, 0.5)}, "must end at or below 0.425 Hz"),
        ({"band": (0, 0.1)}, "need a low corner"),
        ({"units": "furlong"}, "units is 'furlong'"),
        ({"components": "XYZ"}, "components is 'XYZ'"),
        ({"window": (0, DT)}, "at least 2 dt"),
    ],
)
def test_bad_settings(change, message):
    with pytest.raises(sc.InputError, match=message):
        prepare(velocity(), **change)
