"""A double couple from body waves and surface waves, each with its own band and shift."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore._concerns import gathering_concerns
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.greens.interpolation import OutsideBankError
from seiscore.inversion.core.banks import Earth
from seiscore.inversion.core.bootstrap import Bootstrap
from seiscore.inversion.core.fits import StationFit
from seiscore.inversion.core.result import driver
from seiscore.inversion.core.terms import WaveformTerm
from seiscore.inversion.point.appraisal import Appraisal
from seiscore.inversion.point.checks import gap_of
from seiscore.inversion.point.constraints import as_constraint
from seiscore.inversion.point.cuts import WAVES, WaveSettings, WindowWeights, cut_windows
from seiscore.inversion.point.grid import Grid
from seiscore.inversion.point.prediction import predict
from seiscore.inversion.point.resampling import resample
from seiscore.inversion.point.results import CutAndPasteResult, DepthFit, depth_scan
from seiscore.inversion.point.search import Search
from seiscore.records.core.prepared import Records
from seiscore.sources.time_functions import TimeFunction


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
    max_shift: float | tuple[float, float] = (2, 5),
    distance_powers: tuple[float, float] = (1, 0.5),
    body_weight: float = 4,
    angle_step: float = 10,
    bootstrap: int = 200,
    seed: int = 0,
    threads: int | None = None,
) -> CutAndPasteResult:
    """Find a double couple and its depth as Zhu and Helmberger (1996) do.

    It finds the least Σ w (r/100 km)²ᵖ |d(t) − M0 g(t − s)|², summed over the windows of body,
    Rayleigh and Love waves. Here d is a record at the distance r, g the synthetic of a strike, dip,
    rake and depth, w a weight, and s the window's own shift.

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
    angle_step = _checks.scalar("angle_step", angle_step, 1, 45)
    draws, threads = Bootstrap.checked(bootstrap, seed), _machine.thread_count(threads)

    # 1. Gather.
    waves = _waves(body, surface, window_lengths, max_shift, distance_powers, body_weight)
    whole = WaveformTerm.gather(list(dict.fromkeys(settings.records for settings in waves)))
    grid = Grid.checked(whole.origin, depths_km, stf)
    windows, term = cut_windows(whole, waves, earth, window_weights, picks)

    # 2. Predict.
    prediction = predict(windows, earth, grid, threads)

    # 3. Solve, at the nodes and then between them.
    search = Search.over(prediction, as_constraint("double-couple"), threads)
    found = search.run(angle_step)
    at_node, depths = Appraisal(search, search.best(found)), depth_scan(search, found)
    solution = _between_nodes(at_node, depths, earth, angle_step)

    # 4. Appraise.
    centroid = solution.search.grid.centroid(solution.place, grid.half_duration)
    uncertainty = resample(search, found, solution.tensor, centroid.depth_km, draws)
    grid.check_edges(at_node.place, 0)
    solution.check(uncertainty, grid.searched_axes)

    # 5. Report.
    fits: dict[str, list[StationFit]] = {wave: [] for wave in WAVES}
    for window, fit in zip(windows, solution.fits(), strict=True):
        fits[window.wave].append(fit)
    return CutAndPasteResult(
        tensor=solution.tensor,
        centroid=centroid,
        variance_reduction=solution.variance_reduction,
        uncertainty=uncertainty,
        condition_number=solution.condition_number,
        azimuthal_gap=gap_of(term.waveforms),
        depths=depths,
        origin=term.origin,
        windows={wave: tuple(stations) for wave, stations in fits.items() if stations},
        bands={each.wave: each.records.band for each in waves if fits[each.wave]},
        left_out=term.left_out,
        flagged=term.flagged,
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


def _between_nodes(
    at_node: Appraisal, depths: tuple[DepthFit, ...], earth: Earth, angle_step: float
) -> Appraisal:
    """The solution at the vertex of the depths' parabola, if it fits better than the node."""
    search, depth_km = at_node.search, _vertex(depths, at_node.place)
    if depth_km is None:
        return at_node
    grid = replace(search.grid, depths_km=np.array([depth_km]))
    try:
        with gathering_concerns() as inexact:
            prediction = predict(search.windows, earth, grid, search.threads)
    except OutsideBankError:
        return at_node
    if inexact:  # the user's bank cannot interpolate there
        return at_node
    finer = Search.over(prediction, search.constraint, search.threads)
    best = finer.best(finer.run(angle_step))
    return Appraisal(finer, best) if best.explained > at_node.best.explained else at_node


def _vertex(depths: tuple[DepthFit, ...], best: int) -> float | None:
    """Of the parabola through the best depth and its neighbours, to 0.1 km."""
    if not 0 < best < len(depths) - 1:
        return None
    three = depths[best - 1 : best + 2]
    above, node, below = (fit.depth_km for fit in three)
    fits = [fit.variance_reduction for fit in three]
    curvature, slope, _ = np.polyfit([above, node, below], fits, deg=2)
    vertex = round(float(-slope / (2 * curvature)), 1) if curvature < 0 else node
    return vertex if above < vertex < below and vertex != node else None
