"""Inversions for a rupture at each of several rise times, as in Cotton and others (1996)."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._concerns import gathering_concerns, warn_of
from seiscore._errors import InputError
from seiscore._progress import tracked
from seiscore.earth.model import LayeredModel
from seiscore.greens.bank import Bank
from seiscore.inversion.core.banks import model_of
from seiscore.inversion.core.call import record_call
from seiscore.inversion.core.ensemble import Ensemble
from seiscore.inversion.slip.data_sets import Data, gather
from seiscore.inversion.slip.finite_fault import options_from
from seiscore.inversion.slip.kernels import predict
from seiscore.inversion.slip.kinematic import descend
from seiscore.inversion.slip.kinematic_appraisal import appraise, check_fault_is_seen
from seiscore.inversion.slip.kinematic_result import FiniteFaultResult, report
from seiscore.inversion.slip.parameters import starting_rupture
from seiscore.sources.rupture import Rupture


def rise_time_scan(
    records: Data,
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
        The keywords of :func:`finite_fault`. Here `earth_error` is 0 unless it is given, and one
        weight of the prior, which is chosen at the middle rise time, serves all.

    Returns
    -------
    dict
        The result for each rise time.
    """
    times = _checks.series("rise_times", rise_times)
    _checks.require("rise_times", times, times > 0, "above zero")
    if not isinstance(_checks.instance("start", start, Rupture).slip_rate, str):
        raise InputError("to scan rise times, start with a named slip_rate")
    checked = options_from({"earth_error": 0} | options, records)
    ensemble = Ensemble.checked(checked.earth_error, model_of(earth), checked.seed)
    arguments = {"records": records, "earth": earth, "start": start, "rise_times": times}
    call = record_call("rise_time_scan", arguments | vars(checked))

    start = replace(start, rise_time=times[0])
    data = gather(records, start, checked)
    start = starting_rupture(start, model_of(earth), checked.solve_for)
    with gathering_concerns() as of_responses:
        kernels = predict(data, earth, start, checked)
    if checked.prior.weight is None:
        middle = descend(data, kernels, replace(start, rise_time=np.median(times)), checked)
        checked = replace(checked, prior=replace(checked.prior, weight=middle.joint.prior_weight))
    results = {}
    for time in tracked("Trying rise times", times.tolist()):
        trial = replace(start, rise_time=time)
        with gathering_concerns(of_responses) as concerns:
            check_fault_is_seen(data, trial)
            solution = descend(data, kernels, trial, checked)
            appraisal = appraise(solution, checked, ensemble)
        result = report(data, solution, appraisal, checked.prior)
        results[time] = replace(result, concerns=concerns, call=call)
    warn_of(*(result.concerns for result in results.values()))
    return results
