import json
import re
import subprocess
import sys

import numpy as np
import obspy
import pytest
from click.testing import CliRunner

import seiscore as sc
from seiscore.cli import main
from seiscore.greens.disk.cache import cache_folder
from tests.support import recordings
from tests.support.common import ROOT, error

BUILD = "--model garhwal --depths-km 10,12 --distance-range-km 50 120 --dt 1 --npts 200 --fmax 0.3"


def run(line, *, fails=False):
    result = CliRunner().invoke(main, line.split(), catch_exceptions=False)
    assert (result.exit_code != 0) == fails, result.output
    return result.output


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.filterwarnings("ignore:.*azimuthal gap is 287:seiscore.SeiscoreWarning")
def test_the_demo_recovers_its_source_and_keeps_earlier_results(folder):
    output = run("demo")
    assert "synthetic" in output
    assert float(re.search(r"([\d.]+) degrees", output)[1]) < 5
    result = json.loads((folder / "seiscore-demo/moment-tensor/result.json").read_text())
    assert (result["depth_km"], result["mw"]) == (12, pytest.approx(6.72, abs=0.03))
    rupture = json.loads((folder / "seiscore-demo/rupture/result.json").read_text())
    assert rupture["moment"] == pytest.approx(1.5e19, rel=0.15)
    banks = set(cache_folder().iterdir())
    assert "seiscore-demo-2" in run("demo")
    assert set(cache_folder().iterdir()) == banks


@pytest.mark.filterwarnings("ignore:the mechanism may be poorly constrained. it may be off")
def test_byron_by_script_and_by_command(data, folder, engine_calls):
    source = data / "mt-byron-2019"
    subprocess.run(
        [sys.executable, ROOT / "examples" / "byron_moment_tensor.py", source, "script"], check=True
    )
    result = json.loads((folder / "script" / "result.json").read_text())
    angle = sc.MomentTensor.from_sdr(*result["planes"][0], 1).kagan_angle(
        sc.MomentTensor.from_sdr(233, 66, -6, 1)
    )
    assert (result["depth_km"], result["mw"]) == (10, pytest.approx(4.33, abs=0.03))
    assert angle < 5
    free = json.loads((folder / "script" / "free_search.json").read_text())
    assert free["depth_km"] == pytest.approx(8, abs=1)
    assert result["variance_reduction"] >= 0.72

    (folder / "data").symlink_to(source)
    run(
        "mt data/waveforms --inventory data/stations --event data/quakes.xml --model "
        "data/gil7.d --depths-km 10,12,20 "
        "--only QRDG,RUSS,CVS,OAKV,FARB,SAO,CMB,MNRC --window 0 150 --constraint full "
        "--band 0.02 0.05 --exclude OAKV.E,OAKV.N --max-shift 2 --duration 0 --earth-error 0 "
        "--out command"
    )
    found = json.loads((folder / "command" / "result.json").read_text())
    assert found["tensor_ned"] == pytest.approx(result["tensor_ned"], abs=2e-3 * result["moment"])
    assert (folder / "command" / "fit.png").read_bytes().startswith(b"\x89PNG")
    assert not engine_calls


@pytest.mark.filterwarnings("ignore:the mechanism may be poorly constrained. it may be off")
def test_byron_from_the_files_alone(data, folder):
    (folder / "data").symlink_to(data / "mt-byron-2019")
    run(
        "mt data/waveforms --inventory data/stations --event data/quakes.xml "
        "--model data/gil7.d --out out"
    )
    found = sc.io.read_event("out/solution.xml")
    assert found.tensor.kagan_angle(sc.MomentTensor.from_sdr(233, 66, -6, 1)) < 4
    result = json.loads((folder / "out" / "result.json").read_text())
    assert len(result["stations"]) == 12
    magnitude = obspy.read_events("out/solution.xml")[0].preferred_magnitude()
    below, above = magnitude.mag_errors.lower_uncertainty, magnitude.mag_errors.upper_uncertainty
    assert [magnitude.mag - below, magnitude.mag + above] == pytest.approx(
        result["intervals"]["mw"]
    )
    assert magnitude.mag_errors.confidence_level == 90


