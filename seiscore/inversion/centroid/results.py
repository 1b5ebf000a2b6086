"""The results of the regional point-source methods."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._reports import attributes, caveats
from seiscore.earth.places import Origin
from seiscore.inversion.centroid.bootstrap import Uncertainty
from seiscore.inversion.centroid.grid import Grid
from seiscore.inversion.centroid.search import Search, Solutions
from seiscore.inversion.fits import StationFit, station_table
from seiscore.inversion.summaries import tensor_dict
from seiscore.sources.tensor import (
    MOMENT_WEIGHTS,
    MomentTensor,
    Plane,
    magnitude_error,
    mechanism_text,
    tensor_shares,
)


@dataclass(frozen=True)
class DepthFit:
    """The best tensor at one depth."""

    depth_km: float
    """The depth that was tried."""
    tensor: MomentTensor
    """The best tensor there."""
    variance_reduction: float
    """Of the weighted records, as a fraction."""


def depth_scan(search: Search, grid: Grid, found: Solutions) -> tuple[DepthFit, ...]:
    best = found.take(found.best_of(found.place % len(grid.depths_km)))
    rows = zip(grid.depths_km.tolist(), best.tensors, best.explained / search.energy, strict=True)
    return tuple(DepthFit(depth, MomentTensor(*m), float(fit)) for depth, m, fit in rows)


@dataclass(frozen=True, eq=False)
class GridFit:
    """The solution at every node. Its arrays have the shape (north, east, depths, times)."""

    north_km: Floats
    """The offsets from the epicentre that were tried."""
    east_km: Floats
    """As :attr:`north_km`."""
    depths_km: Floats
    """The depths that were tried."""
    centroid_times: Floats
    """Those that were tried, in s after the origin."""
    correlation: Floats
    """Of the weighted data and synthetics. Its square is the variance reduction."""
    rms: Floats
    """Of the misfit, in the records' units, with weights that average 1."""
    tensors: Floats
    """In N·m, with a last axis like ``MomentTensor.ned``."""
    double_couple: Floats
    """The share of each tensor, as a fraction."""
    clvd: Floats
    """The share of each tensor, as a fraction."""

    @classmethod
    def _from(cls, search: Search, grid: Grid, found: Solutions) -> Self:
        best = found.take(found.best_of(found.place * grid.shape[-1] + found.time))
        explained, energy = np.clip(best.explained, 0, search.energy), search.energy
        samples = sum(w.weights @ [len(k.data) for k in w.kernels] for w in search.windows)
        _, clvd, double_couple = tensor_shares(best.tensors).T
        fits = np.sqrt(explained / energy), np.sqrt((energy - explained) / samples)
        columns = (*fits, best.tensors, double_couple, clvd)
        arrays = (_checks.frozen(x.reshape(grid.shape + x.shape[1:])) for x in columns)
        times = _checks.frozen(search.lags.values[search.lags.centres].round(9))
        axes = grid.axes | {"centroid_times": times}
        return cls(*axes.values(), *arrays)


