"""The searches of the static inversion: over the damping, and over the fault."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from seiscore import _checks
from seiscore._errors import InputError
from seiscore.inversion import FaultSearchResult, StaticSlipResult
from seiscore.plot.style import DATA, SYNTHETIC, new_figure, open_frame

_LABELS = {
    "along_strike_km": "Move along strike (km)",
    "across_strike_km": "Move across strike (km)",
    "depths_km": "Depth of the top (km)",
    "dips": "Dip (degrees)",
}


def trade_off(result: StaticSlipResult) -> Figure:
    """Misfit against roughness, and ABIC against damping, with the choice in red.

    Parameters
    ----------
    result
        Of :func:`~seiscore.inversion.static_slip`, with its damping chosen automatically.
    """
    curve = _checks.instance("result", result, StaticSlipResult).trade_off
    if not curve:
        raise InputError("the result has no trade-off curve, since its damping was given")
    figure, chosen = new_figure(9, 3.6), curve.abic.argmin()
    left, right = figure.subplots(1, 2)
    for axes, x, y in (
        (left, curve.roughness, curve.normalized_rms),
        (right, curve.damping, curve.abic),
    ):
        axes.plot(x, y, ".-", color=DATA, linewidth=1)
        axes.plot(x[chosen], y[chosen], "o", color=SYNTHETIC)
        open_frame(axes)
    norm = "Roughness (m/km)" if result.method == "smooth" else "Norm of the slip (m)"
    left.set(xscale="log", yscale="log", xlabel=norm, ylabel="Misfit over the errors")
    right.set(xscale="log", xlabel="Damping", ylabel="ABIC")
    return figure


def fault_search(result: FaultSearchResult | Sequence[FaultSearchResult]) -> Figure:
    """The rms along each axis that was searched, at the best of the others.

    Parameters
    ----------
    result
        One of :func:`seiscore.inversion.fault_search`, or a list of them for several dampings.
    """
    listed = result if isinstance(result, list | tuple) else [result]
    searches = [_checks.instance("result", search, FaultSearchResult) for search in listed]
    names = [name for name in _LABELS if any(len(search.axes[name]) > 1 for search in searches)]
    if not names:
        raise InputError("the search has a single node")
    figure = new_figure(1.5 + 3.8 * len(names), 3.6)
    panels = figure.subplots(1, len(names), squeeze=False, sharey=True)[0]
    for axes, name in zip(panels, names, strict=True):
        for search in searches:
            values = search.axes[name]
            misfit, rms = (
                np.moveaxis(x, list(search.axes).index(name), 0).reshape(len(values), -1)
                for x in (search.normalized_rms, search.rms_m)
            )
            profile = rms[np.arange(len(values)), misfit.argmin(axis=1)]
            best = int(misfit.min(axis=1).argmin())
            axes.plot(values, profile, "o-", markevery=[best], label=f"{search.damping:.3g}")
        axes.set(xlabel=_LABELS[name], yscale="log")
        open_frame(axes)
    panels[0].set_ylabel("Rms (m)")
    panels[-1].legend(title="Damping", frameon=False)
    return figure
