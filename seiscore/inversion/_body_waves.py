"""Mechanism, depth and moment rate from teleseismic P and SH, after Nábělek (1984)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, warn
from seiscore._reports import refusal
from seiscore.earth.geodesy import azimuthal_gap
from seiscore.earth.mantle import WAVES
from seiscore.earth.model import LayeredModel
from seiscore.inversion.centroid.constraints import as_constraint
from seiscore.inversion.centroid.results import DepthFit
from seiscore.inversion.fits import station_fit
from seiscore.inversion.solvers import blas_threads_for
from seiscore.inversion.synthetics import as_groups, flagged_in, left_out_of
from seiscore.inversion.teleseismic import summary
from seiscore.inversion.teleseismic.doubts import warn_of_doubts
from seiscore.inversion.teleseismic.fitting import Fit, Fitting
from seiscore.inversion.teleseismic.result import BodyWavesResult
from seiscore.inversion.teleseismic.sources import Subsource, checked_depths
from seiscore.inversion.teleseismic.traces import Trace, select, traces_of
from seiscore.inversion.weights import NO_WEIGHT, record_weights
from seiscore.records.core.prepared import Records
from seiscore.sources.point import PointSource
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import Sampled, mean_time

_TRIANGLES = 16  # by default, in the longest source
_PASSES = 2  # of the search for several depths
_SINGULAR = 1e5
_LOUD = 300  # times the median energy


def body_waves(
    records: Records | Sequence[Records],
    earth: LayeredModel,
    depths_km: ArrayLike | None = None,
    *,
    duration: float | None = None,
    sources: Subsource | Sequence[Subsource] | None = None,
    half_duration: float | None = None,
    constraint: str | MomentTensor = "double-couple",
    weights: Mapping[str, float] | None = None,
    sh_weight: float = 0.5,
    max_shift: float | tuple[float, float] = (3, 8),
    t_star: tuple[float, float] = (1, 4),
    receiver_model: LayeredModel | None = None,
    bootstrap: int = 100,
    seed: int = 0,
) -> BodyWavesResult:
    """Find the mechanism, the depth and a moment rate of overlapping triangles for each source.

    The pairs of settings are for P, and then for SH.

    Parameters
    ----------
    records
        From :func:`seiscore.records.prepare` with ``phase="P"`` or ``"SH"``, or a list of both.
    earth
        Around the source, with any water.
    depths_km, constraint, bootstrap, seed
        As for :func:`moment_tensor`.
    duration
        The longest time in s for which a single source may act. Give this or `sources`.
    sources
        A :class:`Subsource` for each of several.
    half_duration
        Of a triangle in s, which is also the time between them. By default the longest source has
        16, if the band can tell them apart.
    weights
        By station or channel, what multiplies the squared misfit once the spreading is taken away.
    sh_weight
        The weight of a typical SH record beside a typical P record, whatever their amplitudes.
    max_shift
        How far in s each record's synthetics may move: a pair, or one for both.
    t_star
        Travel time over Q, in s.
    receiver_model
        Under the stations. By default, the crust of ak135.
    """
    groups = as_groups(records)
    plans = _plans(duration, sources, depths_km, constraint, groups[0])
    if half_duration is None:
        shortest = 0.5 / max(group.band[1] for group in groups)
        half_duration = max(max(plan.duration for plan in plans) / (_TRIANGLES + 1), shortest)
        half_duration = min(half_duration, min(plan.duration for plan in plans) / 2)
    half = _checks.positive("half_duration", half_duration)
    if (briefest := min(plan.duration for plan in plans)) < 1.5 * half:
        raise InputError(
            f"a source of {briefest:g} s is shorter than a triangle; lower half_duration from "
            f"{half:g} s"
        )
    reach = _by_phase("max_shift", [max_shift] * 2 if np.isscalar(max_shift) else max_shift)
    t_stars = _by_phase("t_star", t_star)
    draws = _checks.count("bootstrap", bootstrap, 0), _checks.count("seed", seed, 0)
    depths = np.unique(np.concatenate([plan.depths_km for plan in plans]))
    left_out = left_out_of(groups)
    traces = [
        trace
        for group, phase, own in select(groups, left_out)
        for trace in traces_of(
            group, phase, own, earth, receiver_model, t_stars, plans, depths, half, reach[phase]
        )
    ]
    traces, weight = _weighted(traces, weights, _checks.scalar("sh_weight", sh_weight, 0), left_out)
    last = max(plan.start + plan.duration for plan in plans)
    end = max(trace.times[-1] for trace in traces)
    if last > end + half:
        raise InputError(
            f"the sources act until {last:g} s, and the windows end {end:.4g} s after the arrival"
        )
    counts = [plan._triangles(half) for plan in plans]
    fitting = Fitting(
        traces,
        weight,
        np.array([reach[trace.phase] for trace in traces]),
        np.repeat(np.arange(len(plans)), counts),
        np.concatenate([p.start + half * np.arange(n) for p, n in zip(plans, counts, strict=True)]),
        [as_constraint(plan.constraint) for plan in plans],
    )
    with blas_threads_for(6 * sum(counts)):
        nodes = [np.searchsorted(depths, plan.depths_km).tolist() for plan in plans]
        scan, largest = _search(
            fitting, nodes, int(np.abs(depths - groups[0].origin.depth_km).argmin())
        )
        result = _result(fitting, scan, largest, depths, plans, half, groups, left_out, draws)
    warn_of_doubts(result, plans, fitting, max(scan, key=lambda fit: fit.solution.explained))
    return result


def _plans(
    duration: float | None,
    sources: Any,
    depths_km: ArrayLike | None,
    constraint: Any,
    records: Records,
) -> list[Subsource]:
    if (duration is None) == (sources is None):
        raise InputError("give duration in s for a single source, or else sources for several")
    if duration is not None:
        sources = Subsource(duration)
    listed = list(sources) if isinstance(sources, list | tuple) and sources else [sources]
    depths = checked_depths(records.origin.depth_km if depths_km is None else depths_km)
    plans = [_checks.instance("each of sources", each, Subsource) for each in listed]
    return [
        replace(
            p,
            depths_km=depths if p.depths_km is None else p.depths_km,
            constraint=p.constraint or constraint,
        )
        for p in plans
    ]


def _by_phase(name: str, values: Any) -> dict[str, float]:
    pair = _checks.finite(name, values, 0, 50)
    if pair.shape != (2,):
        raise InputError(f"{name} is {values!r}; give one for P and one for SH")
    return dict(zip(WAVES, pair.tolist(), strict=True))


def _weighted(
    traces: list[Trace], weights: Any, sh_weight: float, left_out: dict[str, str]
) -> tuple[list[Trace], Floats]:
    """Each group of one wave is scaled by the mean energy of its records."""
    if not traces:
        raise refusal("no record can be used", left_out)
    given = np.array(
        record_weights({} if weights is None else weights, [t.record for t in traces], left_out)
    )
    given *= [sh_weight if trace.phase == "SH" else 1 for trace in traces]
    left_out |= {t.record.id: NO_WEIGHT for t, x in zip(traces, given, strict=True) if not x}
    if not (traces := [trace for trace, x in zip(traces, given, strict=True) if x]):
        raise InputError("every record has a weight of 0")
    spread = np.array([trace.rays.spreading[trace.index] ** -2 for trace in traces])
    energies = spread * [trace.record.data @ trace.record.data for trace in traces]
    kin = [np.array([other.rays is trace.rays for other in traces]) for trace in traces]
    is_loud = energies > _LOUD * np.array([np.median(energies[own]) for own in kin])
    for trace in (trace for trace, loud in zip(traces, is_loud, strict=True) if loud):
        warn(f"{trace.record.id} is far stronger than the other records; check its gain")
    typical = [energies[own & ~is_loud].mean() for own in kin]
    scale = spread / typical
    return traces, given[given > 0] * scale / np.median(scale)


def _search(fitting: Fitting, nodes: list[list[int]], hypocentre: int) -> tuple[list[Fit], int]:
    """Each source's depths in turn. Returns the last search, which is that of the largest."""
    best = fitting.fit(tuple(min(own, key=lambda node: abs(node - hypocentre)) for own in nodes))
    order = np.argsort(summary.moments(best.solution.tensors)).tolist()
    for source in order * (_PASSES if sum(len(own) > 1 for own in nodes) > 1 else 1):
        trials = (
            (*best.depths[:source], node, *best.depths[source + 1 :]) for node in nodes[source]
        )
        scan = [best if depths == best.depths else fitting.fit(depths, best) for depths in trials]
        best = max(scan, key=lambda fit: fit.solution.explained)
    return scan, order[-1]


