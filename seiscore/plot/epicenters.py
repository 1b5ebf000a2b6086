"""The map of a location."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Ellipse

from seiscore import _checks
from seiscore.earth.frame import Frame
from seiscore.inversion import LocationResult
from seiscore.plot.maps import label_map
from seiscore.plot.style import DATA, MUTED, STAR, SYNTHETIC, name_point, new_figure, open_frame


def epicenter_map(result: LocationResult, *, confidence: float = 0.9) -> Figure:
    """The stations and the epicentre, its ellipse close up, and the residuals against distance.

    Parameters
    ----------
    result
        Of :func:`~seiscore.inversion.locate`.
    confidence
        The probability with which the region holds the truth, as a fraction.
    """
    origin = _checks.instance("result", result, LocationResult).origin
    ellipse, frame = result.ellipse(confidence), Frame(origin.latitude, origin.longitude)
    figure = new_figure(11, 6.2)
    panels = figure.subplot_mosaic([["map", "close"], ["map", "fit"]], width_ratios=[3, 2])
    for axes in panels["map"], panels["close"]:
        size = 2 * ellipse.major_km, 2 * ellipse.minor_km
        turn = 90 - ellipse.azimuth
        axes.add_patch(Ellipse((0, 0), *size, angle=turn, fc=SYNTHETIC + "40", ec=SYNTHETIC))
        axes.plot(0, 0, **STAR)
    _draw_stations(panels["map"], result, frame)
    label_map(panels["map"], frame)
    limits = -1.2 * ellipse.major_km, 1.2 * ellipse.major_km
    panels["close"].set(xlim=limits, ylim=limits, aspect="equal")
    panels["close"].set(xlabel="East (km)", ylabel="North (km)")
    panels["close"].set_title(f"{100 * confidence:g} % ellipse", fontsize=10)
    _draw_residuals(panels["fit"], result)
    depth = "km, fixed" if result.depth_fixed else f"± {result.errors['depth_km']:.1f} km"
    figure.suptitle(
        f"{str(origin.time)[:22].replace('T', ' ')}, depth {origin.depth_km:.1f} {depth}, "
        f"rms {result.rms:.2f} s, gap {result.azimuthal_gap:.0f}°"
    )
    return figure


def _draw_stations(axes: Axes, result: LocationResult, frame: Frame) -> None:
    """Those that are not used are hollow. Neighbours share a label."""
    used = {fit.station for fit in result.fits if fit.weight}
    near = 0.02 * max(fit.distance_km for fit in result.fits)
    labels: dict[complex, list[str]] = {}
    for station in dict.fromkeys(fit.station for fit in result.fits):
        place = complex(*np.array(frame.to_local(station.latitude, station.longitude))[::-1])
        axes.plot(place.real, place.imag, "^", color=DATA, mfc=DATA if station in used else "none")
        shared = next((other for other in labels if abs(other - place) < near), place)
        labels.setdefault(shared, []).append(station.code)
    for place, codes in labels.items():
        name_point(axes, ", ".join(codes), (place.real, place.imag))


def _draw_residuals(axes: Axes, result: LocationResult) -> None:
    axes.axhline(0, color=MUTED, linewidth=0.7)
    for wave, marker, colour in ("P", "o", DATA), ("S", "s", SYNTHETIC):
        for is_used, label in (True, wave), (False, f"{wave}, left out"):
            points = [
                (fit.distance_km, fit.residual)
                for fit in result.fits
                if fit.phase[0].upper() == wave and bool(fit.weight) == is_used
            ]
            if points:
                face = colour if is_used else "none"
                axes.plot(*np.transpose(points), marker, c=colour, mfc=face, ms=4, label=label)
    axes.set(xlabel="Distance (km)", ylabel="Residual (s)")
    axes.legend(fontsize=8, frameon=False)
    open_frame(axes)
