"""A source with its waveform fits."""

from typing import Any, NamedTuple

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seiscore import _checks
from seiscore.inversion import (
    BodyWavesResult,
    CutAndPasteResult,
    FiniteFaultResult,
    MomentTensorResult,
    SubeventsResult,
)
from seiscore.inversion.core.fits import RecordFit, StationFit, peak_amplitude
from seiscore.inversion.core.robust import MOSTLY_LOST
from seiscore.inversion.point.cuts import WAVES
from seiscore.plot.headings import draw_heading
from seiscore.plot.style import (
    BACKING,
    DATA,
    MUTED,
    SYNTHETIC,
    VERBATIM,
    axes_at,
    fixed_figure,
    unit_of,
)
from seiscore.plot.teleseismic import focal_sphere_fit

_WIDTH, _HEAD, _ROW = 10.0, 2.7, 0.62  # inches


class _Cell(NamedTuple):
    fit: RecordFit
    peak: float  # that fills the row
    start: float  # the time at the left of the axes
    note: str


class _Row(NamedTuple):
    name: str
    details: str
    cells: dict[str, _Cell]  # by the title of the column


def waveform_fit(result: Any) -> Figure:
    """The source, and below it each record in black with its synthetic in red.

    For cut and paste, each window has its shift in s and its correlation. Teleseismic records lie
    round the focal sphere.

    Parameters
    ----------
    result
        Of ``moment_tensor``, ``subevents``, ``cut_and_paste``, ``body_waves`` or ``finite_fault``.
    """
    if isinstance(result, BodyWavesResult):
        return focal_sphere_fit(result)
    kinds = MomentTensorResult, CutAndPasteResult, SubeventsResult, FiniteFaultResult
    is_cut = isinstance(_checks.instance("result", result, *kinds), CutAndPasteResult)
    if isinstance(result, FiniteFaultResult):
        rows = _rupture_rows(result)
    else:
        rows = _window_rows(result) if is_cut else [_station_row(x) for x in result.stations]
    body = _ROW * len(rows) + 0.9
    height = _HEAD + body
    figure = fixed_figure(_WIDTH, height)

    left = axes_at(figure, 0.3, body + 0.3, 5.2, 2.2)
    draw_heading(left, axes_at(figure, 6.3, body + 0.55, 3.4, 1.95), result)
    order = [*"ZRTNE", *(_title(wave, c) for wave, components in WAVES.items() for c in components)]
    titles = [title for title in (*order, "P", "SH") if any(title in row.cells for row in rows)]
    width = 8.1 / len(titles)
    for column, title in enumerate(titles):
        axes = axes_at(figure, 1.7 + column * width, 0.55, width - 0.2, body - 0.9)
        for level, row in enumerate(rows):
            if title in row.cells:
                _trace(axes, row.cells[title], -level)
            if column == 0:
                _label(axes, row, -level)
        axes.set(ylim=(0.5 - len(rows), 0.5), yticks=[], title=title)
        is_window = is_cut or title not in order
        axes.set_xlabel("Time in window (s)" if is_window else "Time after origin (s)")
        axes.margins(x=0)
        axes.spines[["left", "right", "top"]].set_visible(False)
    key = "Black: data\nRed: synthetic"
    if is_cut:
        key += "\nBelow: shift, correlation"
    figure.text(0.015, 0.08 / height, key, fontsize=7.5, color=MUTED)
    return figure


def _station_row(station: StationFit) -> _Row:
    """The components of a station share one scale."""
    peak, unit = peak_amplitude(station), unit_of(station.quantity)
    details = (
        f"{station.distance_km:.4g} km, {station.azimuth:.0f}°, {station.shift:+.1f} s\n"
        f"VR {station.variance_reduction:.2f}, {peak:.1e} {unit}"
    )
    cells = {}
    for fit in station.records:
        own_shift = [f"{fit.shift:+.1f} s"] if fit.shift != station.shift else []
        cells[fit.record.component] = _Cell(fit, peak, 0, _note(fit, own_shift))
    return _Row(station.id, details, cells)


def _rupture_rows(result: FiniteFaultResult) -> list[_Row]:
    """Near-field stations, and then the distant ones by azimuth, each with its P and its SH."""
    fits = result.fits.values()
    rows = [_station_row(station) for fit in fits if not fit.phase for station in fit.stations]
    distant = [(station, fit.phase) for fit in fits if fit.phase for station in fit.stations]
    for station, phase in sorted(distant, key=lambda pair: (pair[0].azimuth, pair[0].id)):
        if not rows or rows[-1].name != station.id or phase in rows[-1].cells:
            details = f"{station.distance_km:.4g} km, {station.azimuth:.0f}°"
            rows.append(_Row(station.id, details, {}))
        (fit,), peak = station.records, peak_amplitude(station)
        note = f"{station.shift:+.1f} s, {peak:.1e} {unit_of(station.quantity)}"
        rows[-1].cells[phase] = _Cell(fit, peak, fit.record.start, note)
    return rows


def _window_rows(result: CutAndPasteResult) -> list[_Row]:
    """At a station, body waves have one scale and surface waves another."""
    rows = []
    windows = [(wave, fit) for wave, fits in result.windows.items() for fit in fits]
    for name in dict.fromkeys(fit.id for _, fit in sorted(windows, key=lambda x: x[1].distance_km)):
        station_windows, cells = {wave: fit for wave, fit in windows if fit.id == name}, {}
        for wave, window in station_windows.items():
            peak = max(
                peak_amplitude(x)
                for other, x in station_windows.items()
                if (other == "body") == (wave == "body")
            )
            for fit in window.records:
                note = _note(fit, [f"{window.shift:+.1f} s", f"{fit.correlation:.2f}"])
                cells[_title(wave, fit.record.component)] = _Cell(fit, peak, fit.record.start, note)
        rows.append(_Row(name, f"{window.distance_km:.4g} km, {window.azimuth:.0f}°", cells))
    return rows


def _note(fit: RecordFit, parts: list[str]) -> str:
    if fit.robust_weight < MOSTLY_LOST:
        parts = [*parts, f"weight {fit.robust_weight:.0%}"]
    return ", ".join(parts)


def _title(wave: str, component: str) -> str:
    return f"{wave.capitalize()} {component}"


def _trace(axes: Axes, cell: _Cell, level: float) -> None:
    record = cell.fit.record
    for values, colour in (record.data, DATA), (cell.fit.synthetic, SYNTHETIC):
        scaled = level + 0.48 * values / (cell.peak or 1)
        axes.plot(record.times - cell.start, scaled, color=colour, linewidth=0.9)
    if cell.note:
        axes.text(0, level - 0.42, cell.note, fontsize=7, color=MUTED, bbox=BACKING)


def _label(axes: Axes, row: _Row, level: float) -> None:
    place: Any = {"xycoords": ("axes fraction", "data"), "textcoords": "offset points"}
    axes.annotate(row.name, (0, level), (-112, 7), fontsize=9, **place, **VERBATIM)
    axes.annotate(row.details, (0, level), (-112, 3), fontsize=7.5, va="top", color=MUTED, **place)
