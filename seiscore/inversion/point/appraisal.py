"""Step 4 for one source: what its own waveforms say of it, and how well they hold it."""

from functools import cached_property

import numpy as np

from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore.inversion.core import solvers
from seiscore.inversion.core.fits import StationFit, station_fit
from seiscore.inversion.point.checks import check_mechanism, check_windows_fit, fits_nothing
from seiscore.inversion.point.kernels import unpack
from seiscore.inversion.point.search import Search, Solutions
from seiscore.inversion.point.uncertainty import Uncertainty
from seiscore.inversion.point.windows import waveforms_in
from seiscore.sources.tensor import MomentTensor

_DOUBTFUL_FIT, _MUCH_BETTER = 0.8, 0.1  # in variance reduction


class Appraisal:
    """Of the best solution of a search. It is an error if the records do not determine it."""

    def __init__(self, search: Search, best: Solutions) -> None:
        if not best.explained > 0:
            raise fits_nothing()
        self.search, self.best, self.place = search, best, int(best.place)
        self.tensor, self.lags = MomentTensor(*best.tensors), search.lags.values[best.lags]
        self.waveforms = waveforms_in(search.windows)
        products = search.products[self.place, np.arange(len(search.windows)), best.lags]
        self._normal = unpack(products.sum(axis=0))[0]
        self._basis = basis = search.constraint.basis_at(best.tensors)
        rank = solvers.least_squares(basis @ self._normal @ basis.T, basis[:, 0]).rank
        if rank < len(basis):
            raise InputError(
                f"the records determine only {rank} of the {len(basis)} parts of a "
                f"{search.constraint.name} tensor; add stations or components"
            )

    @property
    def centroid_time(self) -> float:
        return float(self.search.lags.centroid_times[self.best.time])

    @cached_property
    def greens(self) -> list[list[Floats]]:
        """For each waveform of each window, at the solution's place and lags."""
        pairs = zip(self.search.prediction.kernels, self.lags, strict=True)
        return [[kernel.at(self.place, lag) for kernel in kernels] for kernels, lag in pairs]

    @cached_property
    def misfits(self) -> Floats:
        """The sum of the squared residuals of each waveform, without its weight."""
        synthetics = (self.tensor.ned @ greens for window in self.greens for greens in window)
        pairs = zip(self.waveforms, synthetics, strict=True)
        return np.array([np.sum((waveform.data - synthetic) ** 2) for waveform, synthetic in pairs])

    @property
    def weighted_misfit(self) -> float:
        return float(self.misfits @ [waveform.weight for waveform in self.waveforms])

    @property
    def variance_reduction(self) -> float:
        return 1 - self.weighted_misfit / self.search.energy

    @property
    def condition_number(self) -> float:
        return solvers.condition_number(self._basis @ self._normal @ self._basis.T)

    def fits(self) -> list[StationFit]:
        """For each window."""
        shifts = self.lags - self.centroid_time + self.search.prediction.delays[:, self.place]
        return [
            station_fit(window.waveforms, [self.tensor.ned @ each for each in greens], shift)
            for window, greens, shift in zip(self.search.windows, self.greens, shifts, strict=True)
        ]

    def covariance(self) -> Floats:
        """Of the six components, with the misfit taken as noise.

        A change of a shift could do part of what a change of the tensor does. That part of the
        information is taken away: for each window that moves, and for the centroid time.
        """
        search, basis = self.search, self._basis
        information, of_fixed_windows = self._normal.copy(), np.zeros(7)
        for index, max_steps in enumerate(search.max_steps):
            if max_steps:
                information -= _taken_by_shift(self._overlap_with_shift(index))
            else:
                of_fixed_windows += self._overlap_with_shift(index)
        if len(search.lags.centers) > 1:
            information -= _taken_by_shift(of_fixed_windows)
        inverse = solvers.least_squares(basis @ information @ basis.T, basis[:, 0]).unit_covariance
        data = sum(waveform.independent_samples for waveform in self.waveforms)
        freedom = max(data - len(basis) - len(search.windows), 1)
        return np.asarray(self.weighted_misfit / freedom * basis.T @ inverse @ basis)

    def _overlap_with_shift(self, index: int) -> Floats:
        """The products of a window's change with time: with its Green's functions, and itself."""
        search, overlap = self.search, np.zeros(7)
        later = self.lags[index] + search.lags.step / 16
        kernels, weights = search.prediction.kernels[index], search.windows[index].weights
        for kernel, greens, weight in zip(kernels, self.greens[index], weights, strict=True):
            slope = self.tensor.ned @ (kernel.at(self.place, later) - greens)
            overlap += weight * np.vstack([greens, slope]) @ slope
        return overlap

    def check(self, uncertainty: Uncertainty | None, searched_axes: int) -> None:
        """Raise the concerns about its mechanism, its timing and its fit."""
        if len(self._basis) > 1:
            check_mechanism(self.tensor, self.waveforms, self.condition_number, uncertainty)
        self._check_timing()
        parameters = len(self._basis) + searched_axes
        check_windows_fit(self.search.windows, self.variance_reduction, parameters)

    def _check_timing(self) -> None:
        """Half a period off, a reversed mechanism fits fairly well."""
        search = self.search
        if self.variance_reduction < _DOUBTFUL_FIT:
            period = max(2 / sum(waveform.group.band) for waveform in self.waveforms)
            lags = np.median(self.lags) + period * np.linspace(-1, 1, 49)
            lag, explained = search.best_common_lag(self.place, lags)
            if explained > self.best.explained + _MUCH_BETTER * search.energy:
                concern(
                    "timing",
                    f"the fit is much better with the source {lag:+.3g} s after the origin, so "
                    "this mechanism may be wrong; check the origin time, or search centroid times",
                )
                return
        earliest = search.lags.centers[0] - search.max_steps
        latest = search.lags.centers[-1] + search.max_steps
        at_limit = (self.best.lags == earliest) | (self.best.lags == latest)
        at_limit &= search.max_steps > 0
        if at_limit.mean() > 0.5:
            concern(
                "timing",
                f"{at_limit.sum()} of the {len(at_limit)} shifts are at their limit; check the "
                "origin time and the model",
            )


def _taken_by_shift(overlap: Floats) -> Floats:
    return np.outer(overlap[:6], overlap[:6]) / (overlap[6] or 1)
