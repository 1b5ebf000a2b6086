"""A double couple from body waves and surface waves, each with its own band and shift."""

import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore._checks import Floats
from seiscore._errors import InputError, SeiscoreWarning, warn
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Station
from seiscore.greens.bank import Bank
from seiscore.greens.interpolation import OutsideBankError
from seiscore.inversion.centroid import cuts
from seiscore.inversion.centroid.appraisal import Appraisal
from seiscore.inversion.centroid.bootstrap import resample
from seiscore.inversion.centroid.constraints import as_constraint
from seiscore.inversion.centroid.cuts import WAVES, Cut, WindowWeights
from seiscore.inversion.centroid.grid import Grid
from seiscore.inversion.centroid.kernels import (
    Kernel,
    alignments,
    arrivals,
    bank_for,
    model_of,
    station_spectra,
)
from seiscore.inversion.centroid.results import CutAndPasteResult, DepthFit, depth_scan
from seiscore.inversion.centroid.search import Search, Window
from seiscore.inversion.synthetics import as_groups, flagged_in, left_out_of
from seiscore.inversion.weights import NO_WEIGHT
from seiscore.records.core.picks import p_times
from seiscore.records.core.prepared import Records, station_names, with_records
from seiscore.sources.time_functions import TimeFunction

_REFERENCE_KM = 100


class _Piece(NamedTuple):
    """One window, before it has Green's functions."""

    wave: str
    records: Records
    cuts: list[Cut]
    weights: Floats
    reach: float
    shift: float

    @property
    def station(self) -> Station:
        return self.cuts[0].record.station


