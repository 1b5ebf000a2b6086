"""What all figures share."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter
from matplotlib.transforms import Affine2D, ScaledTranslation

from seiscore._units import UNITS
from seiscore.sources.tensor import MomentTensor

DATA, SYNTHETIC, MUTED = "#222222", "#d1495b", "#707070"
FAINT = "#dddddd"
# Okabe and Ito's colours, which the colour-blind can tell apart.
SERIES = (DATA, "#d55e00", "#0072b2", "#009e73", "#e69f00", "#cc79a7", "#56b4e9")
HYPOCENTERS: dict[str, Any] = {"marker": "o", "ms": 3.5, "mfc": "none", "mec": "#0072b2", "ls": ""}
SLIP_COLOURS = "YlOrRd"
STAR: dict[str, Any] = {"marker": "*", "ms": 15, "mfc": "white", "mec": DATA, "ls": "", "zorder": 5}

BACKING: dict[str, Any] = {"facecolor": "white", "alpha": 0.8, "linewidth": 0, "pad": 0.5}

# For text that comes from users, in which $ and _ are plain letters.
VERBATIM: dict[str, Any] = {"parse_math": False, "usetex": False}


_DPI = 110


def new_figure(width: float, height: float) -> Figure:
    """Of that size in inches."""
    return Figure(figsize=(width, height), dpi=_DPI, layout="constrained")


def fixed_figure(width: float, height: float) -> Figure:
    """As `new_figure`, for axes that `axes_at` places and no layout moves."""
    return Figure(figsize=(width, height), dpi=_DPI)


def axes_at(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    """All in inches."""
    across, up = figure.get_size_inches()
    return figure.add_axes((left / across, bottom / up, width / across, height / up))


def unit_of(quantity: str) -> str:
    return UNITS[quantity]


def name_point(axes: Axes, name: str, xy: Any, fontsize: float = 7) -> None:
    """A station's name, above it and to its right."""
    axes.annotate(name, xy, (4, 3), textcoords="offset points", fontsize=fontsize, **VERBATIM)


def add_legend(axes: Axes, handles: Any, labels: Any, **options: Any) -> None:
    """Of labels that may come from users."""
    options = {"frameon": False, "fontsize": 8} | options
    legend = axes.legend(handles, ["x"] * len(handles), **options)
    for text, label in zip(legend.get_texts(), labels, strict=True):
        text.set(text=str(label), **VERBATIM)


def period_axis(axes: Axes, shortest: float, longest: float) -> None:
    axes.set(xscale="log", xlabel="Period (s)", xlim=(shortest, longest))
    marks = (1, 2, 5) if longest > 12 * shortest else (1, 1.5, 2, 3, 4, 5, 7)
    axes.xaxis.set_major_locator(LogLocator(subs=marks))
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.xaxis.set_minor_formatter(NullFormatter())


def open_frame(axes: Axes) -> None:
    axes.spines[["right", "top"]].set_visible(False)


def beach_ball(
    axes: Axes,
    tensor: MomentTensor,
    xy: tuple[float, float],
    inches: float,
    colour: Any = SYNTHETIC,
    wave: str = "P",
) -> None:
    """The lower hemisphere in equal area, dark where P or SH is positive, round on any axes."""
    if not tensor.moment:
        return
    radius, angle = np.meshgrid(np.linspace(0, 1, 41), np.linspace(0, 2 * np.pi, 121))
    takeoff = 2 * np.arcsin(radius / np.sqrt(2))
    rays = np.array(
        [np.sin(takeoff) * np.cos(angle), np.sin(takeoff) * np.sin(angle), np.cos(takeoff)]
    )
    motion = rays if wave == "P" else np.array([-np.sin(angle), np.cos(angle), 0 * angle])
    polarity = np.einsum("i...,ij,j...", motion, tensor.matrix / tensor.moment, rays)
    east, north = radius * np.sin(angle), radius * np.cos(angle)
    assert axes.figure is not None
    place = (
        Affine2D().scale(inches / 2)
        + axes.figure.dpi_scale_trans
        + ScaledTranslation(*xy, axes.transData)  # type: ignore[arg-type]
    )
    shared: dict[str, Any] = {"transform": place, "clip_on": False, "zorder": 3}
    limits = axes.get_xlim(), axes.get_ylim()
    axes.contourf(east, north, polarity, [-2, 0, 2], colors=["white", colour], **shared)
    axes.plot(east[:, -1], north[:, -1], color=DATA, linewidth=0.7, **shared)
    axes.set(xlim=limits[0], ylim=limits[1])
