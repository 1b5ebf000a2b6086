"""What is known of a trace is respected, and what is impossible is caught."""

import numpy as np
import obspy
import pytest
from obspy.core import inventory as inv

import seiscore as sc
from tests.support.recorded_files import ISOLA, knet

ORIGIN = sc.Origin(0, 20, 10)
ZNE = {"BHZ": (0, -90), "BHN": (0, 0), "BHE": (90, 0)}
Z12 = {"BHZ": (0, 90), "BH1": (40, 0), "BH2": (130, 0)}
PLACE = [sc.Station("A", 1, 20)]
POLES = [-0.037 + 0.037j, -0.037 - 0.037j]


def packet(times, component):
    return np.exp(-(((times - 90) / 20) ** 2)) * np.sin(
        0.2 * np.pi * times + "ZNE".index(component)
    )


def recorded(channels=ZNE, size=1e-6, start=-60, station="A", **header):
    """Packets of this size along each (azimuth, dip)."""
    times, stream = np.arange(start, 240, 0.5), obspy.Stream()
    up, north, east = (size * packet(times, component) for component in "ZNE")
    for code, angles in channels.items():
        azimuth, dip = np.radians(angles)
        data = -np.sin(dip) * up + np.cos(dip) * (np.cos(azimuth) * north + np.sin(azimuth) * east)
        codes = {"station": station, "channel": code, "starttime": ORIGIN.time + start}
        stream += obspy.Trace(data, {"delta": 0.5, **codes, **header})
    return stream


def epoch(channels=ZNE, gain=1e9, zeros=(), poles=(), unit="M/S", **dates):
    response = inv.Response.from_paz(list(zeros), list(poles), gain, output_units="COUNTS")
    response.response_stages[0].input_units = response.instrument_sensitivity.input_units = unit
    return [
        inv.Channel(code, "", 1, 20, 0, 0, *angles, response=response, **dates)
        for code, angles in channels.items()
    ]


def inventory(entries):
    return obspy.Inventory([inv.Network("", [inv.Station("A", 1, 20, 0, entries)])])


def prepare(stream, metadata=PLACE, origin=ORIGIN, **changes):
    settings = {"band": (0.02, 0.4), "dt": 0.5, "window": (30, 150), "min_snr": 0}
    settings |= {"quantity": "velocity", "components": "ZNE"}
    return sc.records.prepare(stream, metadata, origin, **settings | changes)


def assert_size(records, size=1e-6):
    true = [packet(record.times, record.component) for record in records]
    sizes = [record.data @ x / (x @ x) for record, x in zip(records, true, strict=True)]
    assert sizes == pytest.approx(np.broadcast_to(size, 3), rel=0.03)


@pytest.mark.parametrize("start", [-60, 8])
def test_the_response_is_that_of_the_samples(start):
    change = ORIGIN.time + 5
    metadata = inventory(epoch(gain=4e9, end_date=change) + epoch(start_date=change))
    stream = recorded(size=1e3, start=start)
    for trace in stream:  # which the old response recorded
        trace.data[: max(2 * (5 - start), 0)] += 1e5
    stream += recorded(size=1e3, starttime=ORIGIN.time - 1e6)
    stream.sort(["starttime"])
    records = prepare(stream, metadata)
    assert_size(records)
    assert ("metadata change at 5 s" in str(records)) == (start < 5)
    if start > 5:
        assert_size(prepare(stream, metadata, screen_metadata=False), 0.25e-6)


def test_isolas_response_serves_the_only_sensor(tmp_path):
    for letter in "ZNE":
        (tmp_path / f"ABH{letter}.pz").write_text(ISOLA.replace("e-01", "e-05"))
    channels = {"H" + code[1:]: angles for code, angles in ZNE.items()}
    stream = recorded(channels, 600, network="XX", location="00", sac={"stla": 1, "stlo": 20})
    records = prepare(stream, sc.io.read_inventory(tmp_path))
    assert_size(records)
    assert "takes the response of BHZ" in records.flagged["XX.A.00.HHZ"]


