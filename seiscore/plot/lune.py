"""The kind of a source on the lune of Tape and Tape (2012)."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore.inversion.point.results import TensorResult
from seiscore.plot.style import DATA, FAINT, STAR, SYNTHETIC, new_figure
from seiscore.sources.tensor import MomentTensor

# Eigenvalues, and where the name goes in points. The cracks are in a Poisson solid.
_LANDMARKS = {
    "Explosion": ((1, 1, 1), (0, 10)),
    "Implosion": ((-1, -1, -1), (0, -10)),
    "Double couple": ((1, 0, -1), (0, -10)),
    "CLVD": ((2, -1, -1), (-20, 0)),
    "−CLVD": ((1, 1, -2), (23, 0)),
    "Opening\ncrack": ((3, 1, 1), (-28, 6)),
    "Closing\ncrack": ((-1, -1, -3), (26, -6)),
}


def source_type(result: TensorResult) -> Figure:
    """The solution and the bootstrap's samples on the lune of Tape and Tape (2012).

    Latitude shows the change of volume, and longitude the CLVD. Without a bootstrap the best tensor
    at each depth is shown instead.

    Parameters
    ----------
    result
        Of ``moment_tensor`` or ``body_waves``, most usefully with ``constraint="full"``.
    """
    _checks.instance("result", result, TensorResult)
    figure = new_figure(3.8, 6.6)
    axes, along = figure.subplots(), np.linspace(-1, 1, 91)
    for longitude in range(-30, 31, 10):
        colour = DATA if abs(longitude) == 30 else FAINT
        axes.plot(*_hammer(longitude, 90 * along), color=colour, linewidth=0.8)
    for latitude in range(-75, 76, 15):
        axes.plot(*_hammer(30 * along, latitude), color=FAINT, linewidth=0.8, zorder=1)
    for name, (eigenvalues, offset) in _LANDMARKS.items():
        place = _hammer(*lune_coordinates(eigenvalues))
        axes.plot(*place, "o", color=DATA, markersize=3.5, zorder=4)
        axes.annotate(
            name,
            tuple(place),
            offset,
            textcoords="offset points",
            ha="center",
            va="center",
            fontsize=9,
        )

    if result.uncertainty:
        others, label = list(result.uncertainty.tensors), "Samples"
    else:
        others, label = [fit.tensor for fit in result.depths if fit.tensor.moment], "Other depths"
    axes.plot(*_places(others), ".", color=SYNTHETIC, markersize=4, alpha=0.6, label=label)
    axes.plot(*_places([result.tensor]), **STAR, label="Solution")
    axes.set(aspect="equal", xlim=(-0.85, 0.85), ylim=(-1.55, 1.55))
    axes.set_axis_off()
    figure.legend(loc="outside lower center", ncols=2, frameon=False)
    return figure


def lune_coordinates(eigenvalues: ArrayLike) -> tuple[Floats, Floats]:
    """Longitude and latitude in degrees, from eigenvalues along the last axis.

    With λ₁ ≥ λ₂ ≥ λ₃, tan γ = (−λ₁ + 2λ₂ − λ₃)/(√3 (λ₁ − λ₃)) and sin δ = Σλ/(√3 |λ|).
    """
    values = np.sort(eigenvalues)
    least, middle, greatest = np.moveaxis(values, -1, 0)
    longitude = np.arctan2(2 * middle - greatest - least, np.sqrt(3) * (greatest - least))
    sine = values.sum(axis=-1) / (np.sqrt(3) * np.linalg.norm(values, axis=-1))
    return np.degrees(longitude), np.degrees(np.arcsin(np.clip(sine, -1, 1)))


def _places(tensors: Sequence[MomentTensor]) -> Floats:
    return _hammer(*lune_coordinates(np.linalg.eigvalsh([tensor.matrix for tensor in tensors])))


def _hammer(longitude: ArrayLike, latitude: ArrayLike) -> Floats:
    """Hammer's projection of the unit sphere, which keeps areas."""
    half, delta = np.broadcast_arrays(np.radians(longitude) / 2, np.radians(latitude))
    scale = np.sqrt(2 / (1 + np.cos(delta) * np.cos(half)))
    return np.asarray(scale * np.array([2 * np.cos(delta) * np.sin(half), np.sin(delta)]))
