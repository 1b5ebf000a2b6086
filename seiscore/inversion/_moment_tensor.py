"""The moment tensor of a point source, by least squares on waveforms."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats, Integers
from seiscore._errors import InputError, warn
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Station
from seiscore.greens.bank import Bank
from seiscore.inversion.fits import station_fit
from seiscore.inversion.solvers import Solution, least_squares
from seiscore.inversion.synthetics import bank_for, shifted_kernels
from seiscore.inversion.tensor_result import DepthFit, MomentTensorResult
from seiscore.records.prepared import Record, Records
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import TimeFunction

# Columns are tensors of unit norm that span the solutions allowed.
_SHEAR = np.eye(6)[:, 3:] / np.sqrt(2)
_TRACELESS = np.array([[1, -1, 0, 0, 0, 0] / np.sqrt(2), [1, 1, -2, 0, 0, 0] / np.sqrt(6)]).T
_BASES = {
    "deviatoric": np.hstack([_TRACELESS, _SHEAR]),
    "full": np.hstack([np.eye(6)[:, :3], _SHEAR]),
}

_SHIFTS_PER_PERIOD = 32  # of the shortest period
_STARTS = 9


class _Node(NamedTuple):
    """The best solution at one depth."""

    explained: float  # the weighted energy of the data less that of the misfit
    solution: Solution
    shifts: Integers


def moment_tensor(
    records: Records,
    earth: LayeredModel | Bank,
    depths_km: ArrayLike | None = None,
    *,
    constraint: str = "deviatoric",
    max_shift: float | None = None,
    weights: str | Mapping[str, float] = "distance",
    stf: TimeFunction | None = None,
) -> MomentTensorResult:
    """Find the moment tensor and the depth that fit the records best.

    Parameters
    ----------
    records
        From :func:`seiscore.records.prepare`.
    earth
        A model, whose Green's functions come from the cache, or a bank.
    depths_km
        The depths to try. By default, that of the origin.
    constraint
        ``"deviatoric"`` or ``"full"``.
    max_shift
        How far in s each station's synthetics may move in time, to make up for the model's errors.
        By default, a quarter of the shortest period.
    weights
        What multiplies each station's squared misfit: ``"distance"``, which offsets the spreading
        of surface waves, ``"equal"``, or numbers by station code or id. Stations that are not named
        get 1, and a weight of 0 leaves one out.
    stf
        The moment rate. By default the moment is a step at the origin time.
    """
    _checks.instance("records", records, Records)
    basis = _BASES[_checks.choice("constraint", constraint, _BASES)]
    trial_depths = records.origin.depth_km if depths_km is None else depths_km
    depths = np.unique(_checks.series("depths_km", trial_depths, 0))
    longest = max(record._times.end - record.start for record in records)
    max_shift = (
        0.25 / records.band[1]
        if max_shift is None
        else _checks.scalar("max_shift", max_shift, 0, longest)
    )
    weight_of = _station_weights(records, weights)
    sites = [[r for r in records if r.station == s] for s in records.stations if weight_of[s] > 0]
    weight = np.array([weight_of[own[0].station] for own in sites])

    fineness = int(np.ceil(_SHIFTS_PER_PERIOD * records.band[1] * records.dt))
    steps = int(max_shift * fineness / records.dt + 1e-9)
    bank = bank_for(records, earth, depths, max_shift)
    kernels = [shifted_kernels(records, own, bank, depths, stf, steps, fineness) for own in sites]

    normal, projection = _products(sites, kernels, weight, basis)
    nodes = [_best_shifts(*products) for products in zip(normal, projection, strict=True)]
    index = int(np.argmax([node.explained for node in nodes]))
    best = nodes[index]
    if best.solution.rank < basis.shape[1]:
        raise InputError(
            f"the records determine only {best.solution.rank} of the {basis.shape[1]} parts of a "
            f"{constraint} tensor; add stations or components"
        )
    if len(depths) > 3 and index in (0, len(depths) - 1):
        warn(f"the best depth, {depths[index]:g} km, is at the end of depths_km; widen the range")

    energy = float(weight @ [sum(r.data @ r.data for r in own) for own in sites])
    scan = tuple(
        DepthFit(float(depth), MomentTensor(*basis @ node.solution.values), node.explained / energy)
        for depth, node in zip(depths, nodes, strict=True)
    )
    tensor = scan[index].tensor
    stations = tuple(
        station_fit(
            own,
            [tensor.ned @ k[index, shift] for k in traces],
            records.quantity,
            w,
            (shift - steps) * records.dt / fineness,
        )
        for own, traces, w, shift in zip(sites, kernels, weight, best.shifts, strict=True)
    )
    at_best = [np.concatenate([k[index] for k in traces], axis=-1) for traces in kernels]
    covariance = _covariance(records, at_best, weight, basis, best, energy)
    unused = {r.id: "its station has a weight of 0" for r in records if weight_of[r.station] == 0}
    return MomentTensorResult(
        tensor=tensor,
        depth_km=scan[index].depth_km,
        variance_reduction=scan[index].variance_reduction,
        covariance=_checks.frozen(covariance),
        stations=stations,
        depths=scan,
        left_out=records.left_out | unused,
        flagged=dict(records.flagged),
        origin=records.origin,
        constraint=constraint,
        band=records.band,
        quantity=records.quantity,
    )


def _station_weights(records: Records, weights: str | Mapping[str, float]) -> dict[Station, float]:
    if not isinstance(weights, Mapping):
        power = _checks.choice("weights", weights, ("distance", "equal")) == "distance"
        depth = records.origin.depth_km
        reach = {r.station: max(float(np.hypot(r.distance_km, depth)), 1e-6) for r in records}
        return {station: (r / min(reach.values())) ** power for station, r in reach.items()}
    found = dict.fromkeys(records.stations, 1.0)
    screened = {name for seed in records.left_out for name in _names(*seed.split(".")[:3])}
    for name, value in weights.items():
        named = [s for s in found if name in _names(s.network, s.code, s.location)]
        if not named and name not in screened:
            known = ", ".join(station.id for station in found)
            raise InputError(f"weights names {name!r}; the stations are {known}")
        found |= dict.fromkeys(named, _checks.scalar(f"the weight of {name}", value, 0))
    if not any(found.values()):
        raise InputError("every station has a weight of 0")
    return found


def _names(network: str, code: str, location: str) -> set[str]:
    return {code, f"{network}.{code}", ".".join(filter(None, (network, code, location)))}


def _products(
    sites: list[list[Record]], kernels: list[list[Floats]], weight: Floats, basis: Floats
) -> tuple[Floats, Floats]:
    """The weighted GᵀG and Gᵀd, by depth, station and shift. They are all that the search needs."""
    normal, projection = [], []
    for own, traces, w in zip(sites, kernels, weight, strict=True):
        gram = sum(np.array([k @ k.swapaxes(-1, -2) for k in by_depth]) for by_depth in traces)
        normal.append(w * basis.T @ gram @ basis)
        projection.append(w * sum(k @ r.data for k, r in zip(traces, own, strict=True)) @ basis)
    return np.stack(normal, axis=1), np.stack(projection, axis=1)


def _best_shifts(normal: Floats, projection: Floats) -> _Node:
    """Alternate between the tensor and the shifts, from several shifts common to all stations."""
    stations, count = np.arange(normal.shape[0]), normal.shape[1]
    nodes = []
    for start in np.unique(np.linspace(0, count - 1, _STARTS).round().astype(int)):
        shifts, node = np.full(len(stations), start), None
        while True:
            right = projection[stations, shifts].sum(axis=0)
            solution = least_squares(normal[stations, shifts].sum(axis=0), right)
            m = solution.values
            if node and not m @ right > node.explained:
                break
            node = _Node(float(m @ right), solution, shifts)
            shifts = np.argmax(2 * projection @ m - normal @ m @ m, axis=1)
        nodes.append(node)
    return max(nodes, key=lambda node: node.explained)


def _covariance(
    records: Records,
    kernels: list[Floats],
    weight: Floats,
    basis: Floats,
    best: _Node,
    energy: float,
) -> Floats:
    """From each station's kernels of shape (shifts, 6, samples), with the misfit taken as noise."""
    # Filtered samples are not independent: there are two for each unit of time and bandwidth.
    independent = min(2 * np.ptp(records.band) * records.dt, 1)
    freedom = independent * sum(k.shape[-1] for k in kernels) - basis.shape[1] - len(kernels)
    variance = max(energy - best.explained, 0) / max(freedom, 1)
    information = sum(
        w * _information(k, shift, basis @ best.solution.values)
        for k, w, shift in zip(kernels, weight, best.shifts, strict=True)
    )
    inverse = least_squares(basis.T @ information @ basis, best.solution.values).unit_covariance
    return variance * basis @ inverse @ basis.T


def _information(kernels: Floats, shift: int, tensor: Floats) -> Floats:
    """One station's GᵀG, less the part that a change of its shift could fit just as well."""
    gram = kernels[shift] @ kernels[shift].T
    if len(kernels) == 1:
        return gram
    slope = tensor @ (kernels[min(shift + 1, len(kernels) - 1)] - kernels[max(shift - 1, 0)])
    overlap = kernels[shift] @ slope / (np.linalg.norm(slope) or 1)
    return gram - np.outer(overlap, overlap)