def cut_and_paste(
    body: Records | None,
    surface: Records | None,
    earth: LayeredModel | Bank,
    depths_km: ArrayLike | None = None,
    *,
    stf: TimeFunction | None = None,
    window_weights: Mapping[str, WindowWeights] | None = None,
    picks: Any = None,
    window_lengths: tuple[float, float | None] = (35, None),
    max_shift: float | tuple[float, float] = (2, 5),
    distance_powers: tuple[float, float] = (1, 0.5),
    body_weight: float = 4,
    angle_step: float = 10,
    bootstrap: int = 200,
    seed: int = 0,
    threads: int | None = None,
) -> CutAndPasteResult:
    """Find a double couple and its depth as Zhu and Helmberger (1996) do.

    The pairs of settings are for body waves, and then for surface waves.

    Parameters
    ----------
    body, surface
        Records as Z, R and T from :func:`seiscore.records.prepare`, each in its own band. One of
        them may be ``None``.
    earth, depths_km, stf, picks, bootstrap, seed, threads
        As for :func:`moment_tensor`.
    window_weights
        By station, as from :func:`seiscore.io.read_cap_weights`. Others are then left out.
    window_lengths
        Of the windows in s. That of body waves ends early at S. By default that of surface waves
        runs from before S until waves of 2.5 km/s and one longest period have passed.
    max_shift
        How far in s each window's synthetics may move: a pair, or one for both. Rayleigh and Love
        waves move apart.
    distance_powers
        Amplitudes are multiplied by (distance/100 km) to these powers.
    body_weight
        What multiplies the squared misfit of body waves. CAP's factor of 2 is 4 here.
    angle_step
        Of the grid of strike, dip and rake in degrees. The solution is refined between its nodes.
    """
    given = {name: x for name, x in {"body": body, "surface": surface}.items() if x is not None}
    if not given:
        raise InputError("body and surface are both None")
    groups = as_groups([_checks.instance(name, x, Records) for name, x in given.items()])
    if any(records.components != "ZRT" for records in groups):
        raise InputError('cut and paste needs records prepared with components="ZRT"')
    model_of(earth)
    grid = Grid.checked(groups[0].origin, depths_km, stf)
    step, threads = _checks.scalar("angle_step", angle_step, 1, 45), _machine.thread_count(threads)
    draws = _checks.count("bootstrap", bootstrap, 0), _checks.count("seed", seed, 0)
    left_out = left_out_of(groups)
    lines = _lines(groups, window_weights, picks, left_out)
    kinds = zip(
        (body, surface),
        (["body"], ["rayleigh", "love"]),
        _pair("window_lengths", window_lengths),
        _pair("max_shift", [max_shift] * 2 if np.isscalar(max_shift) else max_shift),
        _pair("distance_powers", distance_powers),
        (_checks.scalar("body_weight", body_weight, 0), 1),
        strict=True,
    )
    pieces = [p for kind in kinds if kind[0] for p in _pieces(earth, lines, left_out, *kind)]
    if not pieces:
        raise InputError("no window has any weight and data; prepare a longer window")

    def searched(grid: Grid) -> tuple[Search, Floats]:
        return _search(pieces, lines, earth, grid, stf, threads)

    search, delays = searched(grid)
    best = search.best(found := search.run(step))
    depths, appraisal = depth_scan(search, grid, found), Appraisal(search, best)
    centroid, moved = grid.centroid(int(best.place), grid.lead), delays[:, best.place]
    grid.warn_of_edges(int(best.place), 0)
    if (between := _vertex(depths, int(best.place))) is not None:
        with warnings.catch_warnings():
            warnings.simplefilter("error", SeiscoreWarning)
            try:
                finer, delays = searched(replace(grid, depths_km=np.array([between])))
            except (OutsideBankError, SeiscoreWarning):
                pass  # the bank cannot interpolate there, so the node stands
            else:
                if (other := finer.best(finer.run(step))).explained > best.explained:
                    appraisal, moved = Appraisal(finer, other), delays[:, 0]
                    centroid = replace(centroid, depth_km=between)

    uncertainty = resample(search, grid, found, appraisal.tensor, centroid.depth_km, *draws)
    appraisal.warn_if_loose(uncertainty)
    appraisal.warn_if_mistimed(2 / sum(groups[-1].band))
    fits = appraisal.fits(
        [piece.records.quantity for piece in pieces], appraisal.lags - grid.lead + moved
    )
    bands = {piece.wave: piece.records.band for piece in pieces}
    return CutAndPasteResult(
        tensor=appraisal.tensor,
        centroid=centroid,
        variance_reduction=appraisal.variance_reduction,
        uncertainty=uncertainty,
        condition_number=appraisal.condition_number,
        azimuthal_gap=appraisal.azimuthal_gap,
        depths=depths,
        left_out=left_out,
        flagged=flagged_in(groups),
        origin=grid.origin,
        windows={
            wave: tuple(fit for fit, piece in zip(fits, pieces, strict=True) if piece.wave == wave)
            for wave in bands
        },
        bands=bands,
    )


def _pair(name: str, values: Any) -> list[Any]:
    if np.shape(values) != (2,):
        raise InputError(f"{name} is {values!r}; give one for body waves and one for surface waves")
    if name == "window_lengths":
        return [_checks.positive(name, values[0]), values[1] and _checks.positive(name, values[1])]
    return [_checks.scalar(f"each of {name}", x, 0, 3 if "power" in name else 300) for x in values]


def _lines(
    groups: list[Records],
    weights: Mapping[str, WindowWeights] | None,
    picks: Any,
    left_out: dict[str, str],
) -> dict[Station, WindowWeights]:
    """For each station that is used, with its picked P."""
    names = {r.station: station_names(r.id) for records in groups for r in records}
    lines = dict.fromkeys(names, WindowWeights())
    if weights is not None:
        for name, line in _checks.instance("window_weights", weights, Mapping).items():  # type: ignore[type-abstract]
            _checks.instance(f"window_weights[{name!r}]", line, WindowWeights)
        named = {s: next((n for n in own if n in weights), "") for s, own in names.items()}
        lines = {station: weights[name] for station, name in named.items() if name}
        known = {n for own in (*names.values(), *map(station_names, left_out)) for n in own}
        if missing := [name for name in weights if name not in known]:
            warn(f"window_weights names {', '.join(missing)}, of which there are no records")
    for records in groups:
        for record in (record for record in records if record.station not in lines):
            left_out[record.id] = "its station is not in window_weights"
    for station, time in p_times(picks, groups, list(lines)).items():
        lines[station] = replace(lines[station], p_time=time)
    return lines


