"""Maps of a fault and its stations."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from seiscore.earth.frame import LOCAL, Frame
from seiscore.earth.places import as_stations
from seiscore.inversion.kinematic.result import FiniteFaultResult
from seiscore.plot.faults import rupture_of
from seiscore.plot.style import DATA, MUTED, SLIP_COLOURS, STAR, VERBATIM, new_figure
from seiscore.sources.fault import Fault


def fault_map(result: Any, stations: Any = None) -> Figure:
    """The slip of a result or of a :class:`Rupture` from above, with its top edges drawn bold.

    `stations` are by default those of the result.
    """
    rupture = rupture_of(result)
    fault, figure = rupture.fault, new_figure(7, 6)
    axes = figure.subplots()
    corners = fault._centres[:, None] + fault._corner_offsets @ fault._axes[:, :2]
    cells = PolyCollection(list(corners[..., 1::-1]), array=rupture.slip_m, cmap=SLIP_COLOURS)
    cells.set_clim(0, rupture.slip_m.max() or 1)
    cells.set(edgecolor="face", linewidth=0.3)
    axes.add_collection(cells)
    figure.colorbar(cells, ax=axes, label="Slip (m)", shrink=0.7)
    draw_outline(axes, fault)
    if rupture.hypocenter:
        axes.plot(*fault._position(rupture.hypocenter)[1::-1], **STAR)

    if stations is None and isinstance(result, FiniteFaultResult):
        stations = {fit.records[0].record.station for fit in result.stations}
    for station in as_stations(stations, None) if stations is not None else ():
        north, east = map(float, fault._frame.to_local(station.latitude, station.longitude))
        axes.plot(east, north, "^", color=DATA)
        offset: Any = {"xytext": (4, 3), "textcoords": "offset points"}
        axes.annotate(station.code, (east, north), fontsize=8, **offset, **VERBATIM)
    label_map(axes, fault._frame)
    return figure


def draw_outline(axes: Axes, fault: Fault) -> None:
    for segment in fault.segments[:100]:
        north, east, _ = segment._outline.T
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
