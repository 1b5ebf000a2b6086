"""Values on the plane of a fault, seen from the hanging wall with the strike to the right."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from matplotlib.ticker import MaxNLocator

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.places import as_origin
from seiscore.inversion import FiniteFaultResult, LocationResult, StaticSlipResult
from seiscore.plot.style import DATA, HYPOCENTERS, MUTED, SLIP_COLOURS, STAR, new_figure
from seiscore.sources.fault import Fault, mesh_of
from seiscore.sources.rupture import Rupture
from seiscore.sources.segment import segment_axes, segment_corner

_MOST_SEGMENTS = 40
_MOST_ARROWS = 400


def slip(result: Any, *, min_resolution: float = 0.1, hypocenters: Any = None) -> Figure:
    """The slip on the planes of a fault, with contours of the rupture time in s.

    Under the slip of a result stands its standard error, on the same scale.

    Parameters
    ----------
    result
        Of ``finite_fault`` or ``static_slip``, or a :class:`~seiscore.Rupture`.
    min_resolution
        For static slip, subfaults with less resolution than this, from 0 to 1, are hatched.
    hypocenters
        As for :func:`fault_map`. Each is projected onto the nearest plane.
    """
    rupture = rupture_of(result)
    fault = rupture.fault
    errors = getattr(result, "errors", {}).get("slip_m")
    figure, (panels, *below) = _panels(fault, 1 if errors is None else 2)
    _paint(figure, panels, rupture, rupture.slip_m, "Slip (m)", SLIP_COLOURS, rupture.slip_m.max())
    if errors is not None:
        label, highest = "Standard error (m)", max(rupture.slip_m.max(), errors.max())
        _paint(figure, below[0], rupture, errors, label, SLIP_COLOURS, highest)
    if np.ptp(rupture.rake) > 1e-6:
        _arrows(panels, rupture)
    if rupture.rupture_time is not None:
        _contours(panels, fault, rupture.rupture_time)
    for point in positions_of(hypocenters, fault):
        _mark(panels, fault, point, HYPOCENTERS)
    note = ""
    if isinstance(result, StaticSlipResult):
        least = _checks.scalar("min_resolution", min_resolution, 0, 1)
        _hatch(panels, fault, result.resolution["slip_m"] < least)
        note = f"; hatched where resolution is below {least:g}"
    whole = result if isinstance(result, StaticSlipResult) else rupture
    size = f"Mw {whole.mw:.2f}, " if whole.moment else ""
    if errors is not None:
        note = f" ± {result.moment_error / abs(whole.moment):.0%}{note}"
    figure.suptitle(f"{size}M0 {whole.moment:.3g} N·m{note}", fontsize=11)
    return figure


def resolution(result: FiniteFaultResult | StaticSlipResult) -> Figure:
    """The diagonal of the resolution matrix, for each parameter that the subfaults have.

    Parameters
    ----------
    result
        Of ``finite_fault`` or ``static_slip``.
    """
    _checks.instance("result", result, FiniteFaultResult, StaticSlipResult)
    maps = {name: x for name, x in result.resolution.items() if name != "shift"}
    if not maps:
        raise InputError("the result has no parameter on the fault")
    figure, rows = _panels(result.rupture.fault, len(maps))
    for panels, (name, values) in zip(rows, maps.items(), strict=True):
        label = f"Resolution of {name.replace('_', ' ')}"
        _paint(figure, panels, result.rupture, values, label, "Blues", 1)
    return figure


def rupture_of(result: Any) -> Rupture:
    return _checks.instance("result or its rupture", getattr(result, "rupture", result), Rupture)


def positions_of(hypocenters: Any, fault: Fault) -> Floats:
    """Rows of north, east and down in the fault's frame."""
    listed = [] if hypocenters is None else _checks.listed("hypocenters", hypocenters)
    origins = [as_origin(x.origin if isinstance(x, LocationResult) else x) for x in listed]
    return np.reshape([mesh_of(fault).position(origin) for origin in origins], (-1, 3))


