"""The moment tensor and the centroid of a point source, by least squares on waveforms."""

from collections.abc import Mapping
from typing import Any

from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.inversion.core.banks import model_of
from seiscore.inversion.core.bootstrap import Bootstrap
from seiscore.inversion.core.ensemble import EarthError, Ensemble
from seiscore.inversion.core.result import driver
from seiscore.inversion.core.robust import Reweighting, with_lost_weights
from seiscore.inversion.point.appraisal import Appraisal
from seiscore.inversion.point.checks import gap_of
from seiscore.inversion.point.constraints import as_constraint
from seiscore.inversion.point.grid import Grid
from seiscore.inversion.point.isotropy import check_isotropy
from seiscore.inversion.point.other_earths import invert_twins
from seiscore.inversion.point.prediction import predict
from seiscore.inversion.point.resampling import resample
from seiscore.inversion.point.results import MomentTensorResult, depth_choice, depth_scan, grid_fit
from seiscore.inversion.point.robust_search import search_robustly
from seiscore.inversion.point.search import Search
from seiscore.inversion.point.uncertainty import tensor_errors
from seiscore.inversion.point.windows import weighted_records, whole_records
from seiscore.records.core.prepared import Records
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import TimeFunction


@driver
def moment_tensor(
    records: Records,
    earth: LayeredModel | Bank,
    depths_km: ArrayLike | None = None,
    *,
    centroid_times: ArrayLike | None = None,
    north_km: ArrayLike = 0,
    east_km: ArrayLike = 0,
    constraint: str | MomentTensor = "deviatoric",
    stf: TimeFunction | None = None,
    weights: str | Mapping[str, float] = "distance",
    reweight: bool = True,
    picks: Any = None,
    shifts: Mapping[str, float] | None = None,
    max_shift: float | None = None,
    love_shift: bool | None = None,
    earth_error: EarthError = 0.05,
    bootstrap: int = 200,
    seed: int = 0,
    threads: int | None = None,
) -> MomentTensorResult:
    """Find the moment tensor and the centroid that fit the records best.

    At each place and time of a grid it finds the least Σ w (d(t) − Σₖ mₖ Gₖ(t − s))², summed over
    the records d. Here m is the tensor, G its Green's functions, w a weight and s a station's
    shift. This is the method of ISOLA (Sokos and Zahradník, 2008), as Baruah and others (2018) and
    Mandal and others (2007) use it.

    Parameters
    ----------
    records
        From :func:`seiscore.records.prepare`.
    earth
        A model, whose Green's functions come from the cache, or a bank.
    depths_km
        The depths to try. By default, that of the origin.
    centroid_times, north_km, east_km
        The times in s after the origin, and the offsets from the epicentre, to try.
    constraint
        ``"full"``, ``"deviatoric"``, ``"double-couple"``, or a tensor whose mechanism is kept.
    stf
        The moment rate, whose mean time is put at each centroid time. With none given it stays as
        it is, from the origin time. By default the moment is a step.
    weights
        What multiplies the squared misfit: ``"distance"``, which offsets the spreading of surface
        waves, ``"equal"``, or numbers by station (``"CMB"``) or channel (``"CMB.Z"``). What is not
        named gets 1, and a weight of 0 leaves it out.
    reweight
        Whether each weight also follows the channel's misfit r, as (r + 3 median r)⁻², so that bad
        channels cannot rule. What the data leave open is then settled in favour of small shifts,
        of the origin's depth, and for a full tensor of small components. ``False`` gives plain
        least squares.
    picks
        P arrivals, on which the synthetics are aligned: times or s after the origin by station, or
        ObsPy's picks, or an Event that has them.
    shifts
        By station, a known delay of its synthetics in s.
    max_shift
        How much further in s each station's synthetics may move, to make up for the model's errors.
        By default 0.5 s and 1 s for each 60 km, up to half the shortest period.
    love_shift
        Whether T moves apart from Z and R. By default it does with `reweight`, and not without.
    earth_error
        The relative error of the model's speeds, which widens the intervals. That of its
        interfaces' depths is twice as large. A list of models gives the earths that may be the
        true one, and 0 takes the model as exact.
    bootstrap, seed
        How many times the stations are drawn anew, and the seed for them and for the earths.
    threads
        For the Green's functions and the search. By default, the cores that this process may use,
        at most ``OMP_NUM_THREADS``.
    """
    kind, threads = as_constraint(constraint), _machine.thread_count(threads)
    draws = Bootstrap.checked(bootstrap, seed)
    ensemble = Ensemble.checked(earth_error, model_of(earth), seed)

    # 1. Gather.
    term = weighted_records(records, weights)
    grid = Grid.checked(term.origin, depths_km, stf, centroid_times, north_km, east_km)
    love_shift = reweight if love_shift is None else _checks.flag("love_shift", love_shift)
    windows = whole_records(
        term, grid, max_shift=max_shift, shifts=shifts, picks=picks, love_shift=love_shift
    )

    # 2. Predict.
    prediction = predict(windows, earth, grid, threads)

    # 3. Solve.
    search = Search.over(prediction, kind, threads)
    reweighting = Reweighting(search.waveforms) if reweight else None
    if reweighting:
        search, found, _ = search_robustly(search, reweighting)
    else:
        found = search.run()

    # 4. Appraise.
    solution = Appraisal(search, search.best(found))
    centroid = grid.centroid(solution.place, solution.centroid_time)
    twins = invert_twins(search, solution, ensemble)
    point = solution.tensor, centroid.depth_km
    uncertainty = resample(search, found, *point, draws, reweighting, twins)
    covariance, budget = tensor_errors(*point, solution.covariance(), uncertainty, twins)
    grid.check_edges(solution.place, int(solution.best.time))
    solution.check(uncertainty, grid.searched_axes)
    if kind.name == "deviatoric":
        check_isotropy(search, found)

    # 5. Report.
    depths = depth_scan(search, found)
    return MomentTensorResult(
        tensor=solution.tensor,
        centroid=centroid,
        variance_reduction=solution.variance_reduction,
        uncertainty=uncertainty,
        condition_number=solution.condition_number,
        azimuthal_gap=gap_of(term.waveforms),
        depths=depths,
        origin=term.origin,
        covariance=_checks.frozen(covariance),
        error_budget=budget,
        stations=solution.fits()[""],
        grid=grid_fit(search, found),
        constraint=kind.name,
        band=records.band,
        quantity=records.quantity,
        choices=depth_choice(depths, centroid.depth_km) if reweight else {},
        left_out=term.left_out,
        flagged=with_lost_weights(term.flagged, search.waveforms),
    )
