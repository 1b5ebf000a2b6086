"""Maps of a fault: with its stations, and with the displacement that it causes."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from seiscore import _checks
from seiscore.earth.frame import LOCAL, Frame
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import as_stations
from seiscore.greens.dislocations import okada
from seiscore.inversion import FiniteFaultResult, StaticSlipResult
from seiscore.plot.faults import positions_of, rupture_of
from seiscore.plot.style import (
    DATA,
    HYPOCENTERS,
    MUTED,
    SLIP_COLOURS,
    STAR,
    SYNTHETIC,
    name_point,
    new_figure,
)
from seiscore.sources.fault import Fault, mesh_of
from seiscore.sources.segment import segment_outline


def fault_map(result: Any, *, stations: Any = None, hypocenters: Any = None) -> Figure:
    """The slip from above, with the fault's top edges drawn bold.

    Parameters
    ----------
    result
        Of ``finite_fault`` or ``static_slip``, or a :class:`~seiscore.Rupture`.
    stations
        A list of :class:`~seiscore.Station`, or an Inventory. By default, those of the result.
    hypocenters
        Aftershocks or any others, as a list of :class:`~seiscore.Origin` or of results of
        ``locate``, or as an ObsPy Catalog.
    """
    rupture = rupture_of(result)
    fault, figure = rupture.fault, new_figure(7, 6)
    axes = figure.subplots()
    mesh = mesh_of(fault)
    corners = mesh.centers[:, None] + mesh.corner_offsets @ mesh.axes[:, :2]
    cells = PolyCollection(list(corners[..., 1::-1]), array=rupture.slip_m, cmap=SLIP_COLOURS)
    cells.set_clim(0, rupture.slip_m.max() or 1)
    cells.set(edgecolor="face", linewidth=0.3)
    axes.add_collection(cells)
    figure.colorbar(cells, ax=axes, label="Slip (m)", shrink=0.7)
    draw_outline(axes, fault)
    if rupture.hypocenter:
        axes.plot(*mesh.position(rupture.hypocenter)[1::-1], **STAR)
    north, east, _ = positions_of(hypocenters, fault).T
    axes.plot(east, north, **HYPOCENTERS)

    if stations is None and isinstance(result, FiniteFaultResult):
        near = [x for fit in result.fits.values() if not fit.phase for x in fit.stations]
        stations = {fit.records[0].record.station for fit in near} or None
    if stations is None and isinstance(result, StaticSlipResult):
        for fit in result.fits:
            places = mesh.frame.to_local(fit.data.latitude, fit.data.longitude)
            axes.plot(*places[::-1], "^" if len(fit.data) < 200 else ",", color=DATA, markersize=4)
    for station in as_stations(stations, None) if stations is not None else ():
        place = np.array(mesh.frame.to_local(station.latitude, station.longitude))[::-1]
        axes.plot(*place, "^", color=DATA)
        name_point(axes, station.code, tuple(place), fontsize=8)
    label_map(axes, mesh.frame)
    return figure


def displacement_map(result: Any, *, margin_km: float | None = None) -> Figure:
    """The vertical and the horizontal displacement of the surface that slip predicts.

    Parameters
    ----------
    result
        Of ``finite_fault`` or ``static_slip``, or a :class:`~seiscore.Rupture`.
    margin_km
        How far the maps reach beyond the fault. By default, a third of its extent plus the depth of
        its top.
    """
    rupture = rupture_of(result)
    fault = rupture.fault
    corners = np.concatenate([segment_outline(segment) for segment in fault.segments])
    if margin_km is None:
        margin_km = np.ptp(corners[:, :2], axis=0).max() / 3 + corners[:, 2].min()
    margin = _checks.positive("margin_km", margin_km)
    low, high = corners.min(axis=0) - margin, corners.max(axis=0) + margin
    # The uneven fractions keep the points off a trace along the middle or a diagonal.
    north, east = np.meshgrid(
        *(low[i] + (high - low)[i] * (np.arange(100) + x) / 100 for i, x in enumerate([0.47, 0.51]))
    )
    earth = rupture.rigidity if isinstance(rupture.rigidity, LayeredModel) else None
    motion = okada(
        fault, earth, slip_m=rupture.slip_m, rake=rupture.rake, north_km=north, east_km=east
    )
    up, horizontal = motion[..., 0], np.hypot(motion[..., 1], motion[..., 2])

    figure = new_figure(12, 5.2)
    left, right = figure.subplots(1, 2)
    levels = (np.abs(up).max() or 1) * np.linspace(-1, 1, 22)  # with a band about zero
    figure.colorbar(
        left.contourf(east, north, up, levels, cmap="RdBu_r"),
        label="Up (m)",
        ticks=MaxNLocator(7),
        shrink=0.8,
    )
    field = right.contourf(east, north, horizontal, 12, cmap="Blues")
    figure.colorbar(field, label="Horizontal (m)", shrink=0.8)
    some = np.s_[3::6, 3::6]
    arrows = east[some], north[some], motion[some][..., 2], motion[some][..., 1]
    right.quiver(*arrows, color=SYNTHETIC, scale=12 * (horizontal.max() or 1), minlength=0)
    for axes in left, right:
        draw_outline(axes, fault)
        label_map(axes, mesh_of(fault).frame)
        axes.set(xlim=(low[1], high[1]), ylim=(low[0], high[0]))
    return figure


def draw_outline(axes: Axes, fault: Fault) -> None:
    for segment in fault.segments[:100]:
        north, east, _ = segment_outline(segment).T
        axes.fill(east, north, fill=False, edgecolor=MUTED, linewidth=0.7)
        axes.plot(east[:2], north[:2], color=DATA, linewidth=2)


def label_map(axes: Axes, frame: Frame) -> None:
    east, north = (
        ("", "")
        if frame == LOCAL
        else (f" of {frame.longitude:.3f}°", f" of {frame.latitude:.3f}°")
    )
    axes.set(xlabel=f"East{east} (km)", ylabel=f"North{north} (km)", aspect="equal")
    ends = axes.dataLim.get_points()
    half = np.maximum(np.ptp(ends, axis=0), 0.7 * np.ptp(ends, axis=0).max()) * 0.58
    low, high = ends.mean(axis=0) - half, ends.mean(axis=0) + half
    axes.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