@pytest.mark.parametrize(
    ("more", "file"),
    [
        ("--method cut-and-paste --body-band 0.05 0.2 --bootstrap 0", "solution.xml"),
        ("--method subevents --centroid-times -2:4:1", "solution-1.xml"),
        ("--no-reweight --exclude NA.Z,C.T --constraint full", "solution.xml"),
        ("--sdr 40 55 -70 --north-km -3,0,3 --reweight", "solution.xml"),
    ],
)
def test_the_methods_of_mt(folder, more, file):
    recordings.velocity().write("all.mseed")
    recordings.counts()[1].write("stations.xml", "STATIONXML")
    sc.io.write_tensor(recordings.SOURCE, recordings.ORIGIN, "event.xml")
    given = "mt all.mseed --inventory stations.xml --event event.xml --model garhwal --units m/s"
    (folder / "out").mkdir()
    for earlier in "solution-9.xml", "solution-mine.xml", "report.txt":
        (folder / "out" / earlier).write_text("earlier")
    run(f"{given} --depths-km 8,12,16 --duration 0 --out out --overwrite {more}")
    kept = [path.name for path in (folder / "out").iterdir() if path.read_bytes() == b"earlier"]
    assert kept == ["solution-mine.xml"]
    found = sc.io.read_event(f"out/{file}")
    assert found.tensor.kagan_angle(recordings.SOURCE) < 4
    assert found.origin.depth_km == pytest.approx(12, abs=1)


@pytest.mark.filterwarnings("ignore:the best value:seiscore.SeiscoreWarning")
@pytest.mark.parametrize(
    ("more", "status", "codes"),
    [
        ("--depths-km 8,12,16 --strict", 0, []),
        ("--depths-km 12,13,14,16", 0, ["grid-edge"]),
        ("--depths-km 12,13,14,16 --strict", 3, ["grid-edge"]),
    ],
)
def test_concerns_come_last_and_fail_a_strict_run(folder, more, status, codes):
    recordings.velocity().write("all.mseed")
    recordings.counts()[1].write("stations.xml", "STATIONXML")
    sc.io.write_tensor(recordings.SOURCE, recordings.ORIGIN, "event.xml")
    given = "mt all.mseed --inventory stations.xml --event event.xml --model garhwal --units m/s"
    outcome = CliRunner().invoke(main, f"{given} --duration 0 --out out {more}".split())
    assert outcome.exit_code == status
    assert re.findall(r"^Concern \((.*?)\)", outcome.stdout.splitlines()[-1]) == codes
    result = sc.io.read_result("out/result.zip")
    assert list(result.concerns) == codes
    assert (folder / "out" / "report.txt").read_text() == f"{result}\n"


def test_from_a_bank_to_synthetics_and_back_to_the_source(folder):
    run(f"bank build bank {BUILD}")
    rows = [f"{s.code},{s.latitude},{s.longitude}" for s in recordings.STATIONS]
    (folder / "stations.csv").write_text(
        "\n".join(["station,lat,lon", *rows]).replace("\nC,", "\n../C,")
    )
    sc.io.write_tensor(recordings.SOURCE, recordings.ORIGIN, "event.xml")
    run("synth bank --event event.xml --stations stations.csv --components ZNE --out sac")
    assert len(list((folder / "sac").iterdir())) == 12
    assert "exists" in run(
        "synth bank --event event.xml --stations stations.csv --components ZNE --out sac",
        fails=True,
    )
    run(
        "mt sac --units m --event event.xml --model bank --depths-km 10,12 --band 0.03 0.08 "
        "--out solution"
    )
    result = json.loads((folder / "solution" / "result.json").read_text())
    assert len(result["stations"]) == 4
    assert result["planes"][0] == pytest.approx([40, 55, -70], abs=1)


