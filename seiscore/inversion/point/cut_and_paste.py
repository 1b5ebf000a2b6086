"""A double couple from body waves and surface waves, each with its own band and shift."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.inversion.core.banks import model_of
from seiscore.inversion.core.bootstrap import Bootstrap
from seiscore.inversion.core.ensemble import EarthError, Ensemble
from seiscore.inversion.core.result import driver
from seiscore.inversion.core.robust import Reweighting, with_lost_weights
from seiscore.inversion.core.terms import WaveformTerm
from seiscore.inversion.point.between_depths import between_depths
from seiscore.inversion.point.checks import gap_of
from seiscore.inversion.point.constraints import as_constraint
from seiscore.inversion.point.cuts import (
    SHIFTS_OF_CAP,
    WAVES,
    WaveSettings,
    WindowWeights,
    cut_windows,
    window_name,
)
from seiscore.inversion.point.grid import Grid
from seiscore.inversion.point.other_earths import invert_twins
from seiscore.inversion.point.prediction import predict
from seiscore.inversion.point.resampling import resample
from seiscore.inversion.point.results import CutAndPasteResult, depth_choice, depth_scan
from seiscore.inversion.point.robust_search import search_robustly
from seiscore.inversion.point.search import Search
from seiscore.inversion.point.uncertainty import point_budget
from seiscore.records.core.prepared import Records
from seiscore.sources.time_functions import TimeFunction

_USUAL_BODY_WEIGHT = 4
# What a window of body waves counts beside one of surface waves, each measured by its own misfit.
# At its shorter periods the model's errors are larger, and alike at all stations, so that they do
# not average out.
_BODY_SHARE = 0.25
_PARABOLAS = 2  # the misfit of surface waves is lopsided in depth, so that one is not enough


@driver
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
    max_shift: float | tuple[float, float] | None = None,
    distance_powers: tuple[float, float] = (1, 0.5),
    body_weight: float = 4,
    reweight: bool = True,
    angle_step: float = 10,
    earth_error: EarthError = 0.05,
    bootstrap: int = 200,
    seed: int = 0,
    threads: int | None = None,
) -> CutAndPasteResult:
    """Find a double couple and its depth as Zhu and Helmberger (1996) do.

    It finds the least Σ w (r/100 km)²ᵖ (d(t) − M0 g(t − s))², summed over the windows of body,
    Rayleigh and Love waves. Here d is a record at the distance r, g the synthetic of a strike, dip,
    rake and depth, w a weight, and s the window's own shift.

    The pairs of settings are for body waves, and then for surface waves.

    Parameters
    ----------
    body, surface
        Records as Z, R and T from :func:`seiscore.records.prepare`, each in its own band. One of
        them may be ``None``.
    earth, depths_km, stf, picks, reweight, earth_error, bootstrap, seed, threads
        As for :func:`moment_tensor`.
    window_weights
        By station, as from :func:`seiscore.io.read_cap_weights`. Others are then left out.
    window_lengths
        Of the windows in s. That of body waves ends early at S. By default that of surface waves
        runs from before S until waves of 2.5 km/s and one longest period have passed.
    max_shift
        How far in s each window's synthetics may move: a pair, or one for both. Rayleigh and Love
        waves move apart. By default it is 2 and 5 s. With `reweight`, shifts beyond 0.5 s and 5 %
        of the travel time are then taken as unlikely, and far stations may move by that much.
    distance_powers
        Amplitudes are multiplied by (distance/100 km) to these powers.
    body_weight
        What multiplies the squared misfit of body waves. CAP's factor of 2 is 4 here. With
        `reweight`, each kind of wave is measured by its own misfit, and at 4 a window of body waves
        then counts a quarter as much as one of surface waves.
    angle_step
        Of the grid of strike, dip and rake in degrees. The solution is refined between its nodes.
    """
    angle_step = _checks.scalar("angle_step", angle_step, 1, 45)
    draws, threads = Bootstrap.checked(bootstrap, seed), _machine.thread_count(threads)
    ensemble = Ensemble.checked(earth_error, model_of(earth), seed)
    if max_shift is None and not reweight:
        max_shift = SHIFTS_OF_CAP

    # 1. Gather.
    waves = _waves(body, surface, window_lengths, max_shift, distance_powers, body_weight)
    whole = WaveformTerm.gather(list(dict.fromkeys(settings.records for settings in waves)))
    grid = Grid.checked(whole.origin, depths_km, stf)
    windows, term = cut_windows(whole, waves, earth, window_weights, picks)

    # 2. Predict.
    prediction = predict(windows, earth, grid, threads)

    # 3. Solve, at the nodes and then between them.
    search = Search.over(prediction, as_constraint("double-couple"), threads)
    reweighting = _reweighting(search, body_weight) if reweight else None
    if reweighting:
        search, found, _ = search_robustly(search, reweighting, angle_step)
    else:
        found = search.run(angle_step)
    solution = between_depths(search, found, earth, angle_step, _PARABOLAS if reweight else 1)

    # 4. Appraise.
    centroid = solution.search.grid.centroid(solution.place, grid.half_duration)
    twins = invert_twins(search, solution, ensemble) if draws.samples else None
    point = solution.tensor, centroid.depth_km
    uncertainty = resample(search, found, *point, draws, reweighting, twins)
    grid.check_edges(int(search.best(found).place), 0)
    solution.check(uncertainty, grid.searched_axes)

    # 5. Report.
    depths = depth_scan(search, found)
    fits = solution.fits()
    names = [window_name(each, window.wave) for window in windows for each in window.waveforms]
    return CutAndPasteResult(
        tensor=solution.tensor,
        centroid=centroid,
        variance_reduction=solution.variance_reduction,
        uncertainty=uncertainty,
        condition_number=solution.condition_number,
        azimuthal_gap=gap_of(term.waveforms),
        depths=depths,
        origin=term.origin,
        windows={wave: fits[wave] for wave in WAVES if wave in fits},
        bands={each.wave: each.records.band for each in waves if each.wave in fits},
        error_budget=point_budget(*point, uncertainty),
        choices=depth_choice(depths, centroid.depth_km) if reweight else {},
        left_out=term.left_out,
        flagged=with_lost_weights(term.flagged, search.waveforms, names),
    )


def _waves(
    body: Records | None,
    surface: Records | None,
    window_lengths: Any,
    max_shift: Any,
    distance_powers: Any,
    body_weight: float,
) -> list[WaveSettings]:
    if body is None and surface is None:
        raise InputError("body and surface are both None")
    for name, records in ("body", body), ("surface", surface):
        if records is not None and _checks.instance(name, records, Records).components != "ZRT":
            raise InputError('cut and paste needs records prepared with components="ZRT"')
    body_length, surface_length = _pair("window_lengths", window_lengths)
    body_length = _checks.positive("window_lengths", body_length)
    surface_length = _checks.positive("window_lengths", surface_length) if surface_length else None
    body_shift = surface_shift = None
    if max_shift is not None:
        limits = [max_shift] * 2 if np.isscalar(max_shift) else _pair("max_shift", max_shift)
        body_shift, surface_shift = (_checks.scalar("each of max_shift", x, 0, 300) for x in limits)
    body_power, surface_power = (
        _checks.scalar("each of distance_powers", power, 0, 3)
        for power in _pair("distance_powers", distance_powers)
    )
    body_weight = _checks.scalar("body_weight", body_weight, 0)
    waves = []
    if body is not None:
        waves.append(WaveSettings("body", body, body_length, body_shift, body_power, body_weight))
    if surface is not None:
        for wave in "rayleigh", "love":
            waves.append(
                WaveSettings(wave, surface, surface_length, surface_shift, surface_power, 1)
            )
    return waves


def _pair(name: str, values: Any) -> Any:
    if np.shape(values) != (2,):
        raise InputError(f"{name} is {values!r}; give one for body waves and one for surface waves")
    return values


def _reweighting(search: Search, body_weight: float) -> Reweighting:
    """Rayleigh and Love waves are of one kind, since they share a band."""
    waves = (search.windows[index].wave for index in search.window_index)
    kinds = ["body" if wave == "body" else "surface" for wave in waves]
    shares = {"body": _BODY_SHARE * body_weight / _USUAL_BODY_WEIGHT} if "surface" in kinds else {}
    return Reweighting(search.waveforms, kinds, shares)
