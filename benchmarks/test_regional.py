"""Our defaults beside BayesISOLA's, from raw counts to a deviatoric tensor, on one core.

Only its classes that read local files are used. It gets the band and the depths of its own
workflow, the epicentre that we get, and a window that the records cover.
"""

import BayesISOLA
import numpy as np
import pytest
from BayesISOLA.MT_comps import a2mt

import seiscore as sc
from benchmarks.workloads import cpu_time
from seiscore.inversion.point.defaults import duration
from tests.support import catalogue

pytestmark = pytest.mark.filterwarnings("ignore")


def write_files(folder, stream, inventory, event, model):
    """It wants a file for each channel, and for each station's responses."""
    rows = set()
    for trace in stream.copy().merge(fill_value="interpolate"):
        trace.write(str(folder / f"{trace.id}.mseed"), "MSEED")
        network, code = trace.stats.network, trace.stats.station
        responses = inventory.select(network, code, time=event.origin.time)
        responses.write(str(folder / f"{network}.{code}.xml"), "STATIONXML")
        rows.add(f"{trace.id[:-1]} {responses[0][0].latitude} {responses[0][0].longitude}\n")
    (folder / "stations").write_text("".join(sorted(rows)))
    layers = np.transpose([model.top_km, model.vp, model.vs, model.density, model.qp, model.qs])
    header = f"Crustal model\nnumber of layers\n{len(model)}\nParameters of the layers\ntop"
    np.savetxt(folder / "crust.dat", layers, "%.4f", header=header, comments="")


def run_bayesisola(folder, event, recorded):
    """`recorded` is the time after the origin at which the records end."""
    origin, latest = event.origin, 2 + duration(event.magnitude)
    data = BayesISOLA.load_data(outdir=str(folder / "out"))
    data.set_event_info(
        origin.latitude, origin.longitude, origin.depth_km, event.magnitude, origin.time
    )
    data.set_source_time_function("step")
    data.read_network_coordinates(str(folder / "stations"))
    data.read_crust(folder / "crust.dat")
    data.load_files(dir=str(folder), suffix=".mseed", xml_dir=str(folder))
    data.detect_mouse()
    grid = BayesISOLA.grid(
        data,
        step_z=1000,
        grid_min_depth=1000 * max(0.5 * origin.depth_km, 5),
        grid_max_depth=3000 * origin.depth_km,
        grid_min_time=-2,
        grid_max_time=latest,
        add_rupture_length=False,
    )
    farthest = np.hypot(data.stations[-1]["dist"], 3000 * origin.depth_km)
    slowest = max(farthest / (recorded - 2 * latest - 20), 1000)
    processed = BayesISOLA.process_data(
        data,
        grid,
        velocity_ot_the_slowest_wave=slowest,
        threads=1,
        fmin=0.02,
        fmax=0.05,
        progress=False,
    )
    covariance = BayesISOLA.covariance_matrix(processed)
    if processed.noise:  # there is none if the records start too late
        covariance.covariance_matrix_noise()
    solution = BayesISOLA.resolve_MT(processed, covariance, deviatoric=True)
    return sc.MomentTensor.from_ned(*a2mt(solution.centroid["a"]))


@pytest.mark.parametrize("name", catalogue.RAW)
def test_the_defaults_beside_bayesisola(name, report, data, tmp_path, monkeypatch):
    monkeypatch.setenv("SEISCORE_CACHE", str(tmp_path / "cache"))
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    start = cpu_time()
    stream, inventory, event, model = catalogue.inputs(data, name)
    ours = sc.inversion.automatic_moment_tensor(stream, inventory, event, model).tensor
    our_time = cpu_time() - start

    write_files(tmp_path, stream, inventory, event, model)
    recorded = np.median([trace.stats.endtime - event.origin.time for trace in stream])
    start = cpu_time()
    theirs = run_bayesisola(tmp_path, event, recorded)
    their_time = cpu_time() - start

    mine, other = (catalogue.errors(data, name, tensor) for tensor in (ours, theirs))
    assert mine[0] < 25
    report(
        f"{name}: {mine[0]:.0f}° and Mw {mine[1]:+.2f}, beside BayesISOLA's {other[0]:.0f}° and "
        f"{other[1]:+.2f}, {their_time / our_time:.0f} times as fast ({our_time:.1f} s against "
        f"{their_time:.0f} s)"
    )
