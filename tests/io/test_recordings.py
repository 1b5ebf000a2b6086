"""Strong-motion formats, metadata and events."""

import io
import pickle

import numpy as np
import obspy
import pytest

import seiscore as sc
from tests.support import samples
from tests.support.common import TENSOR

G = 9.80665
# For each trace: samples, interval, and the sample of largest size in SI units.
FILES = {
    "cosmos/us1000hyfh_akbmrp_AKBMR--n.1000hyfh.BNZ.--.acc.V2c": [(42000, 0.005, -6.851512e-2)],
    "cosmos/NP8040-n.1000hyfh.HNE.01.V0c": [(42000, 0.005, -1033406 * 0.298024e-6 / 1.2553 * G)],
    "esm/HL.DLFA..HNE.D.20190728.160908.C.ACC.ASC": [(13876, 0.005, -0.227973e-2)],
    "esm/HL.DLFA..HNN.D.20190728.160908.C.ACC.ASC": [(13876, 0.005, 0.190172e-2)],
    "esm/HL.DLFA..HNZ.D.20190728.160908.C.ACC.ASC": [(13876, 0.005, -0.208807e-2)],
    "cosmos/NP1795-n.305.v0c": [
        (20000, 0.005, n * 0.794729e-6 / 1.2 * G) for n in (-985881, -1341667, -2378684)
    ],
    "peer/RSN763_LOMAP_GIL067.AT2": [(7999, 0.005, -0.3585328 * G)],
    "peer/RSN763_LOMAP_GIL337.AT2": [(7999, 0.005, -0.3265995 * G)],
    "peer/rsn942_northr_alh090.vt2": [(3000, 0.02, -10.81058e-2)],
    "peer/rsn942_northr_alh360.vt2": [(3000, 0.02, 4.890833e-2)],
    "peer/rsn942_northr_alh-up.vt2": [(3000, 0.02, 4.533507e-2)],
}


@pytest.mark.parametrize("file", FILES)
def test_obspy_reads_real_strong_motion_files(data, file):
    stream = obspy.read(data / "formats-strong-motion" / file)
    np.testing.assert_allclose(
        [(len(t), t.stats.delta, t.max()) for t in stream], FILES[file], rtol=1e-6
    )
    assert {t.stats.units for t in stream} == {"m/s" if file.endswith("vt2") else "m/s**2"}


def test_cosmos_headers(data):
    stream = sc.io.read_waveforms(data / "formats-strong-motion" / "cosmos" / "NP*")
    assert [t.id for t in stream] == [*(f"NP.1795..HN{c}" for c in "ENZ"), "NP.8040.01.HNE"]
    assert [(t.stats.orientation.azimuth, t.stats.orientation.dip) for t in stream] == [
        (90, 0),
        (0, 0),
        (0, -90),
        (90, 0),
    ]
    assert stream[0].stats.starttime == obspy.UTCDateTime("2019-05-05T06:47:39.93249")


