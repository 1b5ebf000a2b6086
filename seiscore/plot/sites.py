"""The response of a site."""

from matplotlib.figure import Figure
from matplotlib.ticker import StrMethodFormatter

from seiscore import _checks
from seiscore.plot.style import DATA, MUTED, SYNTHETIC, VERBATIM, new_figure, open_frame
from seiscore.records import HvCurve

_MOST_WINDOWS = 100


def hv_curve(result: HvCurve) -> Figure:
    """The median and one standard deviation over the single windows, with the peak in red.

    Parameters
    ----------
    result
        From :func:`~seiscore.records.hv_ratio`.
    """
    frequencies, ratio = _checks.instance("result", result, HvCurve).frequencies, result.ratio
    figure = new_figure(7.5, 4.2)
    axes, highest = figure.subplots(), ratio.max()
    axes.plot(frequencies, ratio, color=DATA, linewidth=2, label="Median", zorder=4)
    if result.spread is not None:
        bounds = [ratio * result.spread, ratio / result.spread]
        highest = bounds[0].max()
        for label, bound in zip(["One standard deviation", None], bounds, strict=True):
            axes.plot(frequencies, bound, "--", color=DATA, linewidth=1, label=label, zorder=3)
        shown = result.window_ratios[:: (len(result.starts) - 1) // _MOST_WINDOWS + 1]
        lines = axes.plot(frequencies, shown.T, color=MUTED, alpha=0.25, linewidth=0.5)
        lines[0].set_label(f"{len(result.starts)} windows")
    if (peak := result.peak_frequency) and (amplitude := result.peak_amplitude):
        label = f"Peak of {amplitude:.3g} at {peak:.3g} Hz"
        axes.plot(peak, amplitude, "o", color=SYNTHETIC, label=label, zorder=5)
        if std := result.peak_frequency_std:
            left = max(peak - std, frequencies[0])
            axes.axvspan(left, peak + std, color=SYNTHETIC, alpha=0.12, linewidth=0)
    axes.set(xscale="log", xlabel="Frequency (Hz)", ylabel="H/V", ylim=(0, 1.3 * highest))
    if len(frequencies) > 1:
        axes.set_xlim(frequencies[0], frequencies[-1])
    axes.xaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.set_title(result.sensor, loc="left", **VERBATIM)
    axes.legend(frameon=False)
    open_frame(axes)
    return figure