def test_miniseed_for_the_stations_of_an_inventory(folder):
    run(f"bank build bank {BUILD}")
    recordings.counts()[1].write("stations.xml", "STATIONXML")
    run(
        "synth bank --origin 10 179.8 12 --time 2020-01-01 --sdr 40 55 -70 --moment 2e16 "
        "--duration 3 --stations stations.xml --format mseed --out out"
    )
    found = [obspy.read(f"out/XX.NA..LX{c}.mseed")[0] for c in "ZRT"]
    assert found[0].stats.starttime == obspy.UTCDateTime(2020, 1, 1)
    expected = sc.open_bank("bank").synthesize(
        recordings.SOURCE, depth_km=12, distance_km=75, azimuth=200, stf=sc.Triangle(3)
    )
    assert error(np.array(found), expected) < 1e-6
    (folder / "long").write_text("TOOLONG 10.5 179.9")
    assert "does not fit mseed" in run(
        "synth bank --origin 10 179.8 12 --sdr 0 9 9 --moment 1 --stations long "
        "--format mseed --out out",
        fails=True,
    )


def test_the_moment_rate_of_an_event_is_centred_on_its_centroid(folder):
    run(f"bank build bank {BUILD}")
    (folder / "stations").write_text("A 10.6 179.8")
    sc.io.write_tensor(recordings.SOURCE, recordings.ORIGIN, "event.xml")
    for n in 0, 8:
        run(f"synth bank --event event.xml --stations stations --duration {n} --out {n}")
    step, triangle = (obspy.read(f"{n}/A..LXT.sac")[0] for n in (0, 8))
    assert triangle.stats.starttime == recordings.ORIGIN.time - 4
    peaks = [t.stats.starttime + t.times()[np.abs(t.data).argmax()] for t in (step, triangle)]
    assert abs(peaks[1] - peaks[0]) <= 1


@pytest.mark.filterwarnings("ignore:.*not whole kilometres")
def test_looking_after_a_bank(folder):
    run(f"bank build bank {BUILD}")
    assert "2, from 10 to 12 km" in run("bank info bank")
    assert "sound" in run("bank verify bank")
    run("bank export bank --format fk --out fk --name g")
    assert (folder / "fk" / "g_12" / "50.grn.0").exists()
    (folder / "bank" / "z00000-f00032.npy").write_bytes(b"?")
    assert "z00000-f00032.npy" in run("bank verify bank", fails=True)
    run(f"bank build bank {BUILD}")
    assert "sound" in run("bank verify bank")


def test_looking_after_the_cache():
    bank = sc.cached_bank(sc.named_model("garhwal"), 5, 10, dt=1, npts=16)
    assert bank.path.name in run("bank list")
    assert "Dropped 0" in run("bank prune")
    assert "Dropped 1" in run("bank prune --limit-gb 0")
    assert run("bank list").startswith("0 banks")


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("bank info nowhere", "no bank at nowhere"),
        (f"bank build b {BUILD} --model missing", "missing does not exist"),
        (f"bank build b {BUILD} --depths-km 1:x", "neither a number nor"),
        (f"bank build b {BUILD} --distances-km 5", "either --distances-km or --distance-range-km"),
        ("mt w --event e --model garhwal --out o", "e does not exist"),
        ("mt w --event e --model garhwal --out o --count 2", "--count does not apply"),
        ("synth b --origin 0 0 5 --sdr 0 9 9 --stations s --out o", "--sdr and --moment"),
        ("synth b --event e --duration -1 --stations s --out o", "-1 is below 0"),
    ],
)
def test_bad_input_gives_a_message_and_no_traceback(line, message):
    (shown,) = run(line, fails=True).splitlines()
    assert message in shown
