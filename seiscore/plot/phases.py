"""Records with their head waves and depth phases."""

import numpy as np
from matplotlib.figure import Figure

from seiscore import _checks
from seiscore._errors import InputError
from seiscore.inversion import DepthFromPhasesResult
from seiscore.plot.style import DATA, MUTED, SYNTHETIC, VERBATIM, new_figure


def depth_phases(result: DepthFromPhasesResult) -> Figure:
    """Each record in black and its best synthetic in red, with the times of its two phases.

    Parameters
    ----------
    result
        Of :func:`~seiscore.inversion.depth_from_phases`, if it read the delays from records.
    """
    readings = _checks.instance("result", result, DepthFromPhasesResult).readings
    if not readings:
        raise InputError("these delays were given as numbers, so there are no records to draw")
    columns = {phase: [x for x in readings if x.phase == phase] for phase in result.depths_km}
    rows = max(map(len, columns.values()))
    figure = new_figure(3.5 * len(columns), 0.7 * rows + 1.2)
    panels = figure.subplots(1, len(columns), squeeze=False)[0]
    for axes, (phase, column) in zip(panels, columns.items(), strict=True):
        for row, reading in enumerate(column):
            times, scale = reading.times - reading.time, 0.42 / np.abs(reading.data).max()
            lines = [
                axes.plot(times, scale * values - row, color=colour, linewidth=0.9)[0]
                for values, colour in ((reading.data, DATA), (reading.synthetic, SYNTHETIC))
            ]
            axes.vlines([0, reading.delay], -row - 0.45, -row + 0.45, color=MUTED, linewidth=0.8)
            label = f"{reading.id.strip('.')}\n{reading.distance_km:.0f} km"
            axes.text(times[0], 0.06 - row, label, fontsize=7, va="bottom", **VERBATIM)
            delay = f"{reading.delay:.1f} ± {reading.delay_error:.1f} s"
            axes.text(times[0], -0.08 - row, delay, fontsize=7, va="top", color=MUTED)
        for name, time in (phase[1:], 0), (phase, column[0].delay):
            axes.text(time, 0.48, name, ha="center", va="bottom", fontsize=9)
        axes.set(ylim=(0.5 - rows, 0.8), yticks=[], xlabel=f"Time after {phase[1:]} (s)")
        axes.spines[["left", "right", "top"]].set_visible(False)
    labels = "Record", "Synthetic"
    figure.legend(lines, labels, loc="outside lower center", ncols=2, frameon=False, fontsize=8)
    figure.suptitle(f"Depth {result.depth_km:.1f} ± {result.depth_error_km:.1f} km", fontsize=10)
    return figure
