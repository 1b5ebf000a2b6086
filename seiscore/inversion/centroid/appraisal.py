"""What a solution's own waveforms say of it: the fits, the covariance, and how well it is held."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, warn
from seiscore.earth.geodesy import azimuthal_gap
from seiscore.inversion.centroid.bootstrap import FEWEST_STATIONS, Uncertainty
from seiscore.inversion.centroid.kernels import unpack
from seiscore.inversion.centroid.search import Search, Solutions
from seiscore.inversion.fits import StationFit, station_fit
from seiscore.inversion.solvers import least_squares
from seiscore.sources.tensor import MomentTensor

_WORST_CONDITION, WIDEST_GAP, _WIDEST_ANGLE = 10, 270, 35
_DOUBTFUL_FIT, _MUCH_BETTER = 0.8, 0.1  # in variance reduction


class Appraisal:
    def __init__(self, search: Search, best: Solutions) -> None:
        self._search, self._best = search, best
        self.lags = search.lags.values[best.lags]
        own = search.products[best.place, np.arange(len(search.windows)), best.lags]
        self._normal = unpack(own.sum(axis=0))[0]
        if not best.explained > 0:
            raise InputError(
                "no tensor of this kind fits the records at all; is its sign reversed?"
            )
        self._basis = basis = search.constraint.basis_at(best.tensors)
        if (rank := least_squares(basis @ self._normal @ basis.T, basis[:, 0]).rank) < len(basis):
            raise InputError(
                f"the records determine only {rank} of the {len(basis)} parts of a "
                f"{search.constraint.name} tensor; add stations or components"
            )
        self.tensor = MomentTensor(*best.tensors)

    @cached_property
    def kernels(self) -> list[list[Floats]]:
        pairs = zip(self._search.windows, self.lags, strict=True)
        return [[k.at(int(self._best.place), lag) for k in window.kernels] for window, lag in pairs]

    @cached_property
    def misfits(self) -> list[Floats]:
        """Of each record of each window, weighted."""
        return [
            window.weights
            * [
                np.sum((k.data - self.tensor.ned @ g) ** 2)
                for k, g in zip(window.kernels, own, strict=True)
            ]
            for window, own in zip(self._search.windows, self.kernels, strict=True)
        ]

    @property
    def variance_reduction(self) -> float:
        return float(1 - np.concatenate(self.misfits).sum() / self._search.energy)

    @property
    def condition_number(self) -> float:
        values = np.linalg.eigvalsh(self._basis @ self._normal @ self._basis.T)
        return float(np.sqrt(values[-1] / values[0]))

    @property
    def azimuthal_gap(self) -> float:
        return azimuthal_gap([window.kernels[0].record.azimuth for window in self._search.windows])

    def fits(self, quantities: Sequence[str], shifts: Floats) -> list[StationFit]:
        """For each window."""
        return [
            station_fit(
                [replace(k.record, data=_checks.frozen(k.data)) for k in window.kernels],
                [self.tensor.ned @ kernel for kernel in own],
                quantity,
                window.weights,
                shift,
            )
            for window, own, quantity, shift in zip(
                self._search.windows, self.kernels, quantities, shifts, strict=True
            )
        ]

    def covariance(self, independent: float) -> Floats:
        """With the misfit taken as noise, of which this share of the samples is independent."""
        windows, step, place = self._search.windows, self._search.lags.step, int(self._best.place)
        samples = sum(len(kernel.data) for window in windows for kernel in window.kernels)
        freedom = independent * samples - len(self._basis) - len(windows)
        information, together = self._normal.copy(), np.zeros(7)
        # A change of a shift could do part of what the tensor does, and that part tells nothing.
        for window, own, lag, reach in zip(
            windows, self.kernels, self.lags, self._search.reach, strict=True
        ):
            overlap = np.zeros(7)
            for kernel, greens, weight in zip(window.kernels, own, window.weights, strict=True):
                slope = self.tensor.ned @ (kernel.at(place, lag + step / 16) - greens)
                overlap += weight * np.vstack([greens, slope]) @ slope
            if reach:
                information -= np.outer(overlap[:6], overlap[:6]) / (overlap[6] or 1)
            else:
                together += overlap
        if len(self._search.lags.centres) > 1:
            information -= np.outer(together[:6], together[:6]) / (together[6] or 1)
        basis = self._basis
        inverse = least_squares(basis @ information @ basis.T, basis[:, 0]).unit_covariance
        return np.asarray(
            np.concatenate(self.misfits).sum() / max(freedom, 1) * basis.T @ inverse @ basis
        )

    def warn_if_loose(self, uncertainty: Uncertainty | None) -> None:
        if len(self._basis) > 1:
            stations = len({window.kernels[0].record.station for window in self._search.windows})
            warn_if_loose(
                self.tensor, self.condition_number, self.azimuthal_gap, stations, uncertainty
            )

    def warn_if_mistimed(self, period: float) -> None:
        """Half a period off, a reversed mechanism fits fairly well."""
        search, centres = self._search, self._search.lags.centres
        ends = centres[0] - search.reach, centres[-1] + search.reach
        held = (search.reach > 0) & ((self._best.lags == ends[0]) | (self._best.lags == ends[1]))
        if self.variance_reduction < _DOUBTFUL_FIT:
            lags = np.median(self.lags) + period * np.linspace(-1, 1, 49)
            lag, explained = search.best_common_lag(int(self._best.place), lags)
            if explained > self._best.explained + _MUCH_BETTER * search.energy:
                warn(
                    f"the fit is much better with the source {lag:+.3g} s after the origin, so "
                    "this mechanism may be wrong; check the origin time, or search centroid times"
                )
                return
        if held.mean() > 0.5:
            warn(
                f"{held.sum()} of the {len(held)} shifts are at their limit; check the origin time "
                "and the model"
            )


def warn_if_loose(
    tensor: MomentTensor,
    condition: float,
    gap: float,
    stations: int,
    uncertainty: Uncertainty | None,
) -> None:
    angle = uncertainty.kagan_angle if uncertainty and tensor.shares.isotropic < 0.9 else 0
    checks = {
        f"the condition number is {condition:.0f}": condition > _WORST_CONDITION,
        f"the azimuthal gap is {gap:.0f}°": gap > WIDEST_GAP,
        "there are too few stations for a bootstrap": stations < FEWEST_STATIONS,
        f"the bootstrap turns it by up to {angle:.0f}°": angle > _WIDEST_ANGLE,
    }
    if reasons := [reason for reason, holds in checks.items() if holds]:
        warn(f"the mechanism may be poorly constrained: {', and '.join(reasons)}")
