"""The result of a search for several point sources."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seiscore._reports import attributes, caveats, plain
from seiscore.earth.places import Origin
from seiscore.inversion.fits import StationFit, station_table
from seiscore.inversion.summaries import tensor_dict
from seiscore.sources.point import PointSource
from seiscore.sources.tensor import MomentTensor, mechanism_text
from seiscore.sources.time_functions import mean_time


@dataclass(frozen=True, eq=False, repr=False)
class SubeventsResult:
    """What :func:`subevents` returns. It prints as a report."""

    sources: tuple[PointSource, ...]
    """In order of time. ``bank.seismograms`` takes them."""
    gains: tuple[float, ...]
    """The variance reduction that the first source gave, that a second added, and so on."""
    variance_reduction: float
    """Of all the sources together, as a fraction."""
    stations: tuple[StationFit, ...]
    """How each is fitted."""
    left_out: dict[str, str]
    """The reason for each channel that is not used, by SEED id."""
    flagged: dict[str, str]
    """What is doubtful about each channel that is used all the same."""
    origin: Origin
    """The origin with which the data were prepared."""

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

    def to_dict(self) -> dict[str, Any]:
        """Everything but the waveforms, in types that JSON can hold."""
        sources = [
            {
                **tensor_dict(source.tensor),
                "centroid": plain(centroid),
                "centroid_time": centroid.time - self.origin.time,
            }
            for source, centroid in zip(self.sources, self.centroids, strict=True)
        ]
        return {
            **tensor_dict(self.tensor),
            **attributes(self, "variance_reduction", "gains"),
            "sources": sources,
            **attributes(self, "origin", "stations", "left_out", "flagged"),
        }

    def __repr__(self) -> str:
        lines = [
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
        return "\n".join(lines + caveats(self.left_out, self.flagged))
