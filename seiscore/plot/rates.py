"""The moment rate."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.inversion import BodyWavesResult
from seiscore.inversion.point.teleseismic.result import active_span
from seiscore.plot.faults import rupture_of
from seiscore.plot.style import SERIES, SYNTHETIC, add_legend, new_figure, open_frame
from seiscore.sources.rupture import Rupture, time_span


def moment_rate(result: Any) -> Figure:
    """The moment rate against time.

    Parameters
    ----------
    result
        Of ``finite_fault`` or ``body_waves``, or a :class:`~seiscore.Rupture` with its times. A
        dict of them, by their labels, draws them all in one figure.
    """
    figure = new_figure(6, 3)
    axes = figure.subplots()
    if not isinstance(result, Mapping):
        draw_moment_rate(axes, _source_of(result))
        return figure
    if not result:
        raise InputError("result is an empty dict")
    curves = [_rate_of(_source_of(each)) for each in result.values()]
    lines = [axes.plot(*curve, color=colour)[0] for curve, colour in zip(curves, cycle(SERIES))]
    add_legend(axes, lines, list(result))
    _label(axes)
    return figure


def _source_of(result: Any) -> Any:
    return result if isinstance(result, BodyWavesResult) else rupture_of(result)


def _rate_of(source: Any) -> tuple[Floats, Floats]:
    start, end = time_span(source) if isinstance(source, Rupture) else active_span(source)
    times = np.linspace(start, end, 400)
    return times, source.moment_rate(times)


def draw_moment_rate(axes: Axes, source: Any) -> None:
    times, rate = _rate_of(source)
    axes.fill_between(times, rate, color=SYNTHETIC, alpha=0.25, linewidth=0)
    axes.plot(times, rate, color=SYNTHETIC)
    _label(axes)


def _label(axes: Axes) -> None:
    axes.set(xlabel="Time after origin (s)", ylabel="Moment rate (N·m/s)", ylim=(0, None))
    axes.margins(x=0)
    open_frame(axes)
