"""Real recordings against the results of those who published them."""

import json

import numpy as np
import obspy
import pytest

import seiscore as sc

pytestmark = [
    pytest.mark.filterwarnings("ignore:(?s).*cannot be used:seiscore.SeiscoreWarning"),
    pytest.mark.filterwarnings("ignore::UserWarning:obspy"),
]

# Latitude, longitude, the first sample and the interval in s, and the peak displacement in cm.
LAQUILA = {
    "AQU_.txt": (42.35388, 13.40193, 0, 0.01, 8.66),
    "GSA_.txt": (42.42068, 13.51936, -10, 0.005, 2.76),
    "MTR_.txt": (42.52402, 13.24478, -8, 0.005, 0.75),
    "ANT_.txt": (42.41817, 13.07865, -23, 0.005, 0.47),
    "FMG_.txt": (42.26802, 13.11722, -24, 0.005, 1.27),
    "CLN_.txt": (42.08518, 13.52073, -21, 0.005, 3.02),
    "ROIO.10hz.nev": (42.327, 13.386, -4, 0.1, 13.75),
    "CADO.10hz.nev": (42.293, 13.483, -4, 0.1, 16.65),
}


def test_screening_in_the_gulf_of_corinth(data):
    folder = data / "spectra-crl-2010"
    stream, names = (
        sc.io.read_waveforms(folder / "2010.01.20-08.10.27"),
        json.loads((folder / "traceids.json").read_text()),
    )
    for trace in stream:
        trace.id = names.get(trace.id, trace.id)
    origin = sc.Origin(38.4035, 21.9708, 7.11, "2010-01-20T08:10:41.27")
    records = sc.records.prepare(
        stream,
        sc.io.read_inventory(folder / "dataless"),
        origin,
        band=(1, 20),
        dt=0.01,
        quantity="velocity",
    )
    print(records)

    def having(reason):
        return {name for name, why in records.left_out.items() if why.startswith(reason)}

    assert having("dead") == {"HA.LAKA.00.HHE", "HA.LAKA.00.HHN"}
    assert {name.split(".")[1] for name in having("no response")} == {
        "EFP",
        "LTK",
        "ROD",
        "SER5",
        "UPR",
    }
    assert len(records.stations) >= 14


@pytest.mark.parametrize("file", LAQUILA)
def test_peak_displacements_at_laquila(data, file):
    latitude, longitude, start, dt, peak = LAQUILA[file]
    origin, is_gps = sc.Origin(42.339, 13.381, 8.8, "2009-04-06T01:32:39"), file.endswith("nev")
    header = {"station": file[:3], "delta": dt, "starttime": origin.time + start}
    columns = np.loadtxt(data / "ff-laquila-2009" / "data" / file).T[1:]
    stream = obspy.Stream(
        [
            obspy.Trace(x.copy(), header | {"channel": f"HN{c}"})
            for x, c in zip(columns, "NEZ", strict=True)
        ]
    )
    shared = {
        "band": (0 if is_gps else 0.05, 0.5),
        "corners": 4,
        "zerophase": False,
        "units": "cm" if is_gps else "cm/s**2",
    }
    stations = [sc.Station(file[:3], latitude, longitude)]
    records = sc.records.prepare(
        stream, stations, origin, dt=0.4, window=(0, 25), components="ZNE", **shared
    )
    found = [max(np.abs(record.data).max() for record in records)]
    if not is_gps:
        processed = sc.records.process_accelerogram(stream, quantity="displacement", **shared)
        found.append(np.abs(processed.slice(origin.time, origin.time + 25).max()).max())
    print(file, 100 * np.array(found) / peak)
    assert 100 * np.array(found) == pytest.approx(peak, rel=0.03)


def test_verticals_of_illapel_from_poles_and_zeros(data):
    folder = data / "tele-illapel-2015"
    origin = sc.Origin(-31.57, -71.67, 22.4, "2015-09-16T22:54:32.9")
    stream, inventory = (
        sc.io.read_waveforms(folder / "raw" / "*.sac"),
        sc.io.read_inventory(folder / "raw" / "SAC_PZs_*"),
    )
    records = sc.records.prepare(
        stream, inventory, origin, band=(0.004, 1), dt=0.2, window=(0, 1500), corners=2
    )
    print(records)
    correlations = []
    for record in (r for r in records if r.component == "Z"):
        (path,) = folder.glob(f"processed/P/*_{record.station.code}_*")
        # The published traces hold a common response, flat but for the longest periods.
        trace = obspy.read(path)[0]
        s = 2j * np.pi * np.fft.rfftfreq(32768, 0.2)
        ours = np.fft.irfft(
            np.fft.rfft(record.data, 32768) * s * s / (s * s + 2 * 6.17e-3 * s + 2 * 6.17e-3**2)
        )
        ours = np.interp(
            trace.times() + (trace.stats.starttime - origin.time),
            record.times,
            ours[: len(record.data)],
        )
        correlations.append(np.corrcoef(ours, trace.data)[0, 1])
    print(np.round(correlations, 3))
    assert sum(np.array(correlations) > 0.98) >= 8


@pytest.mark.parametrize("event", [969, 994])
def test_sound_local_recordings_pass(data, event):
    folder = data / "q-ne-italy-2019"
    records = sc.records.prepare(
        sc.io.read_waveforms(folder / "mseeds" / str(event)),
        sc.io.read_inventory(folder / "stas_xml"),
        sc.io.read_event(folder / "event_qml" / f"{event:08}.xml").origin,
        band=(1, 15),
        dt=0.02,
        quantity="velocity",
    )
    assert "OX.FUSE..HHZ" in [record.id for record in records]
    assert "OX.FUSE..HHZ" not in records.flagged
