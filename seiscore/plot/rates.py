"""The moment rate."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seiscore.inversion import BodyWavesResult
from seiscore.inversion.point.teleseismic.result import active_span
from seiscore.plot.faults import rupture_of
from seiscore.plot.style import SYNTHETIC, new_figure, open_frame
from seiscore.sources.rupture import Rupture, time_span


def moment_rate(result: Any) -> Figure:
    """The moment rate against time.

    Parameters
    ----------
    result
        Of ``finite_fault`` or ``body_waves``, or a :class:`~seiscore.Rupture` with its times.
    """
    figure = new_figure(6, 3)
    source = result if isinstance(result, BodyWavesResult) else rupture_of(result)
    draw_moment_rate(figure.subplots(), source)
    return figure


def draw_moment_rate(axes: Axes, source: Any) -> None:
    start, end = time_span(source) if isinstance(source, Rupture) else active_span(source)
    times = np.linspace(start, end, 400)
    rate = source.moment_rate(times)
    axes.fill_between(times, rate, color=SYNTHETIC, alpha=0.25, linewidth=0)
    axes.plot(times, rate, color=SYNTHETIC)
    axes.set(xlabel="Time after origin (s)", ylabel="Moment rate (N·m/s)", ylim=(0, None))
    axes.margins(x=0)
    open_frame(axes)
