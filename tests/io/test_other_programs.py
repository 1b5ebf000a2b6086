"""Responses, noise, archives and events as other programs write them."""

import contextlib
import re
import warnings

import numpy as np
import obspy
import pytest
from hypothesis import given
from hypothesis import strategies as st
from obspy.io.sac import SACTrace

import seiscore as sc
from seiscore.io import isola_pz, sacpz, saf
from tests.io.test_damaged import EDITS
from tests.support import samples
from tests.support.common import TENSOR
from tests.support.recorded_files import ISOLA, NEIC, SAF, knet

TIME = obspy.UTCDateTime(2020, 3, 4, 5, 6, 7)
S = 2j * np.pi * np.array([0.01, 1])
SEISMOMETER = 6e8 * S**2 / ((S + 0.148) ** 2 + 0.148**2)  # counts for each m/s
STATED = "* SENSITIVITY : 6.0e+08 (M/S)\n" + samples.POLES_AND_ZEROS


@pytest.fixture
def saved(tmp_path):
    def save(text, name="ALFABHZ.pz"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return tmp_path / name

    return save


def response(path):
    channel = sc.io.read_inventory(path)[0][0][0]
    return channel.response.get_evalresp_response_for_frequencies(S.imag / (2 * np.pi), "VEL")


@pytest.mark.parametrize(
    "text",
    [
        *(NEIC, ISOLA, STATED, NEIC.replace("INPUT UNIT", "Input\xa0units")),
        NEIC.replace("UNIT   NM", "UNIT = nanometers"),
        ISOLA.replace("A0\n1.0", "A0\n1.0\n").replace("zeroes", "zeros"),
    ],
    ids=range(6),
)
def test_one_response_in_each_layout(saved, text):
    np.testing.assert_allclose(response(saved(text)), SEISMOMETER, rtol=1e-5)


def test_comments_without_colons(saved):
    inventory = sc.io.read_inventory(saved(NEIC))
    channel = inventory[0][0][0]
    assert inventory.get_contents()["channels"] == ["XX.ALFA.10.HHZ"]
    assert (channel.latitude, channel.longitude, channel.elevation) == (30.5, 78.25, 55)
    assert (channel.dip, channel.start_date.year, channel.end_date.year) == (90, 2015, 2037)


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (STATED.replace("ZEROS 3", "ZEROS 2"), "M/S"),
        (STATED.replace(": M\n", ": M/S\n"), "M"),
        (STATED.replace("CONSTANT 6.0e+08", "CONSTANT 0.6"), "NM"),
        (ISOLA.replace("zeroes\n2", "zeroes\n3\n0 0"), "M"),
    ],
    ids=["a zero too few", "a zero too many", "nanometres", "isola"],
)
def test_the_sensitivity_shows_the_true_unit(saved, text, unit):
    with pytest.warns(sc.SeiscoreWarning, match=f"agree only for {unit}, which is used"):
        np.testing.assert_allclose(response(saved(text)), SEISMOMETER, rtol=1e-5)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (ISOLA.replace("A0\n1.0", "A0\n100"), r"10\^2.0 times the stated sensitivity"),
        (NEIC.replace("INPUT UNIT   NM", "in counts/nm"), "speaks of nm, but m is taken"),
        (NEIC.replace("COUNT", "V"), "the output unit is volts"),
    ],
    ids=["constant", "prose", "volts"],
)
def test_a_doubt_about_a_response(saved, text, message):
    with pytest.warns(sc.SeiscoreWarning, match=message):
        sc.io.read_inventory(saved(text))


@pytest.mark.parametrize(
    ("text", "name", "message"),
    [
        (ISOLA, "response.txt", "name it like ABCDBHZ.pz"),
        (ISOLA.replace("poles\n2", "poles\n3"), "ABHZ.pz", "line 10: it promises 3 poles, and 2"),
        (ISOLA.partition("zeroes")[0], "ABHZ.pz", "nothing under zeroes, poles"),
    ],
    ids=["name", "count", "cut"],
)
def test_a_bad_file_of_isola(saved, text, name, message):
    with pytest.raises(sc.InputError, match=message):
        sc.io.read_inventory(saved(text, name))