def _pieces(
    earth: LayeredModel | Bank,
    lines: dict[Station, WindowWeights],
    left_out: dict[str, str],
    records: Any,
    waves: list[str],
    length: Any,
    reach: float,
    power: float,
    factor: float,
) -> list[_Piece]:
    """The data's windows follow the origin's depth, so that all depths fit the same samples."""
    pieces, depth = [], max(records.origin.depth_km, 0)
    for station in (station for station in records.stations if station in lines):
        line, own = lines[station], [record for record in records if record.station == station]
        distance = own[0].distance_km
        p, s = (float(arrivals(earth, phase, depth, distance)) for phase in "PS")
        p, s = line.p_time or p, line.s_time or s + (line.p_time or p) - p
        scale = factor * (np.hypot(distance, depth) / _REFERENCE_KM) ** (2 * power)
        for wave in waves:
            if wave == "body":
                span = cuts.body_span(p, s, length)
            else:
                span = cuts.surface_span(s, distance, length, records.band)
            kept, weights = [], []
            for record in (record for record in own if record.component in WAVES[wave]):
                weight, piece = scale * line._of(wave, record.component), cuts.cut(record, span)
                if weight and piece:
                    kept.append(piece)
                    weights.append(weight)
                else:
                    why = "it covers less than half the window" if weight else NO_WEIGHT
                    left_out[f"{record.id} ({wave})"] = why
            if kept:
                shift = getattr(line, f"{wave}_shift", 0.0)
                pieces.append(_Piece(wave, records, kept, np.array(weights), reach, shift))
    return pieces


def _search(
    pieces: list[_Piece],
    lines: dict[Station, WindowWeights],
    earth: LayeredModel | Bank,
    grid: Grid,
    stf: TimeFunction | None,
    threads: int,
) -> tuple[Search, Floats]:
    """And the delay of each window at each depth, apart from its lag."""
    aligned = alignments(earth, grid, {s: line.p_time for s, line in lines.items() if line.p_time})
    delays = np.array([p.shift + aligned.get(p.station, np.zeros(grid.places)) for p in pieces])
    highest = max(piece.records.band[1] for piece in pieces)
    lags = grid.lags(highest, max(piece.reach for piece in pieces), np.inf)
    groups = [with_records(p.records, (cut.record for cut in p.cuts)) for p in pieces]
    stations = [piece.station for piece in pieces]
    bank = bank_for(groups, stations, earth, grid, -lags.values[0] - delays.min(), threads)
    windows = []
    for piece, records, delay in zip(pieces, groups, delays, strict=True):
        spectra = station_spectra(records, list(records), bank, grid, stf, delay)
        pairs = zip(piece.cuts, spectra, strict=True)
        kernels = [Kernel(records, cut.record, bank, each, cut.taper) for cut, each in pairs]
        windows.append(Window(kernels, piece.weights, piece.reach))
    return Search.over(windows, grid, lags, as_constraint("double-couple"), threads), delays


def _vertex(depths: tuple[DepthFit, ...], best: int) -> float | None:
    """Of the parabola through the best depth and its neighbours, to 0.1 km."""
    if not 0 < best < len(depths) - 1:
        return None
    around = [(fit.depth_km, fit.variance_reduction) for fit in depths[best - 1 : best + 2]]
    curvature, slope, _ = np.polyfit(*zip(*around, strict=True), deg=2)  # type: ignore[call-overload]
    vertex = round(float(-slope / (2 * curvature)), 1) if curvature < 0 else around[1][0]
    return vertex if around[0][0] < vertex < around[2][0] and vertex != around[1][0] else None