@dataclass(frozen=True, eq=False, repr=False)
class TensorResult:
    """What every method that finds one tensor reports."""

    tensor: MomentTensor
    """The solution."""
    centroid: Origin
    """Its place and its mean time."""
    variance_reduction: float
    """Of the weighted records, as a fraction."""
    uncertainty: Uncertainty | None
    """``None`` with no bootstrap, or with fewer than three stations."""
    condition_number: float
    """The ratio of the largest to the smallest singular value of the weighted Green's functions."""
    azimuthal_gap: float
    """The widest angle in degrees between the stations that are used."""
    depths: tuple[DepthFit, ...]
    """The best tensor and its fit at each depth that was tried."""
    left_out: dict[str, str]
    """The reason for each channel that is not used, by SEED id."""
    flagged: dict[str, str]
    """What is doubtful about each channel that is used all the same."""
    origin: Origin
    """The origin with which the data were prepared."""

    @property
    def depth_km(self) -> float:
        """Of the centroid."""
        return self.centroid.depth_km

    @property
    def centroid_time(self) -> float:
        """The mean time of the moment rate, in s after the origin."""
        return float(self.centroid.time - self.origin.time)

    @property
    def moment(self) -> float:
        """The seismic moment in N·m."""
        return self.tensor.moment

    @property
    def mw(self) -> float:
        """The moment magnitude."""
        return self.tensor.mw

    @property
    def planes(self) -> tuple[Plane, Plane]:
        """The nodal planes, the one of smaller strike first."""
        return self.tensor.planes

    def to_dict(self) -> dict[str, Any]:
        """Everything but the waveforms and the grid, in types that JSON can hold."""
        return {
            **_summary(self),
            **attributes(self, "centroid_time", "centroid", "uncertainty"),
            **attributes(self, "condition_number", "azimuthal_gap", "origin"),
            "depths": [_summary(fit) for fit in self.depths],
            **attributes(self, "left_out", "flagged"),
        }

    def _report(self, title: str, details: Sequence[str], tables: Sequence[str]) -> str:
        lines = [
            f"Mw {self.mw:.2f}, M0 {self.tensor.moment:.3g} N·m, depth {self.depth_km:.4g} km",
            f"strike/dip/rake {mechanism_text(self.tensor)}",
            *details,
            f"variance reduction {self.variance_reduction:.3f}, condition number "
            f"{self.condition_number:.1f}, azimuthal gap {self.azimuthal_gap:.0f}°",
            *([str(self.uncertainty)] if self.uncertainty else []),
        ]
        notes = caveats(self.left_out, self.flagged)
        return "\n".join([title, *(f"  {line}" for line in lines), "", *tables, *notes])


@dataclass(frozen=True, eq=False, repr=False)
class MomentTensorResult(TensorResult):
    """What :func:`moment_tensor` returns. It prints as a report."""

    covariance: Floats
    """Of ``tensor.ned``, in (N·m)². It allows for the shifts, but not for depth or model."""
    stations: tuple[StationFit, ...]
    """How each is fitted."""
    grid: GridFit
    """The solution at every node of the search."""
    constraint: str
    """``"full"``, ``"deviatoric"``, ``"double-couple"``, or ``"fixed"`` for a given mechanism."""
    band: tuple[float, float]
    """The corners of the records' filter in Hz."""
    quantity: str
    """``"displacement"``, ``"velocity"`` or ``"acceleration"``."""

    @property
    def mw_error(self) -> float:
        """The standard error of Mw that :attr:`covariance` implies."""
        slope = self.tensor.ned * MOMENT_WEIGHTS / self.tensor.moment**2  # of ln M0
        return magnitude_error(np.sqrt(abs(slope @ self.covariance @ slope)))

    def to_dict(self) -> dict[str, Any]:
        """Everything but the waveforms and the grid, in types that JSON can hold."""
        names = "mw_error", "covariance", "constraint", "band", "quantity", "stations"
        return super().to_dict() | attributes(self, *names)

    def __repr__(self) -> str:
        shares, centroid = self.tensor.shares, self.centroid
        details = [
            f"double couple {shares.double_couple:.0%}, CLVD {shares.clvd:.0%}, "
            f"isotropic {shares.isotropic:.0%}",
            f"centroid {centroid.latitude:.4f}, {centroid.longitude:.4f}, "
            f"{self.centroid_time:+g} s",
        ]
        title = f"Moment tensor ({self.constraint}), {self.band[0]:g} to {self.band[1]:g} Hz"
        return self._report(title, details, station_table(self.stations))


@dataclass(frozen=True, eq=False, repr=False)
class CutAndPasteResult(TensorResult):
    """What :func:`cut_and_paste` returns. It prints as a report."""

    windows: dict[str, tuple[StationFit, ...]]
    """The fits of ``"body"``, ``"rayleigh"`` and ``"love"`` waves."""
    bands: dict[str, tuple[float, float]]
    """The corners of the filter in Hz for each of those."""

    def to_dict(self) -> dict[str, Any]:
        """Everything but the waveforms, in types that JSON can hold."""
        return super().to_dict() | attributes(self, "bands", "windows")

    def __repr__(self) -> str:
        tables = []
        for name, own in self.windows.items():
            low, high = self.bands[name]
            tables += [f"{name.capitalize()} waves, {low:g} to {high:g} Hz", *station_table(own)]
        return self._report("Double couple by cut and paste", [], tables)


def _summary(fit: DepthFit | TensorResult) -> dict[str, Any]:
    fitted = {"variance_reduction": fit.variance_reduction}
    return {"depth_km": fit.depth_km, **fitted, **tensor_dict(fit.tensor)}
