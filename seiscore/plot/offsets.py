"""Geodetic data beside their prediction."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from seiscore import _checks
from seiscore._errors import InputError
from seiscore.inversion import FiniteFaultResult, StaticSlipResult
from seiscore.inversion.slip.static_appraisal import OffsetFit
from seiscore.plot.maps import draw_outline, label_map
from seiscore.plot.style import DATA, FAINT, SYNTHETIC, name_point, new_figure, open_frame
from seiscore.records.offsets.gnss import Gnss
from seiscore.records.offsets.insar import Insar
from seiscore.records.offsets.points import measurements
from seiscore.sources.fault import Fault, mesh_of

_MOST_NAMES = 30


def offset_fit(result: StaticSlipResult | FiniteFaultResult) -> Figure:
    """A row for each data set, with what is observed in black and what is predicted in red.

    Parameters
    ----------
    result
        Of ``static_slip``, or of ``finite_fault`` with offsets among its data.
    """
    if isinstance(result, FiniteFaultResult):
        fits = tuple(fit.offsets for fit in result.fits.values() if fit.offsets)
    else:
        fits = _checks.instance("result", result, StaticSlipResult, FiniteFaultResult).fits
    if not fits:
        raise InputError("this rupture was found from waveforms alone; see waveform_fit")
    figure = new_figure(12, 4.2 * len(fits))
    rows = figure.subfigures(len(fits), squeeze=False)[:, 0]
    for row, fit in zip(rows, fits, strict=True):
        draw = {Gnss: _arrows, Insar: _scenes}.get(type(fit.data), _profile)
        draw(row, fit, result.rupture.fault)
        row.suptitle(
            f"{fit.data}: variance reduction {fit.variance_reduction:.3f}, rms {fit.rms_m:.2g} m"
        )
    return figure


def _arrows(row: Any, fit: OffsetFit, fault: Fault) -> None:
    data, measured = fit.data, measurements(fit.data)
    north, east = mesh_of(fault).frame.to_local(data.latitude, data.longitude)
    vectors = np.zeros((2, len(data), 3))
    vectors[:, measured.point, measured.direction.argmax(axis=1)] = fit.observed_m, fit.predicted_m
    panels = {"Horizontal": vectors[..., [2, 1]], "Vertical": vectors[..., [0, 0]] * [0, 1]}
    panels = {title: pairs for title, pairs in panels.items() if pairs.any()}
    for axes, (title, pairs) in zip(
        row.subplots(1, len(panels), squeeze=False)[0], panels.items(), strict=True
    ):
        draw_outline(axes, fault)
        axes.plot(east, north, ".", color=DATA, markersize=3)
        longest = float(f"{np.abs(pairs).max() or 1:.1g}")
        for pair, colour, width in zip(pairs, (DATA, SYNTHETIC), (0.008, 0.004), strict=True):
            arrows = axes.quiver(
                east, north, *pair.T, color=colour, scale=7 * longest, width=width, minlength=0
            )
        axes.quiverkey(arrows, 0.15, 0.05, longest, f"{longest:g} m", coordinates="axes")
        if data.names and len(data) <= _MOST_NAMES:
            for name, *place in zip(data.names, east, north, strict=True):
                name_point(axes, name, place)
        axes.set_title(title, fontsize=10)
        label_map(axes, mesh_of(fault).frame)


def _scenes(row: Any, fit: OffsetFit, fault: Fault) -> None:
    north, east = mesh_of(fault).frame.to_local(fit.data.latitude, fit.data.longitude)
    panels = row.subplots(1, 3)
    shown = {
        "Observed, less the ramp": fit.observed_m - fit.ramp_m,
        "Predicted": fit.predicted_m - fit.ramp_m,
    }
    shown["Residual"] = fit.observed_m - fit.predicted_m
    for axes, (title, values) in zip(panels, shown.items(), strict=True):
        top = np.abs(values if title == "Residual" else fit.observed_m - fit.ramp_m).max()
        size = np.clip(10_000 / len(values), 1, 30)
        dots = axes.scatter(
            east, north, size, values, cmap="RdBu_r", vmin=-top, vmax=top, linewidth=0
        )
        draw_outline(axes, fault)
        axes.set_title(title, fontsize=10)
        axes.set_facecolor(FAINT)
        label_map(axes, mesh_of(fault).frame)
        row.colorbar(
            dots,
            ax=axes,
            label="Toward the satellite (m)" if title == "Residual" else "",
            shrink=0.6,
        )


def _profile(row: Any, fit: OffsetFit, fault: Fault) -> None:
    data: Any = fit.data
    north, east = mesh_of(fault).frame.to_local(data.latitude, data.longitude)
    along = np.append(0, np.cumsum(np.hypot(np.diff(north), np.diff(east))))
    columns = fit.observed_m, measurements(data).error, fit.predicted_m
    observed, error, predicted = np.insert(columns, data.reference, 0, axis=1)
    axes = row.subplots()
    axes.errorbar(along, observed, error, fmt="o", color=DATA, markersize=4, label="Observed")
    axes.plot(along, predicted, color=SYNTHETIC, label="Predicted")
    axes.set(xlabel="Distance along the line (km)", ylabel="Change of height (m)")
    axes.legend(frameon=False)
    open_frame(axes)
