"""The hypocentre from P and S arrival times."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, warn
from seiscore._reports import refusal
from seiscore.earth.model import LayeredModel, as_computed
from seiscore.earth.places import ELEVATIONS_KM, Origin
from seiscore.earth.travel_times import ground_layer
from seiscore.inversion.hypocenter.readings import Reading, Readings, gather
from seiscore.inversion.hypocenter.result import LocationResult, PickFit
from seiscore.inversion.hypocenter.search import DEEPEST_KM, FINE, Search, Trial
from seiscore.inversion.hypocenter.uncertainty import Appraisal, appraise

_POOR_FIT = 10  # times the picks' errors
_UNRESOLVED_KM = 50


def locate(
    picks: Any,
    earth: LayeredModel,
    stations: Any,
    *,
    fixed_depth_km: float | None = None,
    start_depths_km: ArrayLike = (2, 6, 12, 25, 60),
    pick_error: float = 0.1,
    distance_taper_km: tuple[float, float] | None = None,
    outlier_cutoff: float | None = 5.0,
    delays: Mapping[str, Any] | None = None,
    datum_km: float | None = 0.0,
) -> LocationResult:
    """Find the hypocentre and the origin time by adaptively damped least squares.

    Parameters
    ----------
    picks
        ObsPy picks, or their Event. P, Pn, S and Sn are taken as first arrivals, and Pg, Pb, Sg and
        Sb as the first through the crust. Other phases and rejected picks are left out, and so,
        with a warning, are those at unknown stations.
    earth
        Its speeds at the reference frequency are used.
    stations
        A list of :class:`~seiscore.Station`, or an Inventory.
    fixed_depth_km, start_depths_km
        A depth to hold, or else those to start from. Depths are below the top of the model.
    pick_error
        The standard deviation in s of a pick that has no uncertainty of its own.
    distance_taper_km
        Two distances, between which the weight falls from 1 to 0.
    outlier_cutoff
        The weight falls to 0 at a residual of this many errors, or more if all picks scatter more
        than their errors say. ``None`` is plain least squares.
    delays
        What to add to the predicted times in s, by station code or id: a pair for P and S, or one
        for P, which is scaled for S by Vp/Vs at the top of the solid.
    datum_km
        The height of the model's top above sea level. The first layer reaches up to any station
        above it. ``None`` ignores the elevations, and puts the stations on top of the model.
    """
    model = as_computed(_checks.instance("earth", earth, LayeredModel))
    if not model.vs.any():
        raise InputError("earth has no solid layer")
    ground = ground_layer(model)
    starts = np.sort(_checks.series("start_depths_km", start_depths_km, 0)).clip(max=DEEPEST_KM)
    if fixed_depth_km is not None:
        top = model.top_km[ground]
        fixed_depth_km = _checks.scalar("fixed_depth_km", fixed_depth_km, top, DEEPEST_KM)
        starts = np.array([fixed_depth_km])
    if distance_taper_km is not None:
        distance_taper_km = _checks.interval("distance_taper_km", distance_taper_km, 0)
    if outlier_cutoff is not None:
        outlier_cutoff = _checks.scalar("outlier_cutoff", outlier_cutoff, 2)
    pick_error = _checks.scalar("pick_error", pick_error, 1e-9)
    readings = gather(picks, stations, pick_error, delays, model.vp[ground] / model.vs[ground])
    _require_enough(readings, 4 if fixed_depth_km is None else 3)
    station_depths = np.zeros(len(readings.usable))
    if datum_km is not None:
        datum_km = _checks.scalar("datum_km", datum_km, *ELEVATIONS_KM)
        station_depths += [datum_km - each.station.elevation_km for each in readings.usable]

    search = Search(readings.usable, model, station_depths, fixed_depth_km)
    trials = search.explore(starts, is_robust=outlier_cutoff is not None)
    trials = search.refine(trials, distance_taper_km, outlier_cutoff)
    appraisal = appraise(search, trials)
    if appraisal.lowest.misfit < trials[0].misfit - 0.01:  # a minimum that no start led to
        trials = [search.descend(appraisal.lowest.point, FINE), *trials]
        trials = search.refine(trials, distance_taper_km, outlier_cutoff)
        appraisal = appraise(search, trials)

    *_, depth, time = trials[0].point
    depth = float(search.true(np.array(depth))) if fixed_depth_km is None else fixed_depth_km
    fits = _fits(search, readings.usable, trials[0])
    left_out = dict(readings.left_out)
    for reading, fit, taper in zip(readings.usable, fits, search.misfit.taper, strict=True):
        if not fit.weight:
            left_out[reading.name] = "an outlier" if taper else "too far away"
    doubts = _doubts(search, trials, appraisal)
    for doubt in doubts:
        warn(doubt)
    return LocationResult(
        origin=Origin(*search.frame, depth, readings.clock + time),
        covariance=_checks.frozen(appraisal.covariance),
        fits=fits,
        left_out=left_out,
        notes=(*doubts, *_limitations(search, trials[0], fits)),
        depth_fixed=search.is_fixed,
        _datum_km=datum_km or 0.0,
    )


def _require_enough(readings: Readings, unknowns: int) -> None:
    sites = {(each.station.latitude, each.station.longitude) for each in readings.usable}
    if len(readings.usable) < unknowns or len(sites) < 3:
        problem = (
            f"too few picks: {len(readings.usable)} can be used, at {len(sites)} sites; a location "
            "needs 4 picks, or 3 with fixed_depth_km, at 3 sites or more"
        )
        raise refusal(problem, readings.left_out)


def _fits(search: Search, readings: list[Reading], best: Trial) -> tuple[PickFit, ...]:
    by_north, by_east, by_depth, residuals, weights = search.misfit.fit(best.point).T
    north, east = search.offsets.T
    columns: Floats = np.transpose(
        [
            np.hypot(north, east),
            np.degrees(np.arctan2(east, north)) % 360,
            np.degrees(np.arctan2(np.hypot(by_north, by_east), -by_depth)),
            [each.time - each.delay - best.point[3] for each in readings] - residuals,
            [each.delay for each in readings],
            residuals,
            search.errors,
            weights,
        ]
    )
    return tuple(
        PickFit(each.station, each.phase, *row, each.pick)  # type: ignore[call-arg]
        for each, row in zip(readings, columns.tolist(), strict=True)
    )


def _doubts(search: Search, trials: list[Trial], appraisal: Appraisal) -> list[str]:
    doubts = []
    for rival in trials[1:]:
        move = np.array(rival.point[:2])
        is_as_good = rival.misfit < trials[0].misfit + 4 * appraisal.variance
        if is_as_good and move @ np.linalg.solve(appraisal.covariance[:2, :2], move) > 25:
            latitude, longitude = search.frame.to_geographic(*move)
            doubts.append(
                f"another epicentre fits about as well, at {latitude:.3f}, {longitude:.3f}; "
                "the errors do not cover it"
            )
            break
    if (ratio := appraisal.variance**0.5) > _POOR_FIT:
        doubts.append(
            f"the residuals are {ratio:.0f} times the picks' errors; check the picks, the "
            "stations and the model"
        )
    if appraisal.covariance[2, 2] > _UNRESOLVED_KM**2:
        doubts.append("the picks do not resolve the depth; add S picks, or give fixed_depth_km")
    return doubts


def _limitations(search: Search, best: Trial, fits: tuple[PickFit, ...]) -> list[str]:
    notes = []
    if not search.is_fixed and min(abs(best.point[2] - limit) for limit in search.limits) < 1e-6:
        notes.append("the depth is held at its limit")
    if sum(fit.weight > 0 for fit in fits) < search.unknowns + 3:
        notes.append("there are too few picks to show a wrong one")
    return notes