@pytest.mark.parametrize(
    "channels",
    [
        {"UP": (0, -90), "090": (90, 0), "360": (0, 0)},
        {"DWN": (0, 90), "065": (65, 0), "155": (155, 0)},
        {"HNZ": (0, -90), "250": (250, 0), "340": (340, 0)},
        {"VERT": (0, -90), "NORTH": (0, 0), "EAST": (90, 0)},
        {"UD2": (0, -90), "NS2": (0, 0), "EW2": (90, 0)},
    ],
    ids=" ".join,
)
def test_channels_that_are_named_by_direction(channels):
    assert_size(prepare(recorded(channels), units="m/s"))


def test_numbered_channels_need_the_users_azimuths():
    stream = recorded({"UP": (0, -90), "001": (40, 0), "002": (130, 0)})
    with pytest.warns(sc.SeiscoreWarning, match="002: no orientation.* give it with azimuths="):
        prepare(stream, units="m/s")
    assert_size(prepare(stream, units="m/s", azimuths={"A.001": 40, "002": 130}))
    with pytest.raises(sc.InputError, match=r"azimuths names 'B\.001', with no waveform"):
        prepare(stream, units="m/s", azimuths={"B.001": 40})


def test_oblique_axes_are_not_taken_for_verticals():
    with pytest.raises(sc.InputError, match=r"U, \.A\.\.V, \.A\.\.W: no orientation"):
        prepare(recorded({"U": (0, -35), "V": (120, -35), "W": (240, -35)}), units="m/s")


def test_h_over_v_of_named_channels_ignores_sacs_scale():
    stream = obspy.Stream()
    noise = np.random.default_rng(0).normal(size=2000)
    for name, size in ("UP", 1), ("065", 2), ("155", 2):
        stream += obspy.Trace(
            size * noise, {"channel": name, "calib": size, "sac": {"scale": size}}
        )
    curve = sc.records.hv_ratio(stream, window_length=500, max_sta_lta=None, frequencies=[0.1, 0.2])
    assert curve.ratio == pytest.approx(2)


def test_the_counts_of_k_net(tmp_path):
    for component, direction in zip("ZNE", ("U-D", "N-S", "E-W"), strict=True):
        counts = packet(np.arange(2400) / 10 - 15, component) * 8388608 / 2000
        noise = np.random.default_rng(0).normal(0, 3, 2400)
        (tmp_path / direction).write_text(knet(direction, counts + noise))
    stream = sc.io.read_waveforms(tmp_path)
    settings = {"units": "m/s**2", "quantity": "acceleration"}
    assert_size(prepare(stream, None, **settings), 0.01)
    result = sc.records.process_accelerogram(stream[0], band=(0.02, 1), units="m/s**2")
    assert (abs(result.max()), result.stats.calib) == (pytest.approx(0.01, rel=0.03), 1)
    with pytest.raises(sc.InputError, match=r"its calib gives m/s\*\*2"):
        prepare(stream, None, units="gal")
    for trace in stream:
        trace.data = trace.data * trace.stats.calib
    assert_size(prepare(stream, None, **settings), 0.01)


def test_sacs_scale_is_not_applied():
    records = prepare(recorded(calib=6e8, sac={"scale": np.float32(6e8)}), units="m/s")
    assert_size(records)
    assert "scale of 6e+08 is not applied" in str(records)


def test_the_quantity_that_obspy_has_made():
    metadata = inventory(epoch())
    stream = recorded(size=1e3).remove_response(metadata)
    assert_size(prepare(stream.copy().integrate(), units="m"))
    for wrong, units, message in [
        (stream, "m", "it is velocity, in m/s"),
        (stream.copy().differentiate(), "m/s", "it is acceleration"),
        (recorded(size=1e3).remove_sensitivity(metadata), "g", "it is velocity"),
        (recorded(units="m/s").detrend(), "m", "it is velocity"),
        (stream.copy().normalize(), "m/s", "normalised"),
        (recorded(size=1e3).integrate(), None, "integrated or differentiated its counts"),
    ]:
        with pytest.raises(sc.InputError, match=message):
            prepare(wrong, metadata, units=units)


