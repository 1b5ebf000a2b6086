import numpy as np
import pytest

import seiscore as sc
from benchmarks.workloads import median_times
from seiscore.inversion.point.search import Search, mechanisms
from tests.support import regional
from tests.support.common import run_example

pytestmark = pytest.mark.filterwarnings("ignore::seiscore.SeiscoreWarning")


def test_the_mechanism_search_beside_numpy(report, data, tmp_path, monkeypatch):
    """On the windows of Mt Carmel, on one thread. NumPy is given the shifted Green's functions."""
    searches, run = [], Search.run
    monkeypatch.setattr(Search, "run", lambda s, *step: searches.append(s) or run(s, *step))
    monkeypatch.setenv("OMP_NUM_THREADS", "1")
    run_example("mtcarmel_cut_and_paste", data / "cap-mtcarmel-2008", tmp_path)
    search, tensors = searches[0], mechanisms(10)
    windows, few = regional.lagged_greens(search, 2), tensors[::40]
    jobs = (
        lambda: search.try_mechanisms(2, tensors),
        lambda: regional.misfits_by_synthesis(windows, few),
    )
    ours, theirs = median_times(jobs, 5) / [len(tensors), len(few)]
    difference = np.abs((search.energy - jobs[0]()[0][::40]) / jobs[1]() - 1).max()
    assert difference < 1e-3
    report(
        f"a mechanism: {theirs / ours:.0f} times as fast as its waveforms in NumPy "
        f"({1e6 * ours:.1f} µs against {1e6 * theirs:.0f}), with misfits within {difference:.0e}"
    )


def test_byron_beside_its_responses(report, data):
    folder = data / "mt-byron-2019"
    stream, inventory = (
        sc.io.read_waveforms(folder / "waveforms"),
        sc.io.read_inventory(folder / "stations"),
    )
    origin, model = sc.io.read_event(folder / "quakes.xml").origin, sc.read_model(folder / "gil7.d")
    records = sc.records.prepare(stream, inventory, origin, band=(0.02, 0.05), dt=1, min_snr=0)

    def invert():
        times = np.linspace(-4, 4, 41)
        return sc.inversion.moment_tensor(
            records, model, range(2, 41, 2), centroid_times=times, threads=1
        )

    def remove_responses():
        stream.copy().remove_response(inventory, output="DISP", pre_filt=(0.004, 0.007, 10, 20))

    assert len(invert().uncertainty.tensors) == 200
    ours, theirs = median_times([invert, remove_responses], 5)
    report(
        f"Byron, 20 depths × 41 times × 200 samples: {ours / theirs:.2f} of the time that ObsPy "
        f"takes to remove the responses ({ours:.2f} s against {theirs:.2f} s)"
    )
