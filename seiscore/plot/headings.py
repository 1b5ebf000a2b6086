"""What stands above the waveform fits: the source in words, and its depth or its course in time."""

import textwrap
from typing import Any

from matplotlib.axes import Axes

from seiscore.inversion import FiniteFaultResult, MomentTensorResult, SubeventsResult
from seiscore.plot.centroids import draw_depths
from seiscore.plot.rates import draw_moment_rate
from seiscore.plot.style import MUTED, beach_ball, open_frame
from seiscore.sources.tensor import mechanism_text


def draw_heading(left: Axes, right: Any, result: Any) -> None:
    if isinstance(result, FiniteFaultResult):
        tensor, lines = result.rupture.tensor, _rupture_lines(result)
        draw_moment_rate(right, result.rupture)
    elif isinstance(result, SubeventsResult):
        tensor = result.tensor
        lines = [
            f"{len(result.sources)} subevents, Mw {result.mw:.2f} in all",
            mechanism_text(tensor),
        ]
        _draw_subevents(right, result)
    else:
        tensor, lines = result.tensor, _tensor_lines(result)
        if right:
            draw_depths(right, result, 3.4)
    left.set(xlim=(0, 1), ylim=(0, 1))
    left.set_axis_off()
    beach_ball(left, tensor, (0.2, 0.5), 1.9)
    time = f"{result.origin.time.strftime('%Y-%m-%d %H:%M:%S')} UTC"
    fit = f"Variance reduction {result.variance_reduction:.2f}"
    left.text(0.45, 0.5, "\n".join([time, *lines, fit]), va="center", linespacing=1.7)


def _tensor_lines(result: Any) -> list[str]:
    lines = [f"Mw {result.mw:.2f} at {result.depth_km:.3g} km", mechanism_text(result.tensor)]
    if not isinstance(result, MomentTensorResult):
        return lines
    shares = result.tensor.shares
    return [
        *lines,
        f"DC {shares.double_couple:.0%}, CLVD {shares.clvd:.0%}, ISO {shares.isotropic:.0%}",
        f"{result.quantity.capitalize()}, {result.band[0]:g} to {result.band[1]:g} Hz",
    ]


def _rupture_lines(result: FiniteFaultResult) -> list[str]:
    sets = [f"{name} {fit.variance_reduction:.2f}" for name, fit in result.fits.items()]
    return [
        f"Mw {result.mw:.2f}, M0 {result.moment:.3g} N·m",
        f"Peak slip {result.rupture.slip_m.max():.3g} m",
        f"Centroid at {result.rupture.centroid.depth_km:.3g} km",
        *([] if result.converged else ["Not converged"]),
        *(textwrap.wrap(f"Fit of {', '.join(sets)}", 40) if len(sets) > 1 else []),
    ]


def _draw_subevents(axes: Axes, result: SubeventsResult) -> None:
    times = result.centroid_times
    moments = [source.tensor.moment for source in result.sources]
    axes.vlines(times, 0, moments, color=MUTED)
    axes.set(xlabel="Time after origin (s)", ylabel="Moment (N·m)", ylim=(0, 1.25 * max(moments)))
    axes.margins(x=0.25)
    open_frame(axes)
    for source, time, moment in zip(result.sources, times, moments, strict=True):
        beach_ball(axes, source.tensor, (time, moment), 0.45)