def _panels(fault: Fault, rows: int) -> tuple[Figure, Any]:
    """Rows of one panel for each segment, all on one scale."""
    if len(fault.segments) > _MOST_SEGMENTS:
        raise InputError(f"the fault has {len(fault.segments)} segments; draw it with fault_map")
    lengths = [segment.length_km for segment in fault.segments]
    widest = max(segment.width_km for segment in fault.segments)
    inches_per_km = min((5.5 + len(lengths)) / sum(lengths), 3.6 / widest)
    height = max(inches_per_km * widest, 1) + 0.9
    figure = new_figure(max(inches_per_km * sum(lengths), 2) + 1.8, rows * height + 0.2)
    if inches_per_km * widest > 1:
        figure.set_layout_engine("compressed")
    grid = figure.subplots(rows, len(lengths), squeeze=False, sharey=True, width_ratios=lengths)
    for axes, segment in zip(grid[0], fault.segments, strict=True):
        axes.set_title(f"{segment.strike:.0f}/{segment.dip:.0f}", fontsize=9)
    for axes in grid[:, 0]:
        axes.set(ylim=(widest, 0), ylabel="Down dip (km)")
    grid[-1, 0].set_xlabel("Along strike (km)")
    return figure, grid


def _paint(
    figure: Figure,
    panels: Sequence[Axes],
    rupture: Rupture,
    values: Floats,
    label: str,
    colours: str,
    top: float,
) -> None:
    fault = rupture.fault
    total = sum(segment.length_km for segment in fault.segments)
    for axes, segment, grid in zip(panels, fault.segments, fault.grids(values), strict=True):
        along = np.linspace(0, segment.length_km, segment.cells[0] + 1)
        down = np.linspace(0, segment.width_km, segment.cells[1] + 1)
        mesh = axes.pcolormesh(along, down, grid, cmap=colours, vmin=0, vmax=top or 1)
        axes.set(aspect="equal", xlim=(0, segment.length_km))
        axes.locator_params(axis="x", nbins=max(round(8 * segment.length_km / total), 1))
    figure.colorbar(mesh, ax=list(panels), label=label)
    if rupture.hypocenter:
        _mark(panels, fault, mesh_of(fault).position(rupture.hypocenter), STAR | {"clip_on": False})


def _mark(panels: Sequence[Axes], fault: Fault, point: Floats, style: dict[str, Any]) -> None:
    index = fault.segment_index[np.argmin(mesh_of(fault).gaps(point))]
    segment = fault.segments[index]
    panels[index].plot(*segment_axes(segment)[:2] @ (point - segment_corner(segment)), **style)


def _hatch(panels: Sequence[Axes], fault: Fault, marked: Any) -> None:
    mesh = mesh_of(fault)
    corners = mesh.on_plane[:, None] + mesh.corner_offsets
    for index, axes in enumerate(panels):
        outlines = list(corners[marked & (fault.segment_index == index)])
        style: Any = {"facecolor": "none", "edgecolor": MUTED, "linewidth": 0, "hatch": "///"}
        axes.add_collection(PolyCollection(outlines, **style))


def _contours(panels: Sequence[Axes], fault: Fault, times: Floats) -> None:
    levels = MaxNLocator(8, steps=[1, 2, 5, 10]).tick_values(times.min(), times.max())
    columns = map(fault.grids, (fault.along_strike_km, fault.down_dip_km, times))
    for axes, along, down, grid in zip(panels, *columns, strict=True):
        if min(grid.shape) > 1 and np.ptp(grid):
            lines = axes.contour(along, down, grid, levels, colors=DATA, linewidths=0.7)
            for drawn in (lines, *axes.clabel(lines, fmt="%g s", fontsize=8)):
                drawn.set_path_effects([withStroke(linewidth=1.8, foreground="white", alpha=0.7)])


def _arrows(panels: Sequence[Axes], rupture: Rupture) -> None:
    """The motion of the hanging wall."""
    fault, angle = rupture.fault, np.radians(rupture.rake)
    stride = int(np.ceil(np.sqrt(len(fault) / _MOST_ARROWS)))
    shorter_side = mesh_of(fault).sizes.min(axis=1)
    size = 0.9 * stride * shorter_side * rupture.slip_m / (rupture.slip_m.max() or 1)
    columns = fault.along_strike_km, fault.down_dip_km, size * np.cos(angle), -size * np.sin(angle)
    for axes, *grids in zip(panels, *map(fault.grids, columns), strict=True):
        style: Any = {"angles": "xy", "scale_units": "xy", "scale": 1, "pivot": "middle"}
        sparse = (grid[::stride, ::stride] for grid in grids)
        axes.quiver(
            *sparse,
            color=DATA,
            edgecolor="white",
            linewidth=0.3,
            units="inches",
            width=0.012,
            **style,
        )
