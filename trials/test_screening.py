"""How often screening is wrong: on real recordings, on seeded disturbances and on synthetics."""

import fnmatch
import functools
import itertools
import json
from collections import Counter

import numpy as np
import obspy
import pytest

import seiscore as sc
from seiscore.records.waveforms.recordings import Recordings
from tests.records import disturbed
from tests.support.common import GARHWAL

pytestmark = pytest.mark.filterwarnings("ignore::seiscore.SeiscoreWarning")

# Model-labelled, from plots of every channel: its counts, their integral, and its motion in the
# band, most of them beside synthetics of the published solution. A label is a station and its
# components. "Noisy" means long-period noise about as large as the waves.
BANDS = {
    "byron-2019": (0.02, 0.05),
    "guerrero-2016": (0.01, 0.05),
    "acapulco-2021": (0.0057, 0.02),
    "missouri-2021": (0.02, 0.05),
}
DISTORTED = {
    "byron-2019": "WELL.[EN]",
    "guerrero-2016": "MEIG.[EN] TLIG.? TUIG.[EN] TXIG.E",
    "acapulco-2021": "CRIG.? DAIG.? HLIG.? MEIG.? OXIG.? PLIG.? PNIG.N PPIG.? PZIG.? TLIG.? "
    "TOIG.? TPIG.? TUIG.? TXIG.? YAIG.? YOIG.?",
    "missouri-2021": "CGM3.Z HENM.Z PENM.[EZ]",
}
NOISY = {
    "byron-2019": "BUCR.N FARB.E",
    "guerrero-2016": "CRIG.[EN] DHIG.N PEIG.E YOIG.E",
    "acapulco-2021": "",
    "missouri-2021": "CGM3.[EN] HENM.[EN] PENM.N",
}
# The most false alarms, and the most distorted channels that are kept.
LIMITS = {
    "byron-2019": (1, 0),
    "guerrero-2016": (1, 1),
    "acapulco-2021": (1, 0),
    "missouri-2021": (0, 1),
}


@functools.cache
def read(data, name):
    """The Stream, the inventory, the origin and the units of an event of the catalogue."""
    folder = data / "regional"
    events = json.loads((folder / "catalogue.json").read_text())["events"]
    (event,) = (each for each in events if each["name"] == name)
    files = {kind: folder / path for kind, path in event["files"].items()}
    inventory = sc.io.read_inventory(files["stations"]) if "stations" in files else None
    origin = sc.io.read_event(files["event"]).origin
    return sc.io.read_waveforms(files["waveforms"]), inventory, origin, event.get("units")


def labelled(stream, labels):
    return {
        trace.id
        for trace, label in itertools.product(stream, labels.split())
        if fnmatch.fnmatch(f"{trace.stats.station}.{trace.id[-1]}", label)
    }


def distorted_by(reasons):
    words = "pulse", "compressed"
    return {name for name, reason in reasons.items() if any(word in reason for word in words)}


@pytest.mark.parametrize("name", BANDS)
def test_raw_events_against_their_labels(data, capfd, name):
    stream, inventory, origin, _ = read(data, name)
    distorted, noisy = labelled(stream, DISTORTED[name]), labelled(stream, NOISY[name])
    capfd.readouterr()
    records = sc.records.prepare(stream, inventory, origin, band=BANDS[name], dt=1)
    assert capfd.readouterr().err == ""
    assert not set(records.left_out) & set(records.flagged)
    shared = Recordings(stream, inventory, origin).prepare(BANDS[name], 1)
    assert set(shared.left_out) == set(records.left_out)

    faulty = {channel for channel, reason in records.left_out.items() if "rotated" not in reason}
    false_alarms, misses = faulty - distorted - noisy, distorted - set(records.left_out)
    without = sc.records.prepare(
        stream, inventory, origin, band=BANDS[name], dt=1, screen_distortion=False
    )
    print(
        f"{name}: {len({trace.id for trace in stream})} channels, {len(distorted)} distorted, "
        f"{len(faulty)} left out and {len(records.left_out) - len(faulty)} lone horizontals\n"
        f"false alarms {sorted(false_alarms)}\ndistorted but kept {sorted(misses)}, "
        f"and {len(distorted - set(without.left_out))} without the search\n"
        f"noisy but kept {sorted(noisy - set(records.left_out))}"
    )
    assert len(false_alarms) <= LIMITS[name][0]
    assert len(misses) <= LIMITS[name][1]


