"""Teleseismic waveforms round the focal sphere."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seiscore.inversion import BodyWavesResult
from seiscore.inversion.core.fits import StationFit, peak_amplitude
from seiscore.plot.headings import draw_heading
from seiscore.plot.rates import draw_moment_rate
from seiscore.plot.style import (
    BACKING,
    DATA,
    FAINT,
    MUTED,
    SYNTHETIC,
    VERBATIM,
    axes_at,
    beach_ball,
    fixed_figure,
    unit_of,
)

_SIDE, _HEAD = 7.0, 2.7  # inches
_BALL = 0.2  # its radius, where the ring of traces has about 1


def focal_sphere_fit(result: BodyWavesResult) -> Figure:
    """A ring for each wave, in which a trace lies as near its azimuth as there is room for."""
    width, height = max(_SIDE * len(result.windows), 10), _SIDE + _HEAD
    figure = fixed_figure(width, height)

    draw_heading(axes_at(figure, 0.3, _SIDE + 0.3, 5.2, 2.2), None, result)
    draw_moment_rate(axes_at(figure, 6.3, _SIDE + 0.55, width - 6.7, 1.85), result)
    for column, phase in enumerate(result.windows):
        _ring(axes_at(figure, column * _SIDE, 0, _SIDE, _SIDE), result, phase)
    return figure


def _ring(axes: Axes, result: BodyWavesResult, phase: str) -> None:
    fits, takeoff = result.windows[phase], np.radians(result.takeoff_angles[phase])
    axes.set(xlim=(-1.3, 1.3), ylim=(-1.3, 1.3))
    axes.set_axis_off()
    beach_ball(axes, result.tensor, (0, 0), _SIDE * _BALL / 1.3, wave=phase)
    peak = max(peak_amplitude(fit) for fit in fits)
    unit = unit_of(fits[0].quantity)
    length = max(len(f.records[0].synthetic) * f.records[0].record.dt for f in fits)
    axes.text(
        -1.25,
        1.25,
        f"{phase}: {length:.0f} s, up to {peak:.2g} {unit}; data in black",
        va="top",
        fontsize=11,
    )

    # Two columns, which bulge like a ring, each in order from north to south.
    order = np.argsort([fit.azimuth for fit in fits])
    eastern = sum(fit.azimuth < 180 for fit in fits)
    rows = max(eastern, len(fits) - eastern)
    for side, column in (1, order[:eastern]), (-1, order[eastern:][::-1]):
        for row, k in enumerate(column):
            y = 1.15 - 2.4 * (row + 0.5) / len(column)
            x = side * (0.9 - 0.3 * y * y)
            azimuth, radius = np.radians(fits[k].azimuth), _BALL * np.sqrt(1 - np.cos(takeoff[k]))
            point = radius * np.sin(azimuth), radius * np.cos(azimuth)
            axes.plot(*point, "o", color=DATA, markersize=3, zorder=4)
            axes.plot(
                [point[0], x - side * 0.36], [point[1], y], color=FAINT, linewidth=0.6, zorder=1
            )
            _trace(axes, fits[k], x, y, min(1.3 / rows, 0.25) / (peak or 1), length)


def _trace(
    axes: Axes, station: StationFit, x: float, y: float, scale: float, length: float
) -> None:
    (fit,) = station.records
    across = x - 0.35 + 0.7 * (fit.record.times - fit.record.start) / length
    for values, colour in (fit.record.data, DATA), (fit.synthetic, SYNTHETIC):
        axes.plot(across, y + scale * values, color=colour, linewidth=0.9)
    label = f"{station.id} {round(station.azimuth) % 360}°"
    axes.text(x - 0.35, y + 0.03, label, fontsize=7, color=MUTED, bbox=BACKING, **VERBATIM)
