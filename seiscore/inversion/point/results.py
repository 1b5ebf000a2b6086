"""The results of the regional point-source methods."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._reports import attributes
from seiscore.earth.places import Origin
from seiscore.inversion.core.estimates import Estimate, normal, size_from_mw, total_error
from seiscore.inversion.core.fits import StationFit, station_table
from seiscore.inversion.core.result import Result, indented
from seiscore.inversion.point.search import Search, Solutions
from seiscore.inversion.point.uncertainty import Uncertainty, mw_error, point_estimates
from seiscore.sources.tensor import (
    MomentTensor,
    Plane,
    has_axes,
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


def depth_scan(search: Search, found: Solutions) -> tuple[DepthFit, ...]:
    depths = search.grid.depths_km
    best = found.take(found.best_of(found.place % len(depths)))
    rows = zip(depths.tolist(), best.tensors, search.explained(best) / search.energy, strict=True)
    return tuple(DepthFit(depth, MomentTensor(*ned), float(fit)) for depth, ned, fit in rows)


def depth_choice(depths: tuple[DepthFit, ...], depth_km: float) -> dict[str, str]:
    """Why the solution is not at the depth of the best fit, if it is not."""
    nearest = min(depths, key=lambda fit: abs(fit.depth_km - depth_km))
    best = max(depths, key=lambda fit: fit.variance_reduction)
    if (gain := best.variance_reduction - nearest.variance_reduction) < 2e-3:
        return {}
    return {
        "depth_km": f"{depth_km:g} km, as the origin's depth and the shifts make likelier. At "
        f"{best.depth_km:g} km the variance reduction is {gain:.3f} higher"
    }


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


def grid_fit(search: Search, found: Solutions) -> GridFit:
    grid, energy = search.grid, search.energy
    best = found.take(found.best_of(found.place * len(grid.centroid_times) + found.time))
    explained = np.clip(search.explained(best), 0, energy)
    samples = sum(each.weight * len(each.data) for each in search.waveforms)
    _, clvd, double_couple = tensor_shares(best.tensors).T

    def on_grid(values: Floats) -> Floats:
        return _checks.frozen(values.reshape(grid.shape + values.shape[1:]))

    return GridFit(
        north_km=grid.north_km,
        east_km=grid.east_km,
        depths_km=grid.depths_km,
        centroid_times=_checks.frozen(search.lags.centroid_times.round(9)),
        correlation=on_grid(np.sqrt(explained / energy)),
        rms=on_grid(np.sqrt((energy - explained) / samples)),
        tensors=on_grid(best.tensors),
        double_couple=on_grid(double_couple),
        clvd=on_grid(clvd),
    )


@dataclass(frozen=True, eq=False, repr=False)
class TensorResult(Result):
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

    def _estimates(self) -> dict[str, Estimate]:
        return point_estimates(self.tensor, self.depth_km, self.uncertainty)

    def _entries(self) -> dict[str, Any]:
        return {
            **_entries_at_depth(self),
            **attributes(self, "centroid_time", "centroid", "uncertainty"),
            **attributes(self, "condition_number", "azimuthal_gap", "origin"),
            "depths": [_entries_at_depth(fit) for fit in self.depths],
        }


def summary_lines(result: TensorResult, details: list[str]) -> list[str]:
    """The lines of the report between its title and its tables."""
    lines = [
        f"Mw {result.mw:.2f}, M0 {result.tensor.moment:.3g} N·m, depth {result.depth_km:.4g} km",
        f"strike/dip/rake {mechanism_text(result.tensor)}",
        *details,
        f"variance reduction {result.variance_reduction:.3f}, condition number "
        f"{result.condition_number:.1f}, azimuthal gap {result.azimuthal_gap:.0f}°",
    ]
    if result.uncertainty:
        lines.append(str(result.uncertainty))
    return [*indented(lines), ""]


@dataclass(frozen=True, eq=False, repr=False)
class MomentTensorResult(TensorResult):
    """What :func:`moment_tensor` returns. It prints as a report."""

    covariance: Floats
    """Of ``tensor.ned``, in (N·m)². From the bootstrap and the other earths.

    With ``earth_error=0`` it is that of least squares at the solution's depth.
    """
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
        """The standard error of Mw. With ``earth_error=0``, that from :attr:`covariance`."""
        if self.error_budget:
            return total_error(self.error_budget["mw"])
        return mw_error(self.tensor, self.covariance)

    def _estimates(self) -> dict[str, Estimate]:
        estimates = super()._estimates()
        if not self.uncertainty:
            estimates |= size_from_mw(normal(self.mw, self.mw_error), self.moment)
        return estimates

    def _entries(self) -> dict[str, Any]:
        names = "mw_error", "covariance", "constraint", "band", "quantity", "stations"
        return super()._entries() | attributes(self, *names)

    def _report(self) -> list[str]:
        shares, centroid = self.tensor.shares, self.centroid
        details = [
            f"double couple {shares.double_couple:.0%}, CLVD {shares.clvd:.0%}, "
            f"isotropic {shares.isotropic:.0%}",
            f"centroid {centroid.latitude:.4f}, {centroid.longitude:.4f}, "
            f"{self.centroid_time:+g} s",
        ]
        title = f"Moment tensor ({self.constraint}), {self.band[0]:g} to {self.band[1]:g} Hz"
        return [title, *summary_lines(self, details), *station_table(self.stations)]


@dataclass(frozen=True, eq=False, repr=False)
class CutAndPasteResult(TensorResult):
    """What :func:`cut_and_paste` returns. It prints as a report."""

    windows: dict[str, tuple[StationFit, ...]]
    """The fits of ``"body"``, ``"rayleigh"`` and ``"love"`` waves."""
    bands: dict[str, tuple[float, float]]
    """The corners of the filter in Hz for each of those."""

    def _entries(self) -> dict[str, Any]:
        return super()._entries() | attributes(self, "bands", "windows")

    def _report(self) -> list[str]:
        lines = ["Double couple by cut and paste", *summary_lines(self, [])]
        for wave, fits in self.windows.items():
            low, high = self.bands[wave]
            lines += [f"{wave.capitalize()} waves, {low:g} to {high:g} Hz", *station_table(fits)]
        return lines


def tensor_entries(tensor: MomentTensor) -> dict[str, Any]:
    """In types that JSON can hold."""
    if not tensor.moment:  # a fixed mechanism can fit nothing at some depths
        return {"moment": 0.0}
    return {
        "planes": [list(plane) for plane in tensor.planes] if has_axes(tensor) else None,
        "mw": tensor.mw,
        "moment": tensor.moment,
        "tensor_ned": tensor.ned.tolist(),
        "shares": tensor.shares._asdict(),
    }


def _entries_at_depth(fit: DepthFit | TensorResult) -> dict[str, Any]:
    return attributes(fit, "depth_km", "variance_reduction") | tensor_entries(fit.tensor)