@pytest.mark.parametrize(
    "text",
    [
        SAF,
        SAF.replace(".", ","),
        SAF.replace("# made up", "####  ###\n# a banner").replace("ID = V", "ID = S Z"),
        re.sub(r"(?m)^([-\d.]+) (\S+) (\S+)$", r"\1,\2,\3", SAF),
        re.sub("CH._ID.*", "", SAF),
    ],
    ids=["plain", "decimal commas", "banner", "commas", "unnamed"],
)
def test_a_sesame_file(saved, text):
    stream = sc.io.read_waveforms(saved(text))
    assert [trace.id for trace in stream] == [".ALFA..Z", ".ALFA..N", ".ALFA..E"]
    assert [trace.data[0] for trace in stream] == [1.5, -2000.25, 3]
    stats = stream[0].stats
    assert (stats.starttime, stats.sampling_rate, stats.npts) == (TIME + 0.5, 62.5, 4)
    assert stats.saf.sensor_type == "Velocity"
    assert "units" not in stats


def test_the_order_the_azimuth_and_the_unit_of_sesame_channels(saved):
    text = SAF.replace("0_ID = V", "0_ID = North-South").replace("1_ID = N", "1_ID = Vertical")
    text = text.replace("ROT = 0", "ROT = 300").replace("Counts", "mm/s")
    first, vertical, second = sc.io.read_waveforms(saved(text))
    assert [t.stats.channel for t in (first, vertical, second)] == ["1", "Z", "2"]
    assert (first.stats.orientation.azimuth, second.stats.orientation.azimuth) == (300, 30)
    assert (vertical.data[0], vertical.stats.units) == (pytest.approx(-2.00025), "m/s")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [("004", "009", "NDAT is 9, and the file has 4"), ("03 04", "00 00", "start at 1970")],
)
def test_a_doubt_about_a_sesame_file(saved, old, new, message):
    with pytest.warns(sc.SeiscoreWarning, match=message):
        assert len(sc.io.read_waveforms(saved(SAF.replace(old, new)))[0]) == 4


def test_a_sesame_row_that_lacks_a_sample(saved):
    with pytest.raises(sc.InputError, match="line 16: expected three samples, and there are 2"):
        sc.io.read_waveforms(saved(SAF.replace("5.5 ", "")))


def test_text_that_obspy_would_misread_or_refuse(saved):
    text = knet("U-D", np.arange(40))
    assert sc.io.read_waveforms(saved(text.replace("\n", "\r")))[0].data[-1] == 39
    with pytest.warns(sc.SeiscoreWarning, match="promises 60 s, and has 4 s"):
        sc.io.read_waveforms(saved(text.replace("(s)  4", "(s)  60")))
    text = samples.PEER.replace("UNITS OF", "UNITS\xa0OF")
    assert sc.io.read_waveforms(saved(text))[0].stats.units == "m/s**2"


def test_an_archive_gives_the_times_that_are_asked_for(tmp_path):
    midnight = obspy.UTCDateTime(2021, 1, 1)
    for start in midnight - 50, midnight + 10:  # the first runs into the new year
        folder = tmp_path / f"{start.year}/XX/A/LHZ.D"
        folder.mkdir(parents=True)
        trace = obspy.Trace(np.arange(60.0) + (start - midnight), {"starttime": start})
        trace.write(str(folder / f"XX.A..LHZ.D.{start.year}.{start.julday:03}"), "MSEED")
    (folder / "XX.A..LHZ.D.2021.002").write_text("reading this would give a warning")
    for path in tmp_path, tmp_path / "*" / "XX":
        stream = sc.io.read_waveforms(path, starttime=midnight + 5, endtime="2021-01-01T00:00:20")
        assert np.concatenate(stream).tolist() == list(range(5, 21))
    with pytest.raises(sc.InputError, match="no file has samples from 2022-01-01"):
        sc.io.read_waveforms(tmp_path, starttime="2022-01-01")
    with pytest.raises(sc.InputError, match="endtime is 600; write it as"):
        sc.io.read_waveforms(tmp_path, endtime=600)


