"""Step 4 for regional sources: their synthetics in other earths, inverted in the given one."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from seiscore._checks import Floats
from seiscore._concerns import gathering_concerns
from seiscore.greens.bank import Bank, timebase_of
from seiscore.inversion.core.banks import banks_like
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.ensemble import Ensemble
from seiscore.inversion.point.appraisal import Appraisal
from seiscore.inversion.point.grid import Grid
from seiscore.inversion.point.kernels import PRODUCTS, Kernel
from seiscore.inversion.point.prediction import Prediction, kernels_in
from seiscore.inversion.point.resampling import parabola_between_depths
from seiscore.inversion.point.search import Search, Solutions
from seiscore.inversion.point.uncertainty import Twins
from seiscore.inversion.point.windows import Window
from seiscore.sources.tensor import MomentTensor

_TIMES = 5  # of the centroid, from which each search starts
_FAR_WORSE = 0.25  # in variance reduction
_NEAREST = 4  # the most by which an earth's error is divided

Source = tuple[Grid, float, Floats]  # a grid of its one place, its centroid time, and its tensor


class _Twin(NamedTuple):
    tensor: MomentTensor
    depth_km: float
    fit: float  # the variance reduction


def invert_twins(search: Search, solution: Appraisal, ensemble: Ensemble) -> Twins | None:
    """Under the solution's epicentre, with its weights. The origin's depth has no say.

    Over long paths an earth may shift the waves by whole cycles. If its synthetics are fitted far
    worse than the records were, the true earth is not like it, and one halfway to the given is
    tried instead. An error of size does not show in the fit, so that is scaled back up.
    """
    if not ensemble:
        return None
    tensor, least_fit = solution.tensor, solution.variance_reduction - _FAR_WORSE
    twins, scale = _inverted(search, solution, ensemble), 1
    while ensemble.error and scale < _NEAREST and any(twin.fit < least_fit for twin in twins):
        ensemble, scale = ensemble.halved(), 2 * scale
        for index, nearer in enumerate(_inverted(search, solution, ensemble)):
            if twins[index].fit < least_fit and nearer.tensor.moment:
                size = (nearer.tensor.moment / tensor.moment) ** (scale - 1)
                twins[index] = nearer._replace(tensor=MomentTensor(*size * nearer.tensor.ned))
    twins = [twin for twin in twins if twin.tensor.moment]
    return (
        Twins([x.tensor for x in twins], np.array([x.depth_km for x in twins])) if twins else None
    )


def _inverted(search: Search, solution: Appraisal, ensemble: Ensemble) -> list[_Twin]:
    source = solution.search.grid.at(solution.place), solution.centroid_time, solution.tensor.ned
    data = synthetics_in(ensemble, search.prediction, [source], search.threads)
    depths, epicenter = search.grid.depths_km, solution.place // len(solution.search.grid.depths_km)
    places = epicenter * len(depths) + np.arange(len(depths))
    kernels = [kernel for of_window in search.prediction.kernels for kernel in of_window]
    data = [kernel.waveform.tapered(rows) for kernel, rows in zip(kernels, data, strict=True)]
    energies = search.weights @ [np.sum(rows**2, axis=1) for rows in data]
    with blas_threads_for(PRODUCTS):
        lagged = (kernel.over(search.lags.values, places) for kernel in kernels)
        projections = [each.correlate(rows) for each, rows in zip(lagged, data, strict=True)]
    products, costs = search.products[places], search.costs._replace(places=np.zeros(len(places)))
    starts, twins = _starts(search, solution.tensor), []
    for earth, energy in enumerate(energies):
        products[..., -6:] = np.stack([each[earth] for each in projections], axis=1)
        twin = replace(search, products=products, costs=costs)
        found = twin.settle(starts)
        best = found.take([np.argmax(found.score)])
        (depth,), (tensor,) = parabola_between_depths(twin, best)
        twins.append(_Twin(MomentTensor(*tensor), depth, twin.explained(best)[0] / energy))
    return twins


def synthetics_in(
    ensemble: Ensemble, prediction: Prediction, sources: Sequence[Source], threads: int
) -> list[Floats]:
    """For each waveform, a row of samples from each earth, before any taper."""
    windows, grids = prediction.windows, [grid for grid, _, _ in sources]
    distances = [grid.paths(window.station)[0, 0] for grid in grids for window in windows]
    depths = [grid.depths_km[0] for grid in grids]
    waveforms = [waveform for window in windows for waveform in window.waveforms]
    given_bank = prediction.kernels[0][0].bank
    banks = banks_like(given_bank, waveforms, ensemble.models, depths, distances, threads)
    rows = []
    with gathering_concerns():
        for window in windows:
            spectra = np.stack([_spectra(window, bank, sources) for bank in banks], axis=1)
            for waveform, of_waveform in zip(window.waveforms, spectra, strict=True):
                rows.append(waveform.filtered(timebase_of(banks[0]), of_waveform, waveform.times))
    return rows


def _spectra(window: Window, bank: Bank, sources: Sequence[Source]) -> Floats:
    """Of each waveform. Where P is picked, it comes at that time in every earth."""

    def of_source(kernels: Sequence[Kernel], time: float, tensor: Floats) -> Floats:
        return np.array([tensor @ k.spectra[0] for k in kernels]) * np.exp(-1j * bank.omega * time)

    parts = [of_source(kernels_in(window, bank, grid), *rest) for grid, *rest in sources]  # type: ignore[arg-type]
    return np.asarray(np.sum(parts, axis=0))


def _starts(search: Search, tensor: MomentTensor) -> Solutions:
    """At each depth and a few times: from no shifts, and from those that suit the tensor."""
    times = np.unique(np.linspace(0, len(search.lags.centers) - 1, _TIMES).round().astype(np.int64))
    place, index, is_unshifted = np.indices((len(search.grid.depths_km), len(times), 2)).reshape(
        3, -1
    )
    lags = np.where(is_unshifted, search.lags.centers[times[index]], -1)
    return Solutions(
        place,
        times[index],
        np.tile(tensor.ned, (len(place), 1)),
        np.repeat(lags[:, None], len(search.windows), axis=1),
        np.zeros(len(place)),
    )
