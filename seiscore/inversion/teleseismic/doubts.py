"""The warnings of the body-wave inversion."""

from collections.abc import Sequence

import numpy as np

from seiscore._errors import warn
from seiscore.inversion.centroid.appraisal import warn_if_loose
from seiscore.inversion.teleseismic.fitting import Fit, Fitting
from seiscore.inversion.teleseismic.result import BodyWavesResult
from seiscore.inversion.teleseismic.sources import Subsource

_CUT_SHORT = 0.5  # of the peak rate, in the last triangle
_POOR_FIT = 0.3
_LONGEST_CODA = 150.0  # s after the last depth phase


def warn_of_doubts(
    result: BodyWavesResult, plans: Sequence[Subsource], fitting: Fitting, best: Fit
) -> None:
    for number, (plan, source) in enumerate(zip(plans, result.sources, strict=True), 1):
        depth = source.origin.depth_km
        if len(plan.depths_km) > 3 and depth and depth in plan.depths_km[[0, -1]]:
            warn(f"the best depth of source {number}, {depth:g} km, is at the end of its range")
    rate = result._rates[0][1].values
    if len(plans) == 1 and len(rate) > 5 and rate[-2] > _CUT_SHORT * rate.max():
        warn("the moment rate is still high at its end; allow the source more time")
    if "P" not in result.windows and any(len(each.basis) > 1 for each in fitting.constraints):
        warn("SH alone fits several mechanisms equally well, whatever the error bars say; add P")

    needed = result._span[1] + fitting.traces[0].rays.echo_time(result.depth_km)
    if (end := max(trace.times[-1] for trace in fitting.traces)) > needed + _LONGEST_CODA:
        warn(f"windows run to {end:.0f} s after the arrival, into waves that are not modelled")
    if result.variance_reduction < _POOR_FIT:
        warn(
            f"the variance reduction is only {result.variance_reduction:.2f}; check the depths, "
            "the arrival times and the polarities"
        )
    held = (fitting.reach > 0) & (np.abs(best.shifts - best.centres) > 0.9 * fitting.reach)
    if held.mean() > 0.5:
        warn(f"{held.sum()} of the {len(held)} shifts are near their limit; pick the arrivals")
    stations = len({trace.record.station for trace in fitting.traces})
    warn_if_loose(
        result.tensor, result.condition_number, result.azimuthal_gap, stations, result.uncertainty
    )
