"""Peak amplitudes beside those of candidate ruptures."""

from itertools import cycle

import numpy as np
from matplotlib.figure import Figure

from seiscore import _checks
from seiscore.inversion import PeakRankingResult
from seiscore.plot.style import DATA, SERIES, VERBATIM, add_legend, new_figure, open_frame

_MARKERS = "os^vDPX"


def peak_amplitudes(result: PeakRankingResult) -> Figure:
    """The peak of each record, and that of each candidate once its slip has its best scale.

    Parameters
    ----------
    result
        Of :func:`~seiscore.inversion.rank_by_peaks`.
    """
    ids = list(_checks.instance("result", result, PeakRankingResult).observed)
    figure, places = (
        new_figure(max(7, 0.12 * len(ids)), 4 + 0.2 * len(result.log_rms)),
        np.arange(len(ids)),
    )
    axes = figure.subplots()
    handles = axes.plot(list(result.observed.values()), "_", color=DATA, markersize=13, mew=2)
    labels, styles = ["Observed"], zip(cycle(SERIES[1:]), cycle(_MARKERS))
    for rank, (name, (colour, marker)) in enumerate(zip(result.log_rms, styles, strict=False)):
        peaks = [result.scales[name] * result.predicted[name][key] for key in ids]
        face = "none" if rank else colour
        handles += axes.plot(peaks, marker, color=colour, mfc=face, markersize=4.5)
        labels.append(f"{name}: off by a factor of {np.exp(result.log_rms[name]):.2f}")
    axes.set_xticks(places, [name.strip(".").replace("..", ".") for name in ids], **VERBATIM)
    axes.tick_params(axis="x", labelrotation=90, labelsize=7)
    axes.set(yscale="log", ylabel=f"Peak amplitude ({result.unit})")
    add_legend(axes, handles, labels, loc="lower left", bbox_to_anchor=(0, 1))
    open_frame(axes)
    return figure