def _result(
    fitting: Fitting,
    scan: list[Fit],
    largest: int,
    depths: Floats,
    plans: list[Subsource],
    half: float,
    groups: list[Records],
    left_out: dict[str, str],
    draws: tuple[int, int],
) -> BodyWavesResult:
    best, origin = max(scan, key=lambda fit: fit.solution.explained), groups[0].origin
    tensors, rates, explained = best.solution
    for number in np.flatnonzero(~tensors.any(axis=1)) + 1:
        raise InputError(
            f"source {number} fits nothing; leave it out, or check its constraint and start"
        )
    if (condition := summary.condition_number(fitting, best)) > _SINGULAR:
        raise InputError("the records do not determine the mechanism; add stations, or P")
    sources, places = [], []
    for k, plan in enumerate(plans):
        rate = Sampled(np.pad(rates[fitting.owner == k], 1), half)
        place = plan.north_km, plan.east_km, depths[best.depths[k]]
        sources.append(
            PointSource(MomentTensor(*tensors[k]), summary.moved(origin, *place, plan.start), rate)
        )
        places.append((*place, plan.start + mean_time(rate)))
    mean = np.average(places, axis=0, weights=summary.moments(tensors)).round(6).tolist()

    amounts, energy = fitting.amounts(best.solution), float(fitting.energies.sum())
    windows: dict[str, list[Any]] = {}
    angles: dict[str, list[float]] = {}
    for trace, greens, weight, shift in zip(
        fitting.traces, best.greens, fitting.weights, best.shifts, strict=True
    ):
        fit = station_fit(
            [trace.record], [amounts @ greens], trace.group.quantity, np.array([weight]), shift
        )
        windows.setdefault(trace.phase, []).append(fit)
        angles.setdefault(trace.phase, []).append(
            float(trace.rays.takeoff_angles(mean[2])[trace.index])
        )
    return BodyWavesResult(
        tensor=MomentTensor(*tensors.sum(axis=0)),
        centroid=summary.moved(origin, *mean),
        variance_reduction=explained / energy,
        uncertainty=summary.resample(fitting, scan, depths, largest, *draws),
        condition_number=condition,
        azimuthal_gap=azimuthal_gap([trace.record.azimuth for trace in fitting.traces]),
        depths=tuple(
            DepthFit(
                float(depths[fit.depths[largest]]),
                MomentTensor(*fit.solution.tensors[largest]),
                fit.solution.explained / energy,
            )
            for fit in scan
        ),
        left_out=left_out,
        flagged=flagged_in(groups),
        origin=origin,
        sources=tuple(sources),
        windows={phase: tuple(own) for phase, own in windows.items()},
        takeoff_angles={phase: tuple(own) for phase, own in angles.items()},
    )