@pytest.mark.parametrize("end", [200, 150, 110, 80, 60])
def test_raw_events_cut_short(data, end):
    """In a band that the shortest of them can hold, where a pulse weighs less."""
    false_alarms, channels = set(), 0
    for name in BANDS:
        stream, inventory, origin, _ = read(data, name)
        short = stream.slice(origin.time - 10, origin.time + end)
        records = Recordings(short, inventory, origin).prepare((0.025, 0.06), 1)
        found, distorted = distorted_by(records.left_out), labelled(stream, DISTORTED[name])
        false_alarms |= found - distorted
        channels += len({trace.id for trace in short})
        print(
            f"{name} to {end} s: of {len(distorted)} distorted, "
            f"{len(distorted & set(records.left_out))} left out and "
            f"{len(distorted & distorted_by(records.flagged))} flagged"
        )
        if name == "acapulco-2021":  # wherever the waves have reached the limit by then
            limits = {trace.id: np.abs(trace.data).max() for trace in stream}
            at_limit = distorted & {
                t.id for t in short if np.abs(t.data).max() > 0.97 * limits[t.id]
            }
            assert at_limit
            assert at_limit <= set(records.left_out)
    print(f"false alarms among {channels}: {sorted(false_alarms)}")
    assert len(false_alarms) <= 1


@pytest.mark.parametrize("name", ["mtcarmel-2008", "iliamna-2008", "nenana-2012"])
def test_events_in_physical_units_have_no_alarm(data, name):
    stream, inventory, origin, units = read(data, name)
    shared = Recordings(stream, inventory, origin, units=units)
    print(name, len(stream), "channels")
    for scale in 1, 1.41, 2, 2.83:
        records = shared.prepare((0.02 * scale, 0.05 * scale), 1)
        assert not distorted_by(records.left_out | records.flagged)


def test_teleseismic_recordings_have_no_alarm(data):
    folder = data / "tele-illapel-2015" / "raw"
    origin = sc.Origin(-31.57, -71.67, 22.4, "2015-09-16T22:54:32.9")
    stream = sc.io.read_waveforms(folder / "*.sac")
    inventory = sc.io.read_inventory(folder / "SAC_PZs_*")
    for phase in None, "P", "SH":
        records = sc.records.prepare(
            stream, inventory, origin, band=(0.004, 0.1), dt=1, phase=phase
        )
        assert not distorted_by(records.left_out | records.flagged)


@pytest.mark.parametrize("end", [400, 100, 70])
def test_seeded_disturbances(end):
    counts = Counter()
    for sensor, seed in itertools.product([*disturbed.SENSORS, "m/s"], range(10)):
        random = np.random.default_rng([seed, end])
        motion, onset = disturbed.earthquake(random), random.uniform(15, 35)
        cases = {"sound": disturbed.record(motion, sensor)}
        for drive in 1.5, 2, 3:
            cases[f"tanh {drive}"] = disturbed.saturated(cases["sound"], drive)
        for kind, ratio in itertools.product(["displacement", "velocity", "acceleration"], [1, 3]):
            stepped = disturbed.with_step(motion, kind, onset, ratio)
            cases[f"{kind} {ratio}"] = disturbed.record(stepped, sensor)
        for case, recording in cases.items():
            counts[case, disturbed.verdict(recording, end).partition(":")[0]] += 1
    for case in cases:
        print(
            f"to {end} s, {case}:", {x: counts[case, x] for x in ("left out", "flagged", "sound")}
        )
    for case in "sound", "displacement 1", "displacement 3":
        assert counts[case, "sound"] == 50
    for case in "velocity 3", "acceleration 3", "tanh 3":
        assert counts[case, "left out"] >= 48


def test_complete_synthetics_near_the_source_have_no_alarm():
    distances, random, channels = [1, 3, 8, 20, 50, 120], np.random.default_rng(0), 0
    origin = sc.Origin(0, 0, 5, "2020-01-01")
    bank = sc.compute_greens(GARHWAL, 5, distances, dt=0.25, npts=1200)
    stations = [sc.Station(f"S{km}", 0, km / 111.32) for km in distances]
    functions = [sc.Triangle(2), sc.Boxcar(4), sc.Trapezoid(3, 15), sc.Triangle(30), sc.Brune(0.05)]
    for stf, lead, end in itertools.product(functions, [0, 10, 60], [300, 120, 70]):
        source = sc.MomentTensor.from_sdr(*random.uniform([0, 20, -180], [360, 90, 180]), 1e17)
        stream = obspy.Stream()
        for km, station in zip(distances, stations, strict=True):
            zrt = bank.synthesize(
                source, depth_km=5, distance_km=km, azimuth=90, stf=stf, quantity="velocity"
            )
            header = {"station": station.code, "delta": 0.25, "starttime": origin.time - lead}
            for letter, samples in zip("ZRT", zrt[:, : 4 * end], strict=True):
                stream += obspy.Trace(
                    np.pad(samples, (4 * lead, 0)), header | {"channel": f"BH{letter}"}
                )
        records = sc.records.prepare(stream, stations, origin, band=(0.025, 0.1), dt=1, units="m/s")
        assert not distorted_by(records.left_out | records.flagged), (stf, lead, end)
        channels += len(records)
    print(channels, "channels")
