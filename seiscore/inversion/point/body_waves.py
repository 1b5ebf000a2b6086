"""Mechanism, depth and moment rate from teleseismic P and SH, after Nábělek (1984)."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore.earth.geodesy import offset_from
from seiscore.earth.mantle import by_phase
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Origin
from seiscore.inversion.core.blas import blas_threads_for
from seiscore.inversion.core.bootstrap import Bootstrap
from seiscore.inversion.core.ensemble import EarthError, Ensemble
from seiscore.inversion.core.fits import StationFit, station_fit
from seiscore.inversion.core.result import driver
from seiscore.inversion.core.robust import Reweighting, with_lost_weights
from seiscore.inversion.core.terms import WaveformTerm
from seiscore.inversion.point.checks import gap_of
from seiscore.inversion.point.results import DepthFit
from seiscore.inversion.point.teleseismic import appraisal
from seiscore.inversion.point.teleseismic.fitting import DepthScan, Fit, Fitting
from seiscore.inversion.point.teleseismic.other_earths import invert_twins
from seiscore.inversion.point.teleseismic.responses import Response, predict
from seiscore.inversion.point.teleseismic.result import BodyWavesResult
from seiscore.inversion.point.teleseismic.selection import balanced, phase_of, select
from seiscore.inversion.point.teleseismic.sources import SourcePlan, Subsource, plan_sources
from seiscore.inversion.point.uncertainty import point_budget
from seiscore.records.core.prepared import Records
from seiscore.sources.point import PointSource
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import Sampled, mean_time


@driver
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
    reweight: bool = True,
    max_shift: float | tuple[float, float] = (3, 8),
    t_star: tuple[float, float] = (1, 4),
    receiver_model: LayeredModel | None = None,
    core_reflections: bool = True,
    earth_error: EarthError = 0.05,
    bootstrap: int = 100,
    seed: int = 0,
) -> BodyWavesResult:
    """Find the mechanism, the depth and a moment rate of overlapping triangles for each source.

    As Nábělek (1984) does, it finds the least Σ w (d(t) − Σⱼ Σₖ aⱼₖ mⱼ·Gⱼ(t − kτ − s))², summed
    over the records d. Source j has the tensor mⱼ, and its triangle k, of half duration τ, has the
    share aⱼₖ ≥ 0. G holds the direct wave and its depth phases, w is a weight, and s a record's
    shift.

    The pairs of settings are for P, and then for SH.

    Parameters
    ----------
    records
        From :func:`seiscore.records.prepare` with ``phase="P"`` or ``"SH"``, or a list of both.
    earth
        Around the source, with any water.
    depths_km, constraint, earth_error, bootstrap, seed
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
    reweight
        Whether the weights follow the misfits, as in :func:`moment_tensor`. P and SH are then each
        measured by their own median misfit, before `sh_weight` applies.
    max_shift
        How far in s each record's synthetics may move: a pair, or one for both.
    t_star
        Travel time over Q, in s.
    receiver_model
        Under the stations. By default, the crust of ak135.
    core_reflections
        As for :func:`seiscore.teleseismic_greens`.
    """
    limits = by_phase("max_shift", [max_shift] * 2 if np.isscalar(max_shift) else max_shift)
    t_stars, draws = by_phase("t_star", t_star), Bootstrap.checked(bootstrap, seed)
    ensemble = Ensemble.checked(earth_error, _checks.instance("earth", earth, LayeredModel), seed)

    # 1. Gather.
    term = WaveformTerm.gather(records)
    origin, highest = term.origin, max(group.band[1] for group in term.groups)
    depths_km = origin.depth_km if depths_km is None else depths_km
    plan = plan_sources(duration, sources, depths_km, constraint, half_duration, highest)
    sh_weight = _checks.scalar("sh_weight", sh_weight, 0)
    term = select(term, weights, sh_weight)

    # 2. Predict.
    def responses_in(model: LayeredModel, plan: SourcePlan) -> list[Response]:
        return predict(term, model, receiver_model, plan, t_stars, limits, core_reflections)

    responses = responses_in(earth, plan)
    term = balanced(term, np.array([response.spreading for response in responses]))

    with blas_threads_for(6 * len(plan.onsets)):
        # 3. Solve.
        fitting = Fitting(term.waveforms, responses, plan)
        if reweight:
            phases = [phase_of(waveform) for waveform in term]
            reweighting = Reweighting(term.waveforms, phases, {"SH": sh_weight})
            fitting = fitting.reweighted(reweighting, origin.depth_km)
        scan = fitting.search(origin.depth_km)
        best = scan.best

        # 4. Appraise.
        condition = appraisal.condition_number(fitting, best)
        twins = invert_twins(fitting, scan, ensemble, responses_in) if draws.samples else None
        uncertainty = appraisal.resample(fitting, scan, draws, twins)
        appraisal.check(fitting, best, condition, uncertainty)

    # 5. Report.
    found, centroid = _sources(best, plan, origin)
    windows, takeoff_angles = _fits_by_phase(fitting, best, centroid.depth_km)
    tensor = MomentTensor(*best.solution.tensors.sum(axis=0))
    return BodyWavesResult(
        tensor=tensor,
        centroid=centroid,
        variance_reduction=best.solution.explained / float(fitting.energies.sum()),
        uncertainty=uncertainty,
        condition_number=condition,
        azimuthal_gap=gap_of(term.waveforms),
        depths=_depth_fits(fitting, scan),
        origin=origin,
        sources=found,
        windows=windows,
        takeoff_angles=takeoff_angles,
        error_budget=point_budget(tensor, centroid.depth_km, uncertainty),
        left_out=term.left_out,
        flagged=with_lost_weights(term.flagged, fitting.waveforms),
    )


def _sources(fit: Fit, plan: SourcePlan, origin: Origin) -> tuple[tuple[PointSource, ...], Origin]:
    """Each with its moment rate, and the centroid of them all."""
    tensors, rates, _ = fit.solution
    sources, centroids = [], []
    for k, given in enumerate(plan.sources):
        rate = Sampled(np.pad(rates[plan.source_of_triangle == k], 1), plan.half_duration)
        place = given.north_km, given.east_km, plan.depths_km[fit.depths[k]]
        start = _moved(origin, *place, given.start)
        sources.append(PointSource(MomentTensor(*tensors[k]), start, rate))
        centroids.append((*place, given.start + mean_time(rate)))
    mean = np.average(centroids, axis=0, weights=fit.solution.moments).round(6)
    return tuple(sources), _moved(origin, *mean.tolist())


def _moved(origin: Origin, north_km: float, east_km: float, depth_km: float, time: float) -> Origin:
    latitude, longitude = map(float, offset_from(origin, north_km, east_km))
    return replace(
        origin, latitude=latitude, longitude=longitude, depth_km=depth_km, time=origin.time + time
    )


def _fits_by_phase(
    fitting: Fitting, fit: Fit, depth_km: float
) -> tuple[dict[str, tuple[StationFit, ...]], dict[str, tuple[float, ...]]]:
    """The fit of each record, and the angle at which its ray leaves the source."""
    amounts = fitting.amounts(fit.solution)
    fits: dict[str, tuple[StationFit, ...]] = {}
    angles: dict[str, tuple[float, ...]] = {}
    for k, waveform in enumerate(fitting.waveforms):
        phase = phase_of(waveform)
        station = station_fit([waveform], [amounts @ fit.greens[k]], fit.shifts[k])
        fits[phase] = (*fits.get(phase, ()), station)
        angles[phase] = (*angles.get(phase, ()), fitting.responses[k].takeoff_angle(depth_km))
    return fits, angles


def _depth_fits(fitting: Fitting, scan: DepthScan) -> tuple[DepthFit, ...]:
    return tuple(
        DepthFit(
            depth_km=float(fitting.plan.depths_km[fit.depths[scan.source]]),
            tensor=MomentTensor(*fit.solution.tensors[scan.source]),
            variance_reduction=fit.solution.explained / float(fitting.energies.sum()),
        )
        for fit in scan.fits
    )
