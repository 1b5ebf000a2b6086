"""Several point sources, by iterative deconvolution."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._errors import InputError, warn
from seiscore.earth.geodesy import azimuthal_gap
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Origin
from seiscore.greens.bank import Bank
from seiscore.inversion.centroid.appraisal import WIDEST_GAP
from seiscore.inversion.centroid.constraints import as_constraint
from seiscore.inversion.centroid.deconvolution import Deconvolution
from seiscore.inversion.centroid.grid import Grid
from seiscore.inversion.centroid.results import tensor_dict
from seiscore.inversion.centroid.setting import whole_records
from seiscore.inversion.fits import StationFit, origin_dict, station_fit, station_table
from seiscore.inversion.solvers import blas_threads_for
from seiscore.records.prepared import Records, remarks
from seiscore.sources.point import PointSource
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import TimeFunction

_MOST = 20
_CANCELLING = 0.25


@dataclass(frozen=True, eq=False, repr=False)
class SubeventsResult:
    """What :func:`subevents` returns. It prints as a report."""

    sources: tuple[PointSource, ...]
    """In order of time. ``bank.seismograms`` takes them."""
    gains: tuple[float, ...]
    """The variance reduction that the first source gave, that a second added, and so on."""
    variance_reduction: float
    stations: tuple[StationFit, ...]
    left_out: dict[str, str]
    flagged: dict[str, str]
    origin: Origin

    @property
    def tensor(self) -> MomentTensor:
        """The sum."""
        return MomentTensor(*np.sum([source.tensor.ned for source in self.sources], axis=0))

    @property
    def centroid_times(self) -> tuple[float, ...]:
        """In s after the origin. A source's own origin has the time at which it starts."""
        return tuple(
            s.origin.time - self.origin.time + (s.stf._centroid if s.stf else 0)
            for s in self.sources
        )

    @property
    def centroids(self) -> tuple[Origin, ...]:
        pairs = zip(self.sources, self.centroid_times, strict=True)
        return tuple(replace(s.origin, time=self.origin.time + time) for s, time in pairs)

    @property
    def mw(self) -> float:
        return self.tensor.mw

    def to_dict(self) -> dict[str, Any]:
        """Everything but the waveforms, in types that JSON can hold."""
        return {
            **tensor_dict(self.tensor),
            "variance_reduction": self.variance_reduction,
            "gains": list(self.gains),
            "sources": [
                {
                    **tensor_dict(source.tensor),
                    "centroid": origin_dict(centroid),
                    "centroid_time": centroid.time - self.origin.time,
                }
                for source, centroid in zip(self.sources, self.centroids, strict=True)
            ],
            "origin": origin_dict(self.origin),
            "stations": [station.to_dict() for station in self.stations],
            "left_out": dict(self.left_out),
            "flagged": dict(self.flagged),
        }

    def __repr__(self) -> str:
        lines = [
            f"{len(self.sources)} subevents, Mw {self.mw:.2f} in all",
            *(
                f"  {time:+6.1f} s, {s.origin.latitude:.3f}, "
                f"{s.origin.longitude:.3f}, {s.origin.depth_km:g} km: Mw {s.tensor.mw:.2f}, "
                f"{s.tensor._mechanism}"
                for s, time in zip(self.sources, self.centroid_times, strict=True)
            ),
            f"  variance reduction {self.variance_reduction:.3f} = "
            + " + ".join(f"{gain:.3f}" for gain in self.gains),
            "",
            *station_table(self.stations),
        ]
        return "\n".join(
            lines + remarks("Left out", self.left_out) + remarks("Flagged", self.flagged)
        )


def subevents(
    records: Records,
    earth: LayeredModel | Bank,
    depths_km: ArrayLike | None = None,
    *,
    centroid_times: ArrayLike,
    north_km: ArrayLike = 0,
    east_km: ArrayLike = 0,
    count: int = 2,
    min_gain: float = 0.03,
    constraint: str | MomentTensor = "deviatoric",
    stf: TimeFunction | None = None,
    weights: str | Mapping[str, float] = "distance",
    shifts: Mapping[str, float] | None = None,
) -> SubeventsResult:
    """Find up to `count` point sources on a grid, as Kikuchi and Kanamori (1991) and ISOLA do.

    After each is added, all are moved in turn with their tensors solved together, so that sources
    whose waves overlap come apart. The arguments are those of :func:`moment_tensor`, and:

    Parameters
    ----------
    min_gain
        A further source must add this much variance reduction.
    """
    _checks.instance("records", records, Records)
    grid = Grid.checked(records.origin, depths_km, stf, centroid_times, north_km, east_km)
    most = _checks.count("count", _checks.scalar("count", count, 1, _MOST))
    min_gain, kind = _checks.scalar("min_gain", min_gain, 0, 1), as_constraint(constraint)
    timing: Any = {"picks": None, "shifts": shifts, "max_shift": 0}
    setting = whole_records(records, earth, grid, weights=weights, stf=stf, **timing)
    times = setting.lags.values[setting.lags.centres]

    nodes: Sequence[tuple[int, int]] = []
    fits = [0.0]
    with blas_threads_for(6 * most):
        deconvolution = Deconvolution(setting.windows, times, kind)
        while len(nodes) < most:
            trial = deconvolution.grown(nodes)
            solution = deconvolution.solve(trial)
            if nodes and not (solution.fit - fits[-1] >= max(min_gain, 1e-9) and solution.all_act):
                break
            nodes, best = trial, solution
            fits.append(solution.fit)
    if not best.all_act:
        raise InputError("no tensor of this kind fits the records at all; is its sign reversed?")

    if best.rank < (parts := len(nodes) * len(kind.basis)):
        raise InputError(
            f"the records determine only {best.rank} of the {parts} parts of the tensors; add "
            "stations"
        )
    if (gap := azimuthal_gap([w.kernels[0].record.azimuth for w in setting.windows])) > WIDEST_GAP:
        warn(f"the subevents may be poorly constrained: the azimuthal gap is {gap:.0f}°")

    sources = []
    for (place, time), tensor in sorted(
        zip(nodes, best.tensors, strict=True), key=lambda x: x[0][1]
    ):
        grid.warn_of_edges(place, time)
        sources.append(
            PointSource(MomentTensor(*tensor), grid.centroid(place, times[time] - grid.lead), stf)
        )
    synthetics = iter(best.synthetics)
    stations = [
        station_fit(
            [kernel.record for kernel in window.kernels],
            [next(synthetics) for _ in window.kernels],
            records.quantity,
            window.weights,
            delay[0],
        )
        for window, delay in zip(setting.windows, setting.delays, strict=True)
    ]
    result = SubeventsResult(
        sources=tuple(sources),
        gains=tuple(np.diff(fits).tolist()),
        variance_reduction=best.fit,
        stations=tuple(stations),
        left_out=setting.left_out,
        flagged=dict(records.flagged),
        origin=records.origin,
    )
    if best.together < _CANCELLING:
        warn("the subevents' waves largely cancel, so they may be fitting noise; ask for fewer")
    return result
