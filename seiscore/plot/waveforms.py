"""A source with its waveform fits."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seiscore import _checks
from seiscore._units import QUANTITIES
from seiscore.inversion.fits import StationFit
from seiscore.inversion.kinematic.result import FiniteFaultResult
from seiscore.inversion.tensor_result import MomentTensorResult
from seiscore.plot.rates import draw_moment_rate
from seiscore.plot.style import DATA, MUTED, SYNTHETIC, VERBATIM, beach_ball, open_frame
from seiscore.sources.tensor import MomentTensor

_WIDTH, _HEAD, _ROW = 10.0, 2.7, 0.62  # inches
_UNITS = ("m", "m/s", "m/s²")


def waveform_fit(result: MomentTensorResult | FiniteFaultResult) -> Figure:
    """The source, and below it each record in black with its synthetic in red."""
    _checks.instance("result", result, MomentTensorResult, FiniteFaultResult)
    body = _ROW * len(result.stations) + 0.9
    height = _HEAD + body
    figure = Figure(figsize=(_WIDTH, height), dpi=110)

    def box(left: float, bottom: float, width: float, tall: float) -> Axes:
        return figure.add_axes((left / _WIDTH, bottom / height, width / _WIDTH, tall / height))

    left, right = box(0.3, body + 0.3, 5.2, 2.2), box(6.3, body + 0.55, 3.4, 1.95)
    if isinstance(result, FiniteFaultResult):
        _summary(left, result, result.rupture.tensor, _rupture_lines(result))
        draw_moment_rate(right, result.rupture)
    else:
        _summary(left, result, result.tensor, _tensor_lines(result))
        _depth_scan(right, result)

    found = {fit.record.component for station in result.stations for fit in station.records}
    components = [letter for letter in "ZRTNE" if letter in found]
    width = 8.1 / len(components)
    for column, component in enumerate(components):
        axes = box(1.7 + column * width, 0.55, width - 0.3, body - 0.9)
        for row, station in enumerate(result.stations):
            _trace(axes, station, component, -row)
            if column == 0:
                _label(axes, station, -row)
        axes.set(ylim=(0.5 - len(result.stations), 0.5), yticks=[], title=component)
        axes.set_xlabel("Time after origin (s)")
        axes.margins(x=0)
        axes.spines[["left", "right", "top"]].set_visible(False)
    return figure


def _summary(axes: Axes, result: Any, tensor: MomentTensor, lines: list[str]) -> None:
    axes.set(xlim=(0, 1), ylim=(0, 1))
    axes.set_axis_off()
    beach_ball(axes, tensor, (0.2, 0.5), 1.9)
    time = f"{result.origin.time.strftime('%Y-%m-%d %H:%M:%S')} UTC"
    fit = f"Variance reduction {result.variance_reduction:.2f}"
    axes.text(0.45, 0.5, "\n".join([time, *lines, fit]), va="center", linespacing=1.7)


def _tensor_lines(result: MomentTensorResult) -> list[str]:
    shares = result.tensor.shares
    return [
        f"Mw {result.mw:.2f} at {result.depth_km:g} km",
        " and ".join(map(str, result.planes)),
        f"DC {shares.double_couple:.0%}, CLVD {shares.clvd:.0%}, ISO {shares.isotropic:.0%}",
        f"{result.quantity.capitalize()}, {result.band[0]:g} to {result.band[1]:g} Hz",
    ]


def _rupture_lines(result: FiniteFaultResult) -> list[str]:
    return [
        f"Mw {result.mw:.2f}, M0 {result.moment:.3g} N·m",
        f"Peak slip {result.rupture.slip_m.max():.2f} m",
        f"Centroid at {result.rupture.centroid.depth_km:.1f} km",
        *([] if result.converged else ["Not converged"]),
    ]


def _depth_scan(axes: Axes, result: MomentTensorResult) -> None:
    depths = [fit.depth_km for fit in result.depths]
    axes.plot(depths, [fit.variance_reduction for fit in result.depths], color=MUTED, linewidth=1)
    axes.axvline(result.depth_km, color=MUTED, linewidth=0.7, linestyle=":")
    axes.set(xlabel="Depth (km)", ylabel="Variance reduction")
    axes.margins(0.08, 0.2)
    open_frame(axes)
    stride, best = -(-len(depths) // 16), depths.index(result.depth_km)
    for fit in result.depths[best % stride :: stride]:
        size = min(0.28, 2.8 * stride / len(depths))
        beach_ball(axes, fit.tensor, (fit.depth_km, fit.variance_reduction), size)


def _peak(station: StationFit) -> float:
    return max(float(np.abs([fit.record.data, fit.synthetic]).max()) for fit in station.records)


def _trace(axes: Axes, station: StationFit, component: str, level: float) -> None:
    """The components of a station share one scale."""
    for fit in station.records:
        if fit.record.component == component:
            for values, colour in (fit.record.data, DATA), (fit.synthetic, SYNTHETIC):
                scaled = level + 0.48 * values / _peak(station)
                axes.plot(fit.record.times, scaled, color=colour, linewidth=0.9)


def _label(axes: Axes, station: StationFit, level: float) -> None:
    unit = _UNITS[QUANTITIES.index(station.quantity)]
    details = (
        f"{station.distance_km:.0f} km, {station.azimuth:.0f}°, {station.shift:+.1f} s\n"
        f"VR {station.variance_reduction:.2f}, {_peak(station):.1e} {unit}"
    )
    place = {"xy": (0, level), "xycoords": ("axes fraction", "data"), "textcoords": "offset points"}
    axes.annotate(station.id, xytext=(-112, 7), fontsize=9, **place, **VERBATIM)  # type: ignore[arg-type]
    axes.annotate(details, xytext=(-112, 3), fontsize=7.5, va="top", color=MUTED, **place)  # type: ignore[arg-type]