@pytest.mark.parametrize("encoding", ["ascii", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("text", "name", "values", "start"),
    [
        (
            samples.PEER,
            ".Upper Dam..HN1",
            G * np.array([0.01, -0.02, 0.3, 0, 0.005, -0.1]),
            "1970-01-01",
        ),
        (samples.ESM, "XX.0012.00.HNE", [0.01, -0.02, 0.3], "2003-01-02T03:04:05.6"),
        (samples.COSMOS, "XX.0012..HN1", G * np.array([0.1, -0.2, 0.3]), "2003-01-02T03:04:05.6"),
    ],
    ids=["peer", "esm", "cosmos"],
)
def test_our_own_files(text, name, values, start, encoding):
    (trace,) = obspy.read(io.BytesIO(text.replace("\n", "\r\n").encode(encoding)))
    assert (trace.id, trace.stats.starttime, trace.stats.delta) == (
        name,
        obspy.UTCDateTime(start),
        0.01,
    )
    np.testing.assert_allclose(trace.data, values)


@pytest.mark.parametrize(
    "time", ["2003-01-02T03:04:05.6", "2003/01/02 03:04:05.600", "02/01/2003 03:04:05.600000"]
)
def test_the_other_ways_in_which_esm_writes_a_time(time):
    (trace,) = obspy.read(io.BytesIO(samples.ESM.replace("20030102_030405.600", time).encode()))
    assert trace.stats.starttime == obspy.UTCDateTime(2003, 1, 2, 3, 4, 5.6)


def test_the_older_peer_header():
    header = """PACIFIC ENGINEERING AND ANALYSIS STRONG-MOTION DATA
 SOMEWHERE 1/2/03 0304, UPPER DAM, 250
 ACCELERATION TIME HISTORY IN UNITS OF G. FILTER POINTS: HP=0.1 Hz LP=20 Hz
 6 0.00500 NPTS, DT
"""
    (trace,) = obspy.read(io.BytesIO((header + samples.PEER.split("\n", 4)[4]).encode()))
    assert (trace.id, trace.stats.delta) == (".UPPER DAM..HN1", 0.005)
    assert trace.max() == pytest.approx(0.3 * G)


@pytest.mark.parametrize(
    ("component", "channel", "azimuth"),
    [
        *[("N30E", "HN1", 30), ("S80E", "HN2", 100), ("S14W", "HN1", 194), ("N76W", "HN2", 284)],
        *[("FN", "HN1", None), ("T", "HN2", None), ("HNE", "HNE", None), ("CROWN", "HN3", None)],
    ],
)
def test_the_name_of_a_peer_component_gives_no_false_direction(component, channel, azimuth):
    (trace,) = obspy.read(io.BytesIO(samples.PEER.replace("250", component).encode()))
    assert trace.stats.channel == channel
    assert trace.stats.get("orientation", {}).get("azimuth") == azimuth


@pytest.mark.parametrize(
    "codes",
    [
        ("(10I8)\n    -999    -999", "(10I8)\n       0       2"),
        ("-999    -999     250", "1251    -999     250"),
    ],
)
def test_cosmos_counts_of_velocity_are_not_scaled_as_acceleration(codes):
    with pytest.raises(sc.InputError, match="only those of an accelerometer"):
        obspy.read(io.BytesIO(samples.COSMOS.replace(*codes).encode()))


@pytest.mark.parametrize("protocol", [0, 2, 5])
def test_a_pickle_is_not_loaded(tmp_path, protocol):
    (tmp_path / "a").write_bytes(pickle.dumps(obspy.Stream([obspy.Trace(np.ones(3))]), protocol))
    with pytest.raises(sc.InputError, match="is a pickle"):
        sc.io.read_waveforms(tmp_path)


def test_a_file_cut_short(tmp_path):
    (tmp_path / "a[1].AT2").write_text(samples.PEER.rsplit("\n", 2)[0])
    with pytest.raises(
        sc.InputError,
        match=r"a\[1\]\.AT2, line 4: the header promises 6 values, and the file has 5",
    ):
        sc.io.read_waveforms(tmp_path / "a[1].AT2")


def test_one_unreadable_file_in_a_folder(tmp_path):
    (tmp_path / "a").write_text(samples.ESM)
    (tmp_path / "README").write_text("Recordings")
    with pytest.warns(sc.SeiscoreWarning, match="README cannot be read as waveforms"):
        assert len(sc.io.read_waveforms(tmp_path)) == 1


def test_poles_and_zeros_with_epochs(tmp_path):
    later = samples.POLES_AND_ZEROS.replace("2001", "2011").replace("6.0e", "3.0e")
    (tmp_path / "pz").write_text(samples.POLES_AND_ZEROS.replace("2599", "2010") + later)
    inventory, s = sc.io.read_inventory(tmp_path / "pz"), 2j * np.pi * np.array([0.01, 1])
    for year, constant in (2005, 6e8), (2015, 3e8):
        channel = inventory.select(time=obspy.UTCDateTime(year, 1, 1))[0][0][0]
        found = channel.response.get_evalresp_response_for_frequencies(s.imag / (2 * np.pi), "DISP")
        np.testing.assert_allclose(
            found, constant * s**3 / ((s + 0.148) ** 2 + 0.148**2), rtol=1e-6
        )
        assert (channel.latitude, channel.dip, channel.location_code) == (30.5, 90, "")


@pytest.mark.parametrize(
    ("name", "seed_id"),
    [
        ("SAC_PZs_G_MPG_BHE_00", "G.MPG.00.BHE"),
        ("SAC_PZs_GE_SNAA_BHZ___2001.001", "GE.SNAA..BHZ"),
        ("SACPZ.IU.ANMO.--.BH1", "IU.ANMO..BH1"),
    ],
)
def test_poles_and_zeros_known_by_name(tmp_path, name, seed_id):
    (tmp_path / name).write_text("ZEROS" + samples.POLES_AND_ZEROS.partition("ZEROS")[2])
    assert sc.io.read_inventory(tmp_path).get_contents()["channels"] == [seed_id]


def test_epochs_in_the_names_of_files(tmp_path):
    bare = "ZEROS" + samples.POLES_AND_ZEROS.partition("ZEROS")[2]
    for epoch in "2001.001.00.00.00.0000_2005.032.12.30.00.0000", "2005.032.12.30.00.0000_2599.365":
        (tmp_path / f"SAC_PZs_XX_A_BHZ_00_{epoch}").write_text(
            "* END : No Ending Time\n" * ("2599" in epoch) + bare
        )
    old, new = (network[0][0] for network in sc.io.read_inventory(tmp_path))
    assert old.end_date == new.start_date == obspy.UTCDateTime(2005, 2, 1, 12, 30)
    assert new.end_date is None


def test_obspys_own_poles_and_zeros(tmp_path):
    original = obspy.read_inventory().select(station="FUR", channel="BH?")
    original.write(str(tmp_path / "pz"), "SACPZ")
    for ours, theirs in zip(
        [n[0][0] for n in sc.io.read_inventory(tmp_path / "pz")], original[0][0], strict=True
    ):
        assert (ours.code, ours.azimuth, ours.dip) == (theirs.code, theirs.azimuth, theirs.dip)
        found, expected = (
            c.response.get_evalresp_response_for_frequencies([0.02, 0.5]) for c in (ours, theirs)
        )
        np.testing.assert_allclose(found, expected, rtol=0.02)


ORIGIN = sc.Origin(-31.57, 288.33, 22.4, "2015-09-16T22:54:59.9996")


@pytest.mark.parametrize("format", ["quakeml", "cmtsolution"])
def test_tensors_read_back(tmp_path, format):
    sc.io.write_tensor(TENSOR, ORIGIN, tmp_path / "event", format=format)
    event = sc.io.read_event(tmp_path / "event")
    assert event.tensor.ned == pytest.approx(TENSOR.ned, rel=1e-6)
    assert (event.centroid.longitude, event.centroid.depth_km) == pytest.approx((-71.67, 22.4))
    assert event.centroid.time == ORIGIN.time
    assert event.magnitude == pytest.approx(TENSOR.mw, abs=0.05)


def test_quakeml_is_valid(tmp_path):
    from obspy.io.quakeml.core import _validate

    sc.io.write_tensor(TENSOR, ORIGIN, tmp_path / "event.xml")
    assert _validate(str(tmp_path / "event.xml"))


def test_a_meca_line(tmp_path):
    sc.io.write_tensor(TENSOR, ORIGIN, tmp_path / "meca", format="meca")
    assert np.loadtxt(tmp_path / "meca") == pytest.approx(
        [-71.67, -31.57, 22.4, 0.6, 0.7, -1.1, -0.8, -0.3, -0.5, 22, 0, 0]
    )


def test_a_cmtsolution_saved_on_windows(tmp_path):
    sc.io.write_tensor(TENSOR, ORIGIN, tmp_path / "event", format="cmtsolution")
    (tmp_path / "saved").write_text(
        "\n" + (tmp_path / "event").read_text(), encoding="utf-16", newline="\r\n"
    )
    assert sc.io.read_event(tmp_path / "saved") == sc.io.read_event(tmp_path / "event")


@pytest.mark.parametrize("start", ["PDE 2015", "PDEW2015", "   PDE   2015"])
def test_a_shifted_first_line_keeps_its_signs(tmp_path, start):
    path = tmp_path / "event"
    sc.io.write_tensor(TENSOR, ORIGIN, path, format="cmtsolution")
    expected = sc.io.read_event(path)
    path.write_text(path.read_text().replace(" PDE 2015", start))
    assert sc.io.read_event(path) == expected


@pytest.mark.parametrize(("seconds", "later"), [("60.00", 0.01), ("59.996", 0.006)])
def test_a_cmtsolution_at_the_end_of_a_minute(tmp_path, seconds, later):
    path = tmp_path / "event"
    sc.io.write_tensor(TENSOR, ORIGIN, path, format="cmtsolution")
    path.write_text(path.read_text().replace("59.99", seconds))
    event = sc.io.read_event(path)
    assert event.centroid.time == ORIGIN.time + later
    assert event.origin.latitude == ORIGIN.latitude


def test_a_cmtsolution_on_a_day_that_does_not_exist(tmp_path):
    path = tmp_path / "event"
    sc.io.write_tensor(TENSOR, ORIGIN, path, format="cmtsolution")
    path.write_text(path.read_text().replace(" 9 16", " 9 31"))
    with pytest.raises(sc.InputError, match="event, line 1: the origin time does not exist"):
        sc.io.read_event(path)


def test_one_of_several_events(tmp_path):
    obspy.read_events().write(tmp_path / "three", "QUAKEML")
    with pytest.raises(sc.InputError, match="holds 3 events; choose one with index="):
        sc.io.read_event(tmp_path / "three")
    assert sc.io.read_event(tmp_path / "three", index=1).origin.latitude == 39.342


def test_comments_in_quakeml(tmp_path):
    path, tensor = tmp_path / "event.xml", sc.MomentTensor.from_sdr(10, 50, 80, 1e17)
    sc.io.write_tensor(tensor, sc.Origin(30, 78, 12), path)
    path.write_text(path.read_text().replace("<origin ", "<!-- checked\n twice --><origin "))
    assert sc.io.read_event(path).origin.depth_km == 12


def test_the_global_cmt_of_illapel(data):
    event = sc.io.read_event(data / "tele-illapel-2015" / "Illapel_CMTSOLUTION")
    assert event.tensor.planes[0] == pytest.approx((6.6, 19.3, 109.3), abs=0.1)
    assert event.tensor.moment == pytest.approx(3.23e21, rel=0.005)
    assert (event.origin.latitude, event.centroid.latitude) == (-31.57, -31.13)
    assert sc.io.read_event(
        data / "tele-illapel-2015" / "quakeml.xml"
    ).origin.depth_km == pytest.approx(22.4, abs=0.1)
