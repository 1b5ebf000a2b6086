"""Dispersion curves, the models that fit them, and what they are sensitive to."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.earth.model import LayeredModel, changed_model, layer_at
from seiscore.greens.surface_waves import dispersion
from seiscore.inversion import ShearVelocityResult
from seiscore.plot.style import DATA, FAINT, MUTED, SYNTHETIC, new_figure, open_frame, period_axis
from seiscore.records import DispersionCurve
from seiscore.records.ftan.curve import curve_name

_MOST_MODELS = 50
_KERNELS = 5


def dispersion_fit(result: ShearVelocityResult) -> Figure:
    """Each curve with its errors, the solution in red, and the other models that fit in grey."""
    fits = _checks.instance("result", result, ShearVelocityResult).fits
    figure, panels = _panels(len(fits), 4.6, 3.6)
    for axes, fit in zip(panels, fits, strict=True):
        curve = fit.curve
        periods = np.geomspace(curve.periods.min() / 1.05, curve.periods.max() * 1.05, 80)
        for model in (*result.models[:_MOST_MODELS], result.model):
            found = dispersion(model, periods, wave=curve.wave, mode=curve.mode)
            (line,) = axes.plot(periods, getattr(found, f"{curve.kind}_velocity"), color=FAINT)
        line.set(color=SYNTHETIC, zorder=4)
        axes.plot(curve.periods, curve.velocity, "o", color=DATA, markersize=3, zorder=3)
        limits = axes.get_ylim()  # so that a few huge errors do not flatten the curve
        axes.errorbar(curve.periods, curve.velocity, curve.error, ls="", color=MUTED, lw=0.5)
        period_axis(axes, periods[0], periods[-1])
        margin = np.median(np.asarray(curve.error))
        axes.set(ylabel="Velocity (km/s)", ylim=(limits[0] - margin, limits[1] + margin))
        axes.set_title(curve_name(curve), loc="left", fontsize=10)
    return figure


def velocity_profile(result: ShearVelocityResult, *, max_depth_km: float | None = None) -> Figure:
    """Vs against depth with its errors, the start, the other models that fit, and the resolution.

    Parameters
    ----------
    result
        From :func:`~seiscore.inversion.shear_velocity`.
    max_depth_km
        The bottom of the figure. By default it is as deep as the waves and the layers reach.
    """
    bottom, model = _bottom(result, max_depth_km), result.model
    figure = new_figure(6.5, 5.5)
    axes, beside = figure.subplots(1, 2, sharey=True, width_ratios=[3, 1])
    for number, other in enumerate(result.models[:_MOST_MODELS]):
        label = None if number else f"{len(result.models)} models that fit"
        axes.plot(*_steps(other, other.vs, bottom), color=MUTED, alpha=0.35, lw=0.7, label=label)
    axes.plot(*_steps(result.start, result.start.vs, bottom), "--", color=DATA, lw=1, label="Start")
    speeds, depths = _steps(model, model.vs, bottom)
    error = _steps(model, result.errors["vs"], bottom)[0]
    axes.fill_betweenx(depths, speeds - error, speeds + error, color=SYNTHETIC, alpha=0.2, lw=0)
    axes.plot(speeds, depths, color=SYNTHETIC, label="Solution, with one standard deviation")
    free = np.flatnonzero((result.errors["top_km"] != 0) & (model.top_km < bottom))
    middle = (model.vs[free] + model.vs[free - 1]) / 2
    axes.errorbar(middle, model.top_km[free], result.errors["top_km"][free], ls="", c=SYNTHETIC)
    axes.set(xlabel="Vs (km/s)", ylabel="Depth (km)", ylim=(bottom, 0))
    beside.plot(*_steps(model, result.resolution["vs"], bottom), color=DATA)
    beside.set(xlabel="Resolution", xlim=(0, 1.05))
    figure.legend(loc="outside lower center", ncols=3, frameon=False, fontsize=9)
    open_frame(axes)
    open_frame(beside)
    return figure


def sensitivity(result: ShearVelocityResult, *, max_depth_km: float | None = None) -> Figure:
    """How each curve depends on Vs at each depth of the solution, at a few of its periods.

    Parameters
    ----------
    result, max_depth_km
        As for :func:`velocity_profile`.
    """
    bottom, model = _bottom(result, max_depth_km), result.model
    tops = np.union1d(model.top_km, np.linspace(0, bottom, 120))
    rows = layer_at(model, tops)
    columns = {name: getattr(model, name)[rows] for name in ("vp", "vs", "density", "qp", "qs")}
    fine = changed_model(model, thickness_km=np.append(np.diff(tops), 0), **columns)
    figure, panels = _panels(len(result.fits), 3.6, 4.6)
    for axes, fit in zip(panels, result.fits, strict=True):
        _draw_kernels(axes, fine, fit.curve, bottom)
    return figure


def _draw_kernels(axes: Axes, model: LayeredModel, curve: DispersionCurve, bottom: float) -> None:
    periods = np.unique(np.geomspace(curve.periods.min(), curve.periods.max(), _KERNELS))
    found = dispersion(model, periods, wave=curve.wave, mode=curve.mode)
    thickness = np.append(np.maximum(model.thickness_km[:-1], 1e-12), np.inf)
    kernels = getattr(found, f"{curve.kind}_derivatives").vs / thickness
    axes.axvline(0, color=FAINT)
    colours = colormaps["viridis"](np.linspace(0, 0.85, len(periods)))
    for period, kernel, colour in zip(periods, kernels, colours, strict=True):
        label = f"{period:.3g} s" + (": no such mode" if np.isnan(kernel[0]) else "")
        axes.plot(*_steps(model, kernel, bottom), color=colour, label=label)
    symbol = "c" if curve.kind == "phase" else "U"
    axes.set(xlabel=f"∂{symbol}/∂Vs in each km", ylabel="Depth (km)", ylim=(bottom, 0))
    axes.set_title(curve_name(curve), loc="left", fontsize=10)
    axes.legend(frameon=False, loc="lower right")


def _panels(count: int, width: float, height: float) -> tuple[Figure, list[Axes]]:
    across = count if count <= 3 else 2 if count == 4 else 3
    down = -(-count // across)
    figure = new_figure(across * width, down * height)
    panels = [figure.add_subplot(down, across, number + 1) for number in range(count)]
    for axes in panels:
        open_frame(axes)
    return figure, panels


def _bottom(result: ShearVelocityResult, max_depth_km: float | None) -> float:
    fits = _checks.instance("result", result, ShearVelocityResult).fits
    if max_depth_km is not None:
        return _checks.positive("max_depth_km", max_depth_km)
    half_wavelength = max((fit.curve.periods * fit.curve.velocity).max() for fit in fits) / 2
    return float(min(half_wavelength, 1.8 * result.model.top_km[-1] or half_wavelength))


def _steps(model: LayeredModel, values: Floats, bottom: float) -> tuple[Floats, Floats]:
    """The line of a value in each layer, down to the bottom of the figure."""
    shown = model.top_km < bottom * (1 - 1e-9)
    return np.repeat(values[shown], 2), np.repeat(np.append(model.top_km[shown], bottom), 2)[1:-1]
