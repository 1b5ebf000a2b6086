"""Spectra with their fits, and Q against frequency."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure

from seiscore import _checks
from seiscore._errors import InputError
from seiscore.inversion import AttenuationResult, SourceSpectraResult
from seiscore.inversion.spectra.attenuation_result import (
    busiest_station,
    path_difference,
    widest_pairs,
)
from seiscore.inversion.spectra.source_result import BOUND_SIGNS
from seiscore.plot.style import DATA, MUTED, SYNTHETIC, VERBATIM, new_figure, open_frame
from seiscore.records.spectra.spectrum import in_band

_COLUMNS = 4


def spectrum_fit(result: SourceSpectraResult) -> Figure:
    """Each spectrum in black, its noise in grey and its fit in red. The band is shaded.

    Parameters
    ----------
    result
        Of :func:`~seiscore.inversion.source_spectra`.
    """
    fits = _checks.instance("result", result, SourceSpectraResult).stations
    columns = min(len(fits), _COLUMNS)
    rows = -(-len(fits) // columns)
    figure = new_figure(2.8 * columns + 1.2, 2.2 * rows + 0.9)
    panels = figure.subplots(rows, columns, squeeze=False, sharex=True, sharey=True).ravel()
    for axes, fit in zip(panels, fits, strict=False):
        spectrum = fit.spectrum
        axes.loglog(spectrum.frequencies, spectrum.amplitude, color=DATA, linewidth=1)
        axes.plot(
            spectrum.frequencies[in_band(spectrum)],
            fit.predicted[in_band(spectrum)],
            color=SYNTHETIC,
        )
        if spectrum.noise is not None:
            axes.plot(spectrum.frequencies, spectrum.noise, color=MUTED, linewidth=0.7)
        axes.axvspan(*spectrum.band, color=MUTED, alpha=0.1, linewidth=0)
        axes.axvline(fit.corner_frequency, color=SYNTHETIC, linewidth=0.7, linestyle=":")
        relation = BOUND_SIGNS[fit.bound]
        title = f"{spectrum.station.id}: Mw {fit.mw:.2f}, {relation}{fit.corner_frequency:.3g} Hz"
        axes.tick_params(labelbottom=True)
        axes.set_title(title, fontsize=9, **VERBATIM)
        open_frame(axes)
    for axes in panels[len(fits) :]:
        axes.set_axis_off()
    ends = np.concatenate([fit.spectrum.amplitude for fit in fits])
    panels[0].set_ylim(ends.min() / 10, ends.max() * 3)
    figure.suptitle(f"{result.phase} waves: Mw {result.mw:.2f} ± {result.mw_error:.2f}")
    figure.supxlabel("Frequency (Hz)")
    figure.supylabel("Displacement (m·s)")
    return figure


def attenuation(result: AttenuationResult) -> Figure:
    """Q with its power law, and the corrected source spectra. Crosses mark a negative 1/Q.

    Parameters
    ----------
    result
        Of :func:`seiscore.inversion.attenuation`.
    """
    _checks.instance("result", result, AttenuationResult)
    figure, f, inverse = new_figure(10, 4), result.frequencies, result.inverse_q
    left, right = figure.subplots(1, 2)
    q, error = 1 / inverse[inverse > 0], result.inverse_q_error[inverse > 0]
    bars = q - 1 / (1 / q + error), 1 / np.maximum(1 / q - error, 0.1 / q) - q
    left.errorbar(f[inverse > 0], q, bars, fmt="o", color=DATA, markersize=3, linewidth=0.7)
    if result.q0 and result.exponent is not None:
        law = f"Q = {result.q0:.3g} f^{result.exponent:.2f}"
        left.plot(f, result.q0 * f**result.exponent, color=SYNTHETIC, label=law)
    negative = f[inverse <= 0]
    left.plot(
        negative,
        np.full(len(negative), 0.97),
        "x",
        color=DATA,
        transform=left.get_xaxis_transform(),
    )
    if negative.size:
        left.lines[-1].set_label("1/Q is negative")
    left.set(xlim=(f[0] / 1.2, f[-1] * 1.2), ylim=(q.min() / 3, q.max() * 3) if q.size else (1, 10))
    left.legend(frameon=False, loc="lower right")
    left.set_title(
        "" if result.separated else "The distances do not separate Q from the sources",
        fontsize=10,
    )
    for number, event in enumerate(result.events):
        right.annotate(
            str(number), (event.frequencies[0], event.predicted[0]), ha="right", fontsize=7
        )
        right.plot(event.frequencies, event.source_spectrum, color=DATA, linewidth=0.8)
        right.plot(event.frequencies, event.predicted, color=SYNTHETIC, linewidth=0.8)
    for axes, label in (left, "Q"), (right, "Source spectrum (N·m)"):
        axes.set(xscale="log", yscale="log", xlabel="Frequency (Hz)", ylabel=label)
        open_frame(axes)
    return figure


def ratio_check(
    result: AttenuationResult,
    *,
    pairs: Sequence[tuple[int, int]] | None = None,
    station: str | None = None,
) -> Figure:
    """The logarithm of the ratio of two events' spectra, beside what the Q law gives for it.

    Their sources and spreading are taken out, and the station's site cancels. What is left is
    πf Δt/Q, where Δt is the difference of the travel times (Joshi and others, equation 15).

    Parameters
    ----------
    result
        Of :func:`seiscore.inversion.attenuation`.
    pairs
        Of indices in its ``events``. Each gets a panel. By default, the three pairs whose distances
        differ most.
    station
        Its id or its code. By default, that with the most events.
    """
    _checks.instance("result", result, AttenuationResult)
    if station is None:
        station = busiest_station(result)
    if pairs is None:
        pairs = widest_pairs(result, station)[:3]
    if np.ndim(pairs) != 2 or np.shape(pairs)[1] != 2:
        raise InputError(f"pairs is {pairs!r}; it must list pairs of events, as [(0, 3), (1, 2)]")
    columns = min(len(pairs), 3)
    rows = -(-len(pairs) // columns)
    figure = new_figure(2.2 * columns + 0.8, 2 * rows + 0.6)
    panels = figure.subplots(rows, columns, squeeze=False, sharex=True, sharey=True).ravel()
    for axes, (first, second) in zip(panels, pairs, strict=False):
        ratio, later = path_difference(result, first, second, station)
        f = result.frequencies
        axes.semilogx(f, ratio, "o", color=DATA, markersize=3, label="Observed")
        if result.q0 and result.exponent is not None:
            law = np.pi * f ** (1 - result.exponent) * later / result.q0
            axes.plot(f, law, color=SYNTHETIC, label="πf Δt/Q")
        axes.set_title(f"Events {first} and {second}, Δt = {later:.1f} s", fontsize=9)
        open_frame(axes)
    for axes in panels[len(pairs) :]:
        axes.set_axis_off()
    panels[0].legend(frameon=False, fontsize=8)
    figure.supxlabel("Frequency (Hz)", fontsize=10)
    figure.supylabel("ln of the ratio", fontsize=10)
    return figure
