"""How well a point source is known: its fit over depth and time, and its bootstrap."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import Normalize
from matplotlib.figure import Figure

from seiscore import _checks
from seiscore._errors import InputError
from seiscore.inversion.point.results import MomentTensorResult, TensorResult
from seiscore.plot.style import DATA, MUTED, SYNTHETIC, beach_ball, new_figure, open_frame
from seiscore.sources.tensor import MomentTensor, plane_axes

_MOST_BALLS = 13  # along each axis


def depth_fit(result: TensorResult) -> Figure:
    """The misfit against depth, as a share of the data's energy, with each depth's mechanism.

    Parameters
    ----------
    result
        Of ``moment_tensor``, ``cut_and_paste`` or ``body_waves``.
    """
    _checks.instance("result", result, TensorResult)
    figure = new_figure(6, 3.6)
    draw_depths(figure.subplots(), result, 5)
    return figure


def draw_depths(axes: Axes, result: TensorResult, inches: float) -> None:
    depths = np.array([fit.depth_km for fit in result.depths])
    misfits = np.array([1 - fit.variance_reduction for fit in result.depths])
    axes.plot(depths, misfits, color=MUTED, linewidth=1)
    is_mean = len(getattr(result, "sources", ())) > 1  # of several, and so not on this curve
    axes.axvline(
        depths[misfits.argmin()] if is_mean else result.depth_km,
        color=MUTED,
        linewidth=0.7,
        linestyle=":",
    )
    if result.uncertainty and result.uncertainty.depth_km:
        axes.axvspan(*result.uncertainty.depth_km, color=MUTED, alpha=0.12, linewidth=0)
    axes.set(xlabel="Depth (km)", ylabel="Misfit")
    axes.margins(0.08, 0.2)
    open_frame(axes)
    shown = _thinned(len(depths), int(misfits.argmin()))
    for k in shown:
        size = inches * min(0.09, 0.8 / len(shown))
        beach_ball(axes, result.depths[k].tensor, (depths[k], misfits[k]), size)


def centroid_grid(result: MomentTensorResult) -> Figure:
    """Correlation against centroid time and depth, with balls coloured by double-couple share.

    Where epicentres were searched too, it is at the best one.

    Parameters
    ----------
    result
        Of :func:`~seiscore.inversion.moment_tensor`.
    """
    grid = _checks.instance("result", result, MomentTensorResult).grid
    *epicentre, row, _ = np.unravel_index(grid.correlation.argmax(), grid.correlation.shape)
    times, depths, here = grid.centroid_times, grid.depths_km, tuple(epicentre)
    column = int(np.abs(times - result.centroid_time).argmin())
    figure, colours = new_figure(8.5, 6), colormaps["viridis"]
    axes = figure.subplots()
    fit = grid.correlation[here]
    if min(fit.shape) > 1 and np.ptp(fit) > 1e-6:
        levels = fit.max() - np.ptp(fit) * np.linspace(1, 0, 11) ** 2.5  # closer near the peak
        shades = colormaps["Greys"](np.linspace(0.6, 0, 10))
        field = axes.contourf(times, depths, fit, levels, colors=shades)
    else:
        field = axes.pcolormesh(_edges(times), _edges(depths), fit, cmap="Greys_r", alpha=0.6)  # type: ignore[assignment]
    axes.set(xlabel="Centroid time (s)", ylabel="Depth (km)")
    across, down = _edges(times)[[0, -1]], _edges(depths)[[-1, 0]]
    axes.set(xlim=across + 0.03 * (across - across[::-1]), ylim=down + 0.03 * (down - down[::-1]))
    figure.colorbar(field, ax=axes, label="Correlation", format="%.3f")
    figure.colorbar(ScalarMappable(Normalize(0, 100), colours), ax=axes, label="Double couple (%)")
    for i in _thinned(len(depths), int(row)):
        for j in _thinned(len(times), column):
            size = 0.42 if (i, j) == (row, column) else 0.26
            tensor, share = MomentTensor(*grid.tensors[here][i, j]), grid.double_couple[here][i, j]
            beach_ball(axes, tensor, (times[j], depths[i]), size, colours(share))
    return figure


def nodal_planes(result: TensorResult) -> Figure:
    """The bootstrap's nodal planes and P and T axes on the lower hemisphere, and the solution.

    Parameters
    ----------
    result
        Of ``moment_tensor``, ``cut_and_paste`` or ``body_waves``, with a bootstrap.
    """
    _checks.instance("result", result, TensorResult)
    if not result.uncertainty:
        raise InputError(
            "the result has no bootstrap; it needs three stations and bootstrap above 0"
        )
    figure = new_figure(5.5, 5.9)
    axes, around = figure.subplots(), np.linspace(0, np.pi, 91)[:, None]
    samples = result.uncertainty.tensors[:500]
    faint = {"color": MUTED, "linewidth": 0.5, "alpha": min(25 / len(samples), 0.8)}
    for tensor in (*samples, result.tensor):
        style = {"color": SYNTHETIC, "linewidth": 2} if tensor is result.tensor else faint
        for plane in tensor.planes:
            along, up_dip, _ = plane_axes(plane.strike, plane.dip)
            north, east, down = (np.cos(around) * along - np.sin(around) * up_dip).T
            axes.plot(east / np.sqrt(1 + down), north / np.sqrt(1 + down), **style)  # type: ignore[arg-type]
    for name, colour in ("t", "#00798c"), ("p", "#edae49"):
        azimuth, plunge = np.radians([getattr(tensor.axes, name)[:2] for tensor in samples]).T
        radius = np.sqrt(1 - np.sin(plunge))
        points = radius * np.sin(azimuth), radius * np.cos(azimuth)
        axes.plot(*points, ".", color=colour, markersize=4, label=f"{name.upper()} axis")
    axes.plot(np.cos(2 * around), np.sin(2 * around), color=DATA)
    axes.text(0, 1.02, "N", ha="center")
    axes.set(aspect="equal", xlim=(-1.05, 1.05), ylim=(-1.05, 1.1))
    axes.set_title(f"90 % within {result.uncertainty.kagan_angle:.0f}° of {result.planes[0]}")
    axes.legend(loc="lower right", frameon=False, bbox_to_anchor=(1.03, -0.03), handletextpad=0)
    axes.set_axis_off()
    return figure


def _thinned(count: int, best: int) -> range:
    stride = -(-count // _MOST_BALLS)
    return range(best % stride, count, stride)


def _edges(centres: _checks.Floats) -> _checks.Floats:
    half = np.diff(centres) / 2 if len(centres) > 1 else np.ones(1)
    inner = (centres[1:] + centres[:-1]) / 2
    return np.concatenate([centres[:1] - half[0], inner, centres[-1:] + half[-1]])
