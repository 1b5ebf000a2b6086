"""A fault in a vertical section."""

from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from seiscore import _checks
from seiscore.plot.faults import positions_of, rupture_of
from seiscore.plot.style import DATA, HYPOCENTERS, SLIP_COLOURS, STAR, new_figure
from seiscore.sources.fault import mesh_of
from seiscore.sources.segment import segment_bearing, segment_corner


def cross_section(result: Any, *, hypocenters: Any = None, azimuth: float | None = None) -> Figure:
    """The fault from the side, with the greatest slip at each depth, and hypocentres about it.

    Parameters
    ----------
    result
        Of ``finite_fault`` or ``static_slip``, or a :class:`~seiscore.Rupture`.
    hypocenters
        As for :func:`fault_map`. All are projected onto the section.
    azimuth
        Of the section, in degrees. By default it runs down the dip of the first segment.
    """
    rupture = rupture_of(result)
    fault, mesh, first = rupture.fault, mesh_of(rupture.fault), rupture.fault.segments[0]
    heading = segment_bearing(first) + 90 if azimuth is None else _checks.scalar("azimuth", azimuth)
    zero = mesh.position(rupture.hypocenter) if rupture.hypocenter else segment_corner(first)
    onto = np.array([[np.cos(np.radians(heading)), np.sin(np.radians(heading)), 0], [0, 0, 1]]).T

    def projected(points: Any) -> Any:
        return (points - zero * [1, 1, 0]) @ onto

    figure = new_figure(7, 3.4)
    figure.set_layout_engine("compressed")
    axes, order = figure.subplots(), np.argsort(rupture.slip_m)
    half = mesh.sizes[:, 1:] * mesh.axes[:, 1] / 2
    ends = list(projected(np.stack([mesh.centers - half, mesh.centers + half], axis=1))[order])
    axes.add_collection(LineCollection(ends, colors=DATA, linewidth=5))
    cells = LineCollection(ends, array=rupture.slip_m[order], cmap=SLIP_COLOURS, linewidth=4)
    cells.set_clim(0, rupture.slip_m.max() or 1)
    axes.add_collection(cells)
    figure.colorbar(cells, ax=axes, label="Slip (m)")
    others = projected(positions_of(hypocenters, fault))
    axes.plot(*others.T, **HYPOCENTERS)
    if rupture.hypocenter:
        axes.plot(*projected(zero), **STAR)

    (left, _), (right, deepest) = np.percentile(np.vstack([*ends, others]), [0, 100], axis=0)
    half_width = max(0.55 * (right - left), 0.8 * deepest)
    start = "the epicentre" if rupture.hypocenter else "the top edge"
    axes.set(xlim=(left + right) / 2 + half_width * np.array([-1, 1]), ylim=(1.15 * deepest, 0))
    axes.set(xlabel=f"Toward {heading % 360:.0f}° from {start} (km)", ylabel="Depth (km)")
    axes.set_aspect("equal")
    return figure