def test_an_earlier_filter_in_the_band_is_flagged():
    stream = recorded().filter("bandpass", freqmin=0.05, freqmax=0.5)
    assert "filtered it to 0.05 to 0.5 Hz" in str(prepare(stream, units="m/s"))
    assert not prepare(stream, units="m/s", band=(0.07, 0.2)).flagged
    assert not prepare(stream, units="m/s", band=(0.05, 0.4), prefiltered=True).flagged


def test_obspys_rotation_is_not_repeated():
    metadata, stream = inventory(epoch(Z12)), recorded(Z12)
    for trace in stream:
        trace.stats.sac = {"cmpaz": Z12[trace.stats.channel][0]}
    assert_size(prepare(stream, metadata, units="m/s"))
    assert_size(prepare(stream.rotate("->ZNE", inventory=metadata), metadata, units="m/s"))


@pytest.mark.parametrize(
    ("code", "zeros", "poles", "unit", "sound_zeros"),
    [
        ("BHZ", 2, POLES, "M", 3),
        ("BHZ", 3, POLES, "M/S", 2),
        ("BNZ", 0, [-600 + 700j, -600 - 700j], "M", 2),
        ("BNZ", 2, [-600 + 700j, -600 - 700j], "M/S**2", 0),
    ],
)
def test_zeros_that_contradict_the_unit(code, zeros, poles, unit, sound_zeros):
    stream = recorded({code: (0, -90)}, 1e-3)

    def attempt(count, **settings):
        entries = epoch({code: (0, -90)}, 1e9, [0j] * count, poles, unit)
        return prepare(stream, inventory(entries), screen_distortion=False, **settings)

    with pytest.raises(sc.InputError, match=f"too {'few' if zeros < sound_zeros else 'many'} at"):
        attempt(zeros)
    assert "zeros" not in str(attempt(sound_zeros))
    assert len(attempt(zeros, screen_metadata=False)) == 1


@pytest.mark.parametrize(
    ("size", "latitude", "longitude", "window", "message"),
    [
        (1, 1, 20, (30, 150), r"10\^6 times too large beside the others"),
        (1e-12, 1, 20, (30, 150), r"10\^6 times too small beside the others"),
        (1e-6, 1, -20, None, "it is 4454 km away, and the others within 111"),
        (1e-6, -15, 20, (30, 150), "no wave reaches it by 150 s"),
    ],
)
def test_one_station_that_cannot_be(size, latitude, longitude, window, message):
    stream = recorded() + recorded(station="B") + recorded(size=size, station="C")
    stations = [*PLACE, sc.Station("B", -1, 20), sc.Station("C", latitude, longitude)]
    with pytest.warns(sc.SeiscoreWarning, match=message):
        assert prepare(stream, stations, units="m/s", window=window).stations == stations[:2]


def test_a_header_that_disagrees_with_the_inventory():
    records = prepare(recorded(sac={"stla": -1, "stlo": 20}), units="m/s")
    assert "puts it 221 km from the inventory's place" in str(records)


def test_motion_that_the_event_cannot_have_given():
    event = sc.io.Event(ORIGIN, 4.0, None, None, ())
    assert_size(prepare(recorded(), origin=event, units="m/s"))
    for size, word in (10, "large"), (1e-12, "small"):
        with pytest.warns(sc.SeiscoreWarning, match=f"times too {word} for a magnitude of 4"):
            prepare(recorded(size=size), origin=event, units="m/s")
    with pytest.warns(sc.SeiscoreWarning, match="m/s, too large for any earthquake"):
        prepare(recorded(size=1e3), units="m/s")


def test_too_short_names_the_remedies():
    with pytest.raises(sc.InputError, match=r"give 500 s or more, or a band .* above 0\.00501 Hz"):
        prepare(recorded(), units="m/s", band=(0.003, 0.1))


def test_records_saved_as_sac(tmp_path):
    records = prepare(recorded(), units="m/s", components="ZRT")
    records.to_stream().select(component="T").write(str(tmp_path / "t"), "SAC")
    sac = obspy.read(tmp_path / "t")[0].stats.sac
    found = [sac[key] for key in ("stla", "evlo", "evdp", "dist", "az", "baz", "cmpaz", "b", "o")]
    assert found == pytest.approx([1, 20, 10, 110.574, 0, 180, 90, 30, 0], abs=1e-3)
