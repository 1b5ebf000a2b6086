"""The hypocentre from P and S arrival times."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel, as_computed
from seiscore.earth.places import ELEVATIONS_KM
from seiscore.earth.travel_times import ground_layer
from seiscore.inversion.core.ensemble import EarthError, Ensemble
from seiscore.inversion.core.result import driver
from seiscore.inversion.location.readings import gather
from seiscore.inversion.location.result import LocationResult, report
from seiscore.inversion.location.search import DEEPEST_KM, FINE, Search
from seiscore.inversion.location.uncertainty import appraise, check, with_earth_error


@driver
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
    earth_error: EarthError = 0.05,
    seed: int = 0,
) -> LocationResult:
    """Find the hypocentre and the origin time by adaptively damped least squares.

    It finds the least Σ w ρ((t − t₀ − T(x))/σ), summed over the picks t with their errors σ. Here
    t₀ is the origin time, T the travel time from the hypocentre x, w the taper with distance, and ρ
    Tukey's biweight. The steps are those of HYPOCENTER (Lienert, Berg and Frazer, 1986).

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
    earth_error, seed
        As for :func:`moment_tensor`.
    """
    model = as_computed(_checks.instance("earth", earth, LayeredModel))
    if not model.vs.any():
        raise InputError("earth has no solid layer")
    ground, ensemble = ground_layer(model), Ensemble.checked(earth_error, earth, seed)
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

    # 1. Gather.
    readings = gather(picks, stations, pick_error, delays, model.vp[ground] / model.vs[ground])
    readings.require_enough(4 if fixed_depth_km is None else 3)
    station_depths = np.zeros(len(readings.usable))
    if datum_km is not None:
        datum_km = _checks.scalar("datum_km", datum_km, *ELEVATIONS_KM)
        station_depths += [datum_km - each.station.elevation_km for each in readings.usable]

    # 2. Predict: the search traces its rays as it goes.
    search = Search(readings.usable, model, station_depths, fixed_depth_km)

    # 3. Solve.
    trials = search.explore(starts, is_robust=outlier_cutoff is not None)
    trials = search.refine(trials, distance_taper_km, outlier_cutoff)

    # 4. Appraise.
    appraisal = appraise(search, trials)
    if appraisal.lowest.misfit < trials[0].misfit - 0.01:  # a minimum that no start led to
        trials = [search.descend(appraisal.lowest.point, FINE), *trials]
        trials = search.refine(trials, distance_taper_km, outlier_cutoff)
        appraisal = appraise(search, trials)
    check(search, trials, appraisal)
    errors = with_earth_error(appraisal, search, trials[0], ensemble)

    # 5. Report.
    return report(readings, search, trials[0], *errors, fixed_depth_km, datum_km or 0.0)
