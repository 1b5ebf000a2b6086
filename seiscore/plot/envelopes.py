"""The image of a frequency-time analysis."""

import numpy as np
from matplotlib.figure import Figure

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.plot.style import DATA, MUTED, SYNTHETIC, VERBATIM, new_figure, period_axis
from seiscore.records import FrequencyTime
from seiscore.records.core.screening import runs
from seiscore.records.ftan.result import measurement_title


def frequency_time(result: FrequencyTime) -> Figure:
    """The envelopes by period and group velocity, with the picks and their errors in red.

    Periods that are left out are hatched. In a stack, the single records' picks are dots.
    """
    curve = _checks.instance("result", result, FrequencyTime).curve
    figure = new_figure(7.5, 4.8)
    axes, edges = figure.subplots(), _edges(result.periods)
    mesh = axes.pcolormesh(
        edges,
        _edges(result.velocities),
        result.image.T,
        cmap="Blues",
        vmin=0,
        vmax=1.3,  # spares the darkest blue, on which picks would be lost
        rasterized=True,
    )
    bar = figure.colorbar(mesh, label="Envelope over its highest at each period")
    bar.ax.set_ylim(0, 1)
    lacking = ~np.isin(result.periods, curve.periods)
    for number, (first, end) in enumerate(runs(lacking)):
        axes.axvspan(
            edges[first],
            edges[end],
            facecolor=(1, 1, 1, 0.55),
            edgecolor=MUTED,
            hatch="//",
            linewidth=0,
            label=None if number else "Left out",
        )
    if len(singles := result.record_curves.values()) > 1:
        periods, velocity = np.hstack([[single.periods, single.velocity] for single in singles])
        axes.plot(periods, velocity, ".", color=DATA, markersize=3, label="Single records")
    axes.errorbar(
        curve.periods,
        curve.velocity,
        curve.error,
        fmt="o",
        color=SYNTHETIC,
        markersize=4.5,
        markeredgecolor="white",
        markeredgewidth=0.6,
        label="Picks, with one standard deviation",
        zorder=3,
    )
    period_axis(axes, edges[0], edges[-1])
    axes.set(ylabel="Group velocity (km/s)", ylim=result.velocities[[0, -1]])
    axes.set_title(measurement_title(result), loc="left", **VERBATIM)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def _edges(centres: Floats) -> Floats:
    """Of cells on a logarithmic axis."""
    logarithm = np.log(centres)
    if len(centres) == 1:
        return np.exp(logarithm + np.array([-0.05, 0.05]))
    padded = np.pad(logarithm, 1, "reflect", reflect_type="odd")
    return np.exp((padded[:-1] + padded[1:]) / 2)
