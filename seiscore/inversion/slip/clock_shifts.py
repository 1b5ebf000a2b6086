"""The errors of clocks, from the records themselves, as in Cotton and others (1996)."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore._progress import tracked
from seiscore.earth.mantle import arrival_time
from seiscore.earth.model import LayeredModel
from seiscore.earth.travel_times import travel_time
from seiscore.greens.bank import Bank
from seiscore.inversion.core.banks import model_of
from seiscore.inversion.slip.data_sets import Data, DataSets, gather
from seiscore.inversion.slip.finite_fault import options_from
from seiscore.inversion.slip.joint_terms import JointTerms
from seiscore.inversion.slip.kernels import SetKernels, predict
from seiscore.inversion.slip.kinematic import Solution, descend
from seiscore.inversion.slip.kinematic_appraisal import appraise, check_fault_is_seen
from seiscore.inversion.slip.options import Options
from seiscore.inversion.slip.parameters import Clock, RuptureParameters, starting_rupture
from seiscore.inversion.slip.prior import RupturePrior
from seiscore.inversion.slip.spectral_data import clock_of
from seiscore.inversion.slip.spectral_term import SpectralTerm
from seiscore.sources.rupture import Rupture

_LAGS_PER_PERIOD = 16
_PEAKS = 3  # of the correlation, which are refined
_OUTLYING, _FAIR_MISFIT = 2, 0.3  # times the median station's, and of its own energy
_REAL_GAIN = 2  # in −2 ln of the probability


def clock_shifts(
    records: Data,
    earth: LayeredModel | Bank,
    start: Rupture,
    *,
    max_shift: float,
    first_seconds: float | None = None,
    **options: Any,
) -> dict[str, float]:
    """Time records that have no absolute clock: the `shifts` for :func:`finite_fault`.

    Each station is correlated with the synthetics of `start`. The best few lags are refined by
    inversions of that station alone, with the hypocentre's time held. One station cannot tell all
    of its clock error from the rupture, so the likeliest lags are then refined together. A station
    that is still fitted poorly is tried at its other lags, and is named in a warning if none helps.

    Parameters
    ----------
    records, earth, start
        As for :func:`finite_fault`.
    max_shift
        How wrong a clock may be, in s. A clock that is fast gets a positive shift.
    first_seconds
        If it is given, only so much from the first arrival on is correlated, as in the paper. Those
        waves depend least on the rest of the rupture. By default the whole window is.
    **options
        The keywords of :func:`finite_fault`, but for `shifts`. One station cannot choose a weight,
        so the prior is by default ``RupturePrior()``.

    Returns
    -------
    dict
        By station, the delay of its synthetics in s.
    """
    max_shift = _checks.positive("max_shift", max_shift)
    if first_seconds is not None:
        first_seconds = _checks.positive("first_seconds", first_seconds)
    if "shifts" in options:
        raise InputError("clock_shifts finds the shifts, and takes none")
    others = options.get("solve_for") or options_from({}).solve_for
    solve_for = ["shift", others] if isinstance(others, str) else ["shift", *others]
    checked = options_from(
        options | {"solve_for": solve_for, "prior": options.get("prior") or RupturePrior()}
    )

    data = gather(records, start, checked)
    start = starting_rupture(start, model_of(earth), checked.solve_for)
    kernels = predict(data, earth, start, checked, clock_error=max_shift)

    candidates = {}
    for clock in tracked("Timing each station", data.shifts):
        alone = data.of_clock(clock, 0)
        lags = _correlation_peaks(alone, kernels, start, checked, max_shift, first_seconds)
        trials = [descend(data.of_clock(clock, lag), kernels, start, checked) for lag in lags]
        candidates[clock] = [t.shifts[clock] for t in sorted(trials, key=lambda t: t.cost)]

    def jointly(shifts: Mapping[Clock, float]) -> Solution:
        return descend(data._replace(shifts=shifts), kernels, start, checked)

    together = jointly({clock: lags[0] for clock, lags in candidates.items()})
    # A station that has skipped a cycle is fitted worse than the others, and pulls them with it.
    for _ in candidates:
        trials = [
            jointly({**together.shifts, clock: lag})
            for clock in _poorly_fitted(together)[:1]
            for lag in candidates[clock][1:]
        ]
        best = min([together, *trials], key=lambda trial: trial.cost)
        if best.cost > together.cost - _REAL_GAIN:
            break
        together = best

    check_fault_is_seen(data, start)
    appraise(together, checked)
    names = {clock_of(w): w.record.id if w.group.phase else w.station.id for w in data.whole}
    if doubtful := ", ".join(names[clock] for clock in _poorly_fitted(together)):
        concern(
            "timing",
            f"the records of {doubtful} are fitted much worse than the others, so their shifts may "
            "be a cycle off; check them against picked arrivals",
        )
    shifts = {names[clock]: shift for clock, shift in together.shifts.items()}
    if beyond := ", ".join(name for name, shift in shifts.items() if abs(shift) > max_shift):
        concern("grid-edge", f"the shifts of {beyond} are beyond max_shift; raise it")
    return shifts


def _poorly_fitted(solution: Solution) -> list[Clock]:
    """The worst first."""
    misfits: dict[Clock, float] = {}
    for term in solution.joint.waveforms.values():
        misfits |= term.clock_misfits(solution.values)
    limit = max(_OUTLYING * float(np.median(list(misfits.values()))), _FAIR_MISFIT)
    return sorted((s for s in misfits if misfits[s] > limit), key=lambda s: -misfits[s])


def _correlation_peaks(
    station: DataSets,
    kernels: SetKernels,
    start: Rupture,
    options: Options,
    max_shift: float,
    first_seconds: float | None,
) -> Floats:
    """The lags at which one station correlates best with the synthetics of the start."""
    parameters = RuptureParameters(start, station.shifts, options.solve_for)
    terms = JointTerms(station, kernels, parameters, options).waveforms.values()
    highest = max(waveform.passband.high for term in terms for waveform in term.waveforms)
    lags = np.linspace(-max_shift, max_shift, 2 * int(max_shift * _LAGS_PER_PERIOD * highest) + 3)
    values, correlation = parameters.starting_values(), np.zeros(len(lags))
    for term in terms:
        if first_seconds:
            correlation += _of_first_seconds(term, values, lags, first_seconds)
        else:
            predicted = term.predicted(values, np.exp(-1j * np.outer(lags, term.responses.omega)))
            norms = np.linalg.norm(predicted, axis=1) * np.sqrt(term.energy)
            correlation += predicted @ term.data / norms
    peaks = scipy.signal.find_peaks(np.pad(correlation, 1, constant_values=-np.inf))[0] - 1
    return np.asarray(lags[peaks[np.argsort(-correlation[peaks])[:_PEAKS]]])


def _of_first_seconds(term: SpectralTerm, values: Floats, lags: Floats, length: float) -> Floats:
    """The correlation of one station's components together, at each lag."""
    first = term.waveforms[0]
    origin, record = first.group.origin, first.record
    if first.group.phase:
        onset = arrival_time(first.group.phase, origin, record.station)
    else:
        place: Any = {"depth_km": max(origin.depth_km, 0), "distance_km": record.distance_km}
        onset = float(travel_time(term.parameters.start.rigidity, "P", **place).time)
    if onset + length < record.start:
        raise InputError(f"the window of {record.id} starts after its first seconds")

    # The quiet before the onset counts too, or any later wave of that shape would match.
    times = np.arange(onset - length / 2, onset + length, lags[1] - lags[0])
    synthetics, stretches = [], []
    for waveform, displacement in zip(term.waveforms, term.displacements(values), strict=True):
        both = waveform.data, term.responses.synthetic(waveform, displacement)
        data, synthetic = (
            scipy.interpolate.CubicSpline(waveform.record.times, x, extrapolate=False) for x in both
        )
        synthetics.append(np.nan_to_num(synthetic(times)))
        stretches.append(np.nan_to_num(data(lags[:, None] + times)))
    predicted, observed = np.hstack(synthetics), np.hstack(stretches)
    norms = np.linalg.norm(observed, axis=1) * np.linalg.norm(predicted)
    return np.asarray(observed @ predicted / np.where(norms > 0, norms, 1))