def write_sac(path, **changes):
    trace = SACTrace(data=np.zeros(9, "f4"), kstnm=path.name[0], kcmpnm="HHZ")
    trace.reftime = TIME
    header = {"evla": 38.2, "evlo": 22.1, "evdp": 11.5, "mag": 4.6, "o": 20.0, "b": 0.0} | changes
    for name, value in header.items():
        setattr(trace, name, value)
    trace.write(str(path))
    return path


def picks_of(event):
    time = event.origin.time
    return [(p.waveform_id.station_code, p.phase_hint, p.time - time) for p in event.picks]


def test_the_event_and_the_picks_of_sac_files(tmp_path):
    write_sac(tmp_path / "A.z", a=28.5, t0=34.75)
    write_sac(tmp_path / "A.n", a=28.5, ka="IPU0", evdp=11500)
    write_sac(tmp_path / "B.z", t2=30, kt2="PN", t0=31, kt0="pP", evla=None)
    event = sc.io.read_event(tmp_path)
    assert (event.origin, event.magnitude) == (sc.Origin(38.2, 22.1, 11.5, TIME + 20), 4.6)
    assert picks_of(event) == [("A", "P", 8.5), ("A", "S", 14.75), ("B", "pP", 11), ("B", "Pn", 10)]


def test_a_marker_with_no_phase_is_no_pick(tmp_path):
    with pytest.warns(sc.SeiscoreWarning, match="markers t1, t3 are not taken as picks"):
        event = sc.io.read_event(write_sac(tmp_path / "A", a=25, t1=30, t3=40, kt3="IAML"))
    assert picks_of(event) == [("A", "P", 5)]


def test_sac_headers_that_give_no_event(tmp_path):
    with pytest.raises(sc.InputError, match=r"A: the SAC header has no evdp, o \(the origin time"):
        sc.io.read_event(write_sac(tmp_path / "A", evdp=None, o=None))
    write_sac(tmp_path / "B"), write_sac(tmp_path / "C", o=25)
    with pytest.raises(sc.InputError, match="hold different events"):
        sc.io.read_event(tmp_path)


def test_the_origin_of_a_tensor_is_a_centroid(tmp_path):
    sc.io.write_tensor(TENSOR, sc.Origin(30, 78, 14), tmp_path / "a.xml")
    assert [o.origin_type for o in obspy.read_events(tmp_path / "a.xml")[0].origins] == ["centroid"]
    assert sc.io.read_event(tmp_path / "a.xml").origin.depth_km == 14


@contextlib.contextmanager
def only_our_errors():
    with contextlib.suppress(sc.SeiscoreError), warnings.catch_warnings():
        warnings.simplefilter("ignore", sc.SeiscoreWarning)
        yield


@pytest.mark.parametrize(
    ("parse", "text"),
    [(sacpz.read, NEIC), (sacpz.read, STATED), (isola_pz.read, ISOLA), (saf.read_format, SAF)],
    ids=["neic", "sensitivity", "isola", "sesame"],
)
@given(edits=EDITS)
def test_damaged_text(tmp_path, parse, text, edits):
    pieces = re.split(r"(\s+)", text)
    for place, removed, inserted in edits:
        start = int(place * len(pieces))
        pieces[start : start + removed] = [inserted]
    (tmp_path / "ABHZ.pz").write_bytes("".join(pieces).encode(errors="ignore"))
    with only_our_errors():
        for item in parse(tmp_path / "ABHZ.pz"):
            is_trace = isinstance(item, obspy.Trace)
            values = item.data if is_trace else item[0][0].response.instrument_sensitivity.value
            assert np.all(np.isfinite(values))


@given(word=st.integers(0, 157), content=st.binary(min_size=4, max_size=4))
def test_a_damaged_sac_header(tmp_path, word, content):
    whole = write_sac(tmp_path / "A", a=25, t0=30).read_bytes()
    (tmp_path / "A").write_bytes(whole[: 4 * word] + content + whole[4 * word + 4 :])
    with only_our_errors(), warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)  # ObsPy's own
        assert abs(sc.io.read_event(tmp_path / "A").origin.latitude) <= 90
