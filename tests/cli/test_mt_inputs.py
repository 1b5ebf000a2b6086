"""What seiscore mt hands to the inversion, from SAC headers and from an archive."""

import numpy as np
import obspy
import pytest
from click.testing import CliRunner

import seiscore as sc
from seiscore.cli import main
from tests.support.common import CRUST, TENSOR

ORIGIN = sc.Origin(10, 20, 10, "2021-05-06T23:59:50")


@pytest.fixture
def inputs(tmp_path, monkeypatch):
    """Runs the command as far as the inversion, and gives that one's arguments or the output."""
    monkeypatch.chdir(tmp_path)
    calls = []

    def stop(stream, inventory, event, earth, **settings):
        calls.append((stream, event, settings))
        raise sc.InputError("stopped")

    def run(line):
        output = CliRunner().invoke(main, f"mt {line} --model garhwal --out out").output
        return calls.pop() if calls else output

    monkeypatch.setattr(sc.inversion, "automatic_moment_tensor", stop)
    return run


def test_the_event_and_the_picks_come_from_sac_headers(inputs):
    sac = {"evla": 10, "evlo": 20, "evdp": 8, "mag": 4.5, "b": 0, "o": 5, "a": 12}
    trace = obspy.Trace(np.zeros(9), {"station": "A", "starttime": ORIGIN.time - 5, "sac": sac})
    trace.write("a.sac", "SAC")
    _, event, settings = inputs("a.sac --picks --azimuths A.HN1=30,A.HN2=120")
    assert (event.origin, event.magnitude) == (sc.Origin(10, 20, 8, ORIGIN.time), 4.5)
    assert [(p.phase_hint, p.time) for p in settings["picks"]] == [("P", ORIGIN.time + 7)]
    assert settings["azimuths"] == {"A.HN1": 30, "A.HN2": 120}
    assert "write each as CMB.HN1=30" in inputs("a.sac --azimuths 30")
    trace.write("a.mseed", "MSEED")
    assert "no SAC header to take the event from; give --event" in inputs("a.mseed")


def test_only_the_hours_of_the_event_are_read_from_an_archive(inputs, tmp_path):
    (folder := tmp_path / "sds/2021/XX/A/UHZ.D").mkdir(parents=True)
    for day in 123, 126, 127:
        header = {"delta": 600, "starttime": obspy.UTCDateTime(year=2021, julday=day)}
        obspy.Trace(np.zeros(144), header).write(str(folder / f"XX.A..UHZ.D.2021.{day}"), "MSEED")
    sc.io.write_tensor(TENSOR, ORIGIN, "event.cmt")
    stream, *_ = inputs("sds --event event.cmt")
    assert [(t.stats.starttime.hour, len(t)) for t in stream] == [(23, 6), (0, 6)]
    assert "holds no event; give --event" in inputs("sds")


def test_a_solution_that_the_events_magnitude_rules_out():
    places = [(0.5, 0), (-0.25, 0.44), (-0.25, -0.44)]
    stations = [sc.Station(f"S{n}", 10 + y, 20 + x) for n, (y, x) in enumerate(places)]
    bank = sc.compute_greens(CRUST, 10, [54, 56, 58], dt=1, npts=128, fmax=0.15)
    tensor = sc.MomentTensor.from_sdr(320, 35, 100, 10 ** (1.5 * 4 + 9.1))
    stream = bank.seismograms(tensor, ORIGIN, stations, components="ZNE")
    stream.trim(ORIGIN.time - 60, pad=True, fill_value=0)
    for trace in stream.select(component="N"):
        trace.stats.channel, trace.stats.sac = "LX1", {}
    settings = {"band": (0.03, 0.08), "dt": 1, "window": (0, 70), "duration": 0, "depths_km": 10}
    settings |= {"units": "mm", "azimuths": {"LX1": 0}, "bootstrap": 0}
    event = sc.io.Event(ORIGIN, 4.0, None, None, ())
    with pytest.warns(sc.SeiscoreWarning):
        result = sc.inversion.automatic_moment_tensor(stream, stations, event, bank, **settings)
    assert "Mw is 2.0, and the event's magnitude 4;" in result.concerns["unphysical"]
    assert not result.left_out
    far = [sc.Station(s.code, s.latitude, -160) for s in stations]
    with pytest.raises(sc.InputError, match="km away, which is not regional"):
        sc.inversion.automatic_moment_tensor(stream, far, event, bank, **settings)
