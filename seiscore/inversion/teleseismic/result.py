"""The result of a teleseismic body-wave inversion."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore._checks import Floats
from seiscore._reports import plain
from seiscore.inversion.centroid.results import TensorResult
from seiscore.inversion.fits import StationFit, station_table
from seiscore.inversion.summaries import tensor_dict
from seiscore.sources.point import PointSource
from seiscore.sources.tensor import mechanism_text
from seiscore.sources.time_functions import mean_time


@dataclass(frozen=True, eq=False, repr=False)
class BodyWavesResult(TensorResult):
    """What :func:`body_waves` returns. It prints as a report.

    With several sources, `tensor` is their sum, `centroid` their mean, and `depths` the search of
    the largest.
    """

    sources: tuple[PointSource, ...]
    """In the order given, each with its moment rate as a :class:`~seiscore.Sampled`."""
    windows: dict[str, tuple[StationFit, ...]]
    """The fits of ``"P"`` and ``"SH"``."""
    takeoff_angles: dict[str, tuple[float, ...]]
    """For each of those, in degrees from straight down."""

    def moment_rate(self, time: ArrayLike) -> Floats:
        """The moment rate of all the sources, in N·m/s.

        Parameters
        ----------
        time
            In s after the origin, of any shape.
        """
        rates = (s.tensor.moment * rate(np.subtract(time, start)) for s, rate, start in self._rates)
        return np.asarray(sum(rates))

    @property
    def _rates(self) -> list[tuple[PointSource, Any, float]]:
        return [
            (source, source.stf, source.origin.time - self.origin.time) for source in self.sources
        ]

    @property
    def _span(self) -> tuple[float, float]:
        ends = [start + rate.dt * (len(rate.values) - 1) for _, rate, start in self._rates]
        return min(0, *(start for _, _, start in self._rates)), max(ends)

    def to_dict(self) -> dict[str, Any]:
        """Everything but the waveforms, in types that JSON can hold."""
        sources = [
            {
                **tensor_dict(source.tensor),
                "origin": plain(source.origin),
                "times": (start + rate.dt * np.arange(len(rate.values))).tolist(),
                "moment_rate": (source.tensor.moment * rate.values).tolist(),
            }
            for source, rate, start in self._rates
        ]
        return super().to_dict() | {"sources": sources, "windows": plain(self.windows)}

    def __repr__(self) -> str:
        details = [
            f"source {number}: Mw {source.tensor.mw:.2f} at {source.origin.depth_km:g} km and "
            f"{start + mean_time(rate):+.1f} s, {mechanism_text(source.tensor)}"
            for number, (source, rate, start) in enumerate(self._rates, 1)
        ]
        tables = [
            line for name, own in self.windows.items() for line in (name, *station_table(own))
        ]
        return self._report("Teleseismic body waves", details, tables)
