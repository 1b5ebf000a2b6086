import numpy as np

import seiscore as sc
from benchmarks.workloads import GARHWAL, median_times
from tests.support.picks import miss_km, network, picks_of, source


def test_a_thousand_events(report):
    random, stations, found = np.random.default_rng(0), network(10), []
    truths = [source(*row) for row in random.uniform([-40, -40, 0], [40, 40, 30], (1000, 3))]
    events = [picks_of(truth, GARHWAL, stations, random.normal(0, 0.1, 20)) for truth in truths]

    def job():
        found[:] = [sc.inversion.locate(picks, GARHWAL, stations) for picks in events]

    (seconds,) = median_times([job], rounds=3)
    misses = [np.linalg.norm(miss_km(r.origin, t)) for r, t in zip(found, truths, strict=True)]
    assert np.median(misses) < 1.5
    report(
        f"1000 events of 20 picks, one call each: {seconds:.2f} s of CPU, "
        f"with a median error of {np.median(misses):.2f} km"
    )
