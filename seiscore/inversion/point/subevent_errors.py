"""Step 4 for subevents: the errors of their sum, from other earths and from fewer stations."""

import numpy as np

from seiscore.inversion.core.ensemble import Ensemble
from seiscore.inversion.core.estimates import Budget
from seiscore.inversion.core.jackknife import groups_of
from seiscore.inversion.point.deconvolution import Deconvolution, Sources
from seiscore.inversion.point.grid import Grid
from seiscore.inversion.point.other_earths import synthetics_in
from seiscore.inversion.point.prediction import Prediction
from seiscore.inversion.point.uncertainty import Twins
from seiscore.sources.tensor import MomentTensor


def error_budget(
    deconvolution: Deconvolution,
    best: Sources,
    prediction: Prediction,
    ensemble: Ensemble,
    threads: int,
) -> Budget:
    grid, times = prediction.grid, prediction.lags.centroid_times
    groups = groups_of([waveform.station.id for waveform in deconvolution.waveforms])
    if not (ensemble and groups):
        return {}
    pairs = zip(best.nodes, best.tensors, strict=True)
    sources = [(grid.at(place), times[time], tensor) for (place, time), tensor in pairs]
    data = synthetics_in(ensemble, prediction, sources, threads)
    solution = _sum_of(best, grid)

    def errors(others: list[Sources]) -> dict[str, float]:
        tensors, depths = zip(*(_sum_of(x, grid) for x in others if x.tensors.any()), strict=True)
        return Twins(tensors, np.array(depths)).errors(*solution)

    earth = errors([deconvolution.of_samples(rows, best.nodes) for rows in zip(*data, strict=True)])
    of_one_group = errors([deconvolution.without(group, best.nodes) for group in groups])
    stations = {name: x * (len(groups) - 1) ** 0.5 for name, x in of_one_group.items()}
    if len(grid.depths_km) < 3:
        del stations["depth_km"]
    else:  # the truth lies anywhere between the nodes
        step = np.interp(solution[1], grid.depths_km, np.gradient(grid.depths_km))
        stations["depth_km"] = float(np.hypot(stations["depth_km"], step / np.sqrt(12)))
    return {name: {"stations": error, "earth": earth[name]} for name, error in stations.items()}


def _sum_of(sources: Sources, grid: Grid) -> tuple[MomentTensor, float]:
    """The whole tensor, and the mean depth."""
    depths = [grid.at(place).depths_km[0] for place, _ in sources.nodes]
    moments = [MomentTensor(*tensor).moment for tensor in sources.tensors]
    return MomentTensor(*sources.tensors.sum(axis=0)), float(np.average(depths, weights=moments))
