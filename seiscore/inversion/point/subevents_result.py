"""The result of a search for several point sources."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seiscore._checks import Floats
from seiscore._reports import attributes, plain
from seiscore.earth.places import Origin
from seiscore.inversion.core.estimates import Estimate, normal, size_from_mw, total_error
from seiscore.inversion.core.fits import StationFit, station_table
from seiscore.inversion.core.result import Result
from seiscore.inversion.point.grid import depth_edges
from seiscore.inversion.point.results import tensor_entries
from seiscore.inversion.point.uncertainty import opened, point_estimates, turned
from seiscore.sources.point import PointSource
from seiscore.sources.tensor import MomentTensor, mechanism_text
from seiscore.sources.time_functions import mean_time


@dataclass(frozen=True, eq=False, repr=False)
class SubeventsResult(Result):
    """What :func:`subevents` returns. It prints as a report.

    Its estimates are those of the sum of the sources, at their mean depth.
    """

    sources: tuple[PointSource, ...]
    """In order of time. ``bank.seismograms`` takes them."""
    gains: tuple[float, ...]
    """The variance reduction that the first source gave, that a second added, and so on."""
    variance_reduction: float
    """Of all the sources together, as a fraction."""
    stations: tuple[StationFit, ...]
    """How each is fitted."""
    origin: Origin
    """The origin with which the data were prepared."""
    depths_km: Floats
    """Those that were tried."""

    @property
    def tensor(self) -> MomentTensor:
        """The sum of the sources' tensors."""
        return MomentTensor(*np.sum([source.tensor.ned for source in self.sources], axis=0))

    @property
    def centroid_times(self) -> tuple[float, ...]:
        """In s after the origin. A source's own origin has the time at which it starts."""
        return tuple(
            s.origin.time - self.origin.time + (mean_time(s.stf) if s.stf else 0)
            for s in self.sources
        )

    @property
    def centroids(self) -> tuple[Origin, ...]:
        """The place and the mean time of each source."""
        pairs = zip(self.sources, self.centroid_times, strict=True)
        return tuple(replace(s.origin, time=self.origin.time + time) for s, time in pairs)

    @property
    def moment(self) -> float:
        """The seismic moment of :attr:`tensor` in N·m."""
        return self.tensor.moment

    @property
    def mw(self) -> float:
        """The moment magnitude of :attr:`tensor`."""
        return self.tensor.mw

    def _estimates(self) -> dict[str, Estimate]:
        depths = [source.origin.depth_km for source in self.sources]
        depth_km = np.average(depths, weights=[source.tensor.moment for source in self.sources])
        estimates = point_estimates(self.tensor, float(depth_km), None)
        errors = {name: total_error(by_cause) for name, by_cause in self.error_budget.items()}
        if errors:
            estimates |= size_from_mw(normal(self.mw, errors["mw"]), self.moment)
            estimates["kagan_angle"] = turned(normal(0, 0), errors["kagan_angle"])
        if "depth_km" in errors:
            depth, edges = normal(float(depth_km), errors["depth_km"]), depth_edges(self.depths_km)
            estimates["depth_km"] = Estimate(
                depth.value, lambda p: opened(*depth.interval(p), edges)
            )
        return estimates

    def _entries(self) -> dict[str, Any]:
        sources = [
            {
                **tensor_entries(source.tensor),
                "centroid": plain(centroid),
                "centroid_time": centroid.time - self.origin.time,
            }
            for source, centroid in zip(self.sources, self.centroids, strict=True)
        ]
        return {
            **tensor_entries(self.tensor),
            **attributes(self, "variance_reduction", "gains"),
            "sources": sources,
            **attributes(self, "origin", "stations"),
        }

    def _report(self) -> list[str]:
        return [
            f"{len(self.sources)} subevents, Mw {self.mw:.2f} in all",
            *(
                f"  {time:+6.1f} s, {s.origin.latitude:.3f}, "
                f"{s.origin.longitude:.3f}, {s.origin.depth_km:g} km: Mw {s.tensor.mw:.2f}, "
                f"{mechanism_text(s.tensor)}"
                for s, time in zip(self.sources, self.centroid_times, strict=True)
            ),
            f"  variance reduction {self.variance_reduction:.3f} = "
            + " + ".join(f"{gain:.3f}" for gain in self.gains),
            "",
            *station_table(self.stations),
        ]
