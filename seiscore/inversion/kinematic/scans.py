"""Series of inversions that share their responses: over rise times, and over clock errors."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import signal

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError, warn
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.inversion.kinematic.inversion import Inversion
from seiscore.inversion.kinematic.result import FiniteFaultResult
from seiscore.records.core.prepared import Records
from seiscore.sources.rupture import Rupture

_LAGS_PER_PERIOD = 16
_RIVALS = 3  # peaks of the correlation that are refined


def rise_time_scan(
    records: Records | Sequence[Records],
    earth: LayeredModel | Bank,
    start: Rupture,
    rise_times: ArrayLike,
    **options: Any,
) -> dict[float, FiniteFaultResult]:
    """Run :func:`finite_fault` for each of several rise times, with the same responses.

    Parameters
    ----------
    records, earth, start
        As for :func:`finite_fault`. The start must have a named slip rate.
    rise_times
        In s. Each is given to all the subfaults.
    **options
        The keywords of :func:`finite_fault`.

    Returns
    -------
    dict
        The result for each rise time.
    """
    times = _checks.series("rise_times", rise_times)
    _checks.require("rise_times", times, times > 0, "above zero")
    if not isinstance(_checks.instance("start", start, Rupture).slip_rate, str):
        raise InputError("to scan rise times, start with a named slip_rate")
    inversion = Inversion.set_up(records, earth, replace(start, rise_time=times[0]), **options)
    results = {
        time: replace(inversion, start=replace(inversion.start, rise_time=time)).run()
        for time in times.tolist()
    }
    if stuck := [f"{time:g}" for time, result in results.items() if not result.converged]:
        warn(f"the inversion did not converge for {', '.join(stuck)} s; raise max_iterations")
    return results


def clock_shifts(
    records: Records | Sequence[Records],
    earth: LayeredModel | Bank,
    start: Rupture,
    *,
    max_shift: float,
    **options: Any,
) -> dict[str, float]:
    """Time records that have no absolute clock: the `shifts` for :func:`finite_fault`.

    Each station is correlated with the synthetics of `start`. The best few lags are refined by
    inversions of that station alone, with the hypocentre's time held. One station cannot tell all
    of its clock error from the rupture, so the likeliest lags are then refined together.

    Parameters
    ----------
    records, earth, start
        As for :func:`finite_fault`.
    max_shift
        How wrong a clock may be, in s. A clock that is fast gets a positive shift.
    **options
        The keywords of :func:`finite_fault`, but for `shifts`.

    Returns
    -------
    dict
        By station, the delay of its synthetics in s.
    """
    reach = _checks.positive("max_shift", max_shift)
    if "shifts" in options:
        raise InputError("clock_shifts finds the shifts, and takes none")
    wanted = options.pop("solve_for", ("slip_m", "rupture_time"))
    solve_for = ["shift", *([wanted] if isinstance(wanted, str) else wanted)]
    inversion = Inversion.set_up(records, earth, start, reach, solve_for=solve_for, **options)
    first = {}
    for station in inversion.shifts:
        own = [each for each in inversion.observations if each.record.station == station]
        alone = replace(inversion, observations=own)
        rivals = [replace(alone, shifts={station: lag}).descend() for lag in _lags(alone, reach)]
        best = min(rivals, key=lambda rival: rival.cost)
        first[station] = best.shifts[station]
    together = replace(inversion, shifts=first).descend()
    found = {station.id: shift for station, shift in together.shifts.items()}
    if not together.converged:
        warn("the shifts did not converge; raise max_iterations")
    if far := [name for name, shift in found.items() if abs(shift) > reach]:
        warn(f"the shifts of {', '.join(far)} are beyond max_shift; raise it")
    return found


def _lags(alone: Inversion, reach: float) -> Floats:
    """Where the correlation of one station with the start has its highest peaks."""
    step = 1 / (_LAGS_PER_PERIOD * max(each.group.band[1] for each in alone.observations))
    lags = np.linspace(-reach, reach, 2 * int(reach / step) + 3)
    problem, responses = alone.problem(), alone.responses
    delays = np.exp(-1j * np.outer(lags, responses.omega))
    predicted = np.hstack(
        [
            (delays * spectrum).view(float) @ responses.operator(each) * each.emphasis(1)
            for each, spectrum in zip(
                alone.observations, problem.spectra(problem.start), strict=True
            )
        ]
    )
    correlation = predicted @ problem.data / np.linalg.norm(predicted, axis=1)
    peaks = signal.find_peaks(np.pad(correlation, 1, constant_values=-np.inf))[0] - 1
    return np.asarray(lags[peaks[np.argsort(-correlation[peaks])[:_RIVALS]]])
