"""The result of a teleseismic body-wave inversion."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._reports import plain
from seiscore.inversion.core.fits import StationFit, station_table
from seiscore.inversion.point.results import TensorResult, summary_lines, tensor_entries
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
        times = _checks.finite("time", time)
        rates = (
            source.tensor.moment * rate(times - start) for source, rate, start in _timed_rates(self)
        )
        return np.asarray(sum(rates))

    def _entries(self) -> dict[str, Any]:
        sources = [
            {
                **tensor_entries(source.tensor),
                "origin": plain(source.origin),
                "times": (start + rate.dt * np.arange(len(rate.values))).tolist(),
                "moment_rate": (source.tensor.moment * rate.values).tolist(),
            }
            for source, rate, start in _timed_rates(self)
        ]
        return super()._entries() | {"sources": sources, "windows": plain(self.windows)}

    def _report(self) -> list[str]:
        details = [
            f"source {number}: Mw {source.tensor.mw:.2f} at {source.origin.depth_km:g} km and "
            f"{start + mean_time(rate):+.1f} s, {mechanism_text(source.tensor)}"
            for number, (source, rate, start) in enumerate(_timed_rates(self), 1)
        ]
        lines = ["Teleseismic body waves", *summary_lines(self, details)]
        for phase, fits in self.windows.items():
            lines += [phase, *station_table(fits)]
        return lines


def active_span(result: BodyWavesResult) -> tuple[float, float]:
    """Times in s that enclose the origin and all the moment rates."""
    starts = [start for _, _, start in _timed_rates(result)]
    ends = [start + rate.dt * (len(rate.values) - 1) for _, rate, start in _timed_rates(result)]
    return min(0, *starts), max(ends)


def _timed_rates(result: BodyWavesResult) -> list[tuple[PointSource, Any, float]]:
    """Each source, its sampled moment rate, and when that starts in s after the origin."""
    return [(each, each.stf, each.origin.time - result.origin.time) for each in result.sources]
