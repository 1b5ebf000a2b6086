"""The standard jobs, and the clock that times them."""

import resource
from typing import NamedTuple

import numpy as np

import seiscore as sc

GARHWAL = sc.named_model("garhwal")
SOURCE = sc.MomentTensor.from_sdr(317, 14, 115, 1.5e19)


def _gradient():
    x = np.linspace(0, 1, 30)
    vp, density, qp = 4 + 3 * x**0.6, 2.3 + 0.7 * x, 200 + 800 * x
    vs = vp / 1.75
    vp[-1], vs[-1], density[-1] = 8.1, 4.6, 3.35
    return sc.LayeredModel(np.full(30, 1.5), vp, vs, density, qp, qp / 2)


class Workload(NamedTuple):
    model: sc.LayeredModel
    depths: np.ndarray
    distances: np.ndarray
    npts: int
    dt: float
    quantity: str = "displacement"

    def bank(self, threads=1):
        settings = {"gradients": True} if self.quantity == "strain" else {}
        return sc.compute_greens(*self[:3], dt=self.dt, npts=self.npts, threads=threads, **settings)

    def run(self):
        """From the model to one seismogram at every node, on one thread."""
        place = {"depth_km": self.depths[:, None], "distance_km": self.distances, "azimuth": 30}
        return self.bank().synthesize(SOURCE, **place, quantity=self.quantity)


_REGIONAL = np.array([21.78, 219.38, 281.58, 348.52, 529.42, 576.74, 612.92, 619.17, 634.34])
WORKLOADS = {
    "single": Workload(GARHWAL, np.array([12.0]), np.array([50.0]), 2048, 0.05),
    "stack": Workload(_gradient(), np.array([10.0]), np.arange(20.0, 201, 20), 1024, 0.125),
    "regional": Workload(GARHWAL, np.arange(3.0, 61, 3), _REGIONAL, 1024, 0.5),
    "fault": Workload(GARHWAL, 7 + 0.375 * np.arange(24), 0.5 * np.arange(1, 201), 512, 0.2),
}


def cpu_time():
    """Of this process and of the programs that it has run."""
    usages = map(resource.getrusage, (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    return sum(usage.ru_utime + usage.ru_stime for usage in usages)


def median_times(jobs, rounds, clock=cpu_time):
    """The jobs take turns, so that a busy machine slows them alike."""

    def timed(job):
        start = clock()
        job()
        return clock() - start

    return np.median([[timed(job) for job in jobs] for _ in range(rounds)], axis=0)
