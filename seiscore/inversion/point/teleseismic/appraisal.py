"""Step 4 for body waves: how well the best fit is held, its bootstrap, and its concerns."""

import numpy as np

from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore._progress import tracked
from seiscore.inversion.core import solvers
from seiscore.inversion.core.appraisal import is_on_edge
from seiscore.inversion.core.bootstrap import Bootstrap
from seiscore.inversion.point.checks import check_mechanism, check_windows_fit
from seiscore.inversion.point.grid import depth_edges, is_depth_search
from seiscore.inversion.point.teleseismic.fitting import DepthScan, Fit, Fitting
from seiscore.inversion.point.teleseismic.selection import phase_of
from seiscore.inversion.point.uncertainty import Twins, Uncertainty, from_samples
from seiscore.inversion.point.windows import Window
from seiscore.sources.tensor import MomentTensor

_DEPTHS_OF_SAMPLE = 3  # the best ones, between which a sample may choose
_SINGULAR = 1e5  # a condition number
_CUT_SHORT = 0.5  # of the peak rate, in the last triangle
_LEAST_FIT = 0.3
_LONGEST_CODA = 150.0  # s after the last depth phase


def condition_number(fitting: Fitting, fit: Fit) -> float:
    """Of the worst source, with all else held. It is an error if one is not determined."""
    tensors, rates, _ = fit.solution
    if (idle := np.flatnonzero(~tensors.any(axis=1))).size:
        raise InputError(
            f"source {idle[0] + 1} fits nothing; leave it out, or check its constraint and start"
        )
    normal, _ = fitting.by_source(*fitting.products(fit.greens), rates)
    bases = [kind.basis_at(ned) for kind, ned in zip(fitting.constraints, tensors, strict=True)]
    worst = max(solvers.condition_number(b @ normal[k, :, k] @ b.T) for k, b in enumerate(bases))
    if worst > _SINGULAR:
        raise InputError("the records do not determine the mechanism; add stations, or P")
    return worst


def resample(
    fitting: Fitting, scan: DepthScan, bootstrap: Bootstrap, twins: Twins | None
) -> Uncertainty | None:
    """The shifts stay as they are. A sample's depth is anywhere nearer its node than the next."""
    draws = bootstrap.draw([waveform.station for waveform in fitting.waveforms], fitting.energies)
    if draws is None:
        return None
    fits = scan.fits
    nodes = fitting.plan.depths_km[[fit.depths[scan.source] for fit in fits]]
    edges = np.concatenate([nodes[:1], (nodes[1:] + nodes[:-1]) / 2, nodes[-1:]])
    leaders = np.argsort([-fit.solution.explained for fit in fits])[:_DEPTHS_OF_SAMPLE]
    tensors, depths = [], []
    for counts in tracked("Drawing stations anew", draws.counts):
        solutions = {
            k: fitting.alternate(*fitting.products(fits[k].greens, counts), fits[k].solution)
            for k in leaders
        }
        best = max(solutions, key=lambda k: solutions[k].explained)
        if solutions[best].explained > 0:
            tensors.append(MomentTensor(*solutions[best].tensors.sum(axis=0)))
            depths.append(draws.random.uniform(edges[best], edges[best + 1]))
    is_searched = len(fits) > 2 and len(fitting.constraints) == 1
    depth_km = float(nodes[leaders[0]]) if is_searched else None
    solution = MomentTensor(*fits[leaders[0]].solution.tensors.sum(axis=0))
    # A sample may lie anywhere in the half step at each end, so that is where the grid cuts off.
    inner = depth_edges(nodes)
    if len(nodes) > 2:
        inner = inner[0] + (edges[1] - nodes[0]), float(edges[-2])
    return from_samples(tensors, np.array(depths), draws, solution, depth_km, inner, twins)


def check(fitting: Fitting, best: Fit, condition: float, uncertainty: Uncertainty | None) -> None:
    _check_ranges(fitting, best)
    has_p = any(phase_of(waveform) == "P" for waveform in fitting.waveforms)
    if not has_p and any(len(constraint.basis) > 1 for constraint in fitting.constraints):
        concern(
            "unresolved",
            "SH alone fits several mechanisms equally well, whatever the error bars say; add P",
        )
    max_shifts = fitting.max_shifts
    near_limit = (max_shifts > 0) & (np.abs(best.shifts - best.centers) > 0.9 * max_shifts)
    if near_limit.mean() > 0.5:
        concern(
            "timing",
            f"{near_limit.sum()} of the {len(near_limit)} shifts are near their limit; pick the "
            "arrivals",
        )
    tensor = MomentTensor(*best.solution.tensors.sum(axis=0))
    check_mechanism(tensor, fitting.waveforms, condition, uncertainty)

    windows = [Window([w], limit) for w, limit in zip(fitting.waveforms, max_shifts, strict=True)]
    mechanisms_and_depths = sum(len(constraint.basis) + 1 for constraint in fitting.constraints)
    parameters = mechanisms_and_depths + np.count_nonzero(best.solution.rates)
    variance_reduction = best.solution.explained / fitting.energies.sum()
    check_windows_fit(windows, variance_reduction, int(parameters), _LEAST_FIT)


def _check_ranges(fitting: Fitting, best: Fit) -> None:
    """Of the depths, of the source's duration, and of the windows."""
    plan, rates = fitting.plan, best.solution.rates
    depths_km = plan.depths_km[list(best.depths)]
    for number, (source, depth) in enumerate(zip(plan.sources, depths_km, strict=True), 1):
        if is_depth_search(source.depths_km) and is_on_edge(source.depths_km, depth, limits=[0]):
            concern(
                "grid-edge",
                f"the best depth of source {number}, {depth:g} km, is at the end of its range",
            )
    if len(plan.sources) == 1 and len(rates) > 3 and rates[-1] > _CUT_SHORT * rates.max():
        concern("grid-edge", "the moment rate is still high at its end; allow the source more time")
    mean_depth = float(np.average(depths_km, weights=best.solution.moments))
    last_echo = plan.onsets.max() + 2 * plan.half_duration
    last_echo += fitting.responses[0].rays.echo_time(mean_depth)
    end = max(response.times[-1] for response in fitting.responses)
    if end > last_echo + _LONGEST_CODA:
        concern(
            "approximation",
            f"windows run to {end:.0f} s after the arrival, into waves that are not modelled",
        )
