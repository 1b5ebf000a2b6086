"""Static displacement in a layered earth: the wavenumber summation at ω = 0."""

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.earth.sphere import check_p_sv
from seiscore.greens import engine
from seiscore.greens.gradients import Reading
from seiscore.greens.radiation import as_sources
from seiscore.greens.recipe import Geometry, require_dry
from seiscore.greens.terms import COMPONENT_OF_TERM, gradient_terms
from seiscore.sources.force import Force
from seiscore.sources.tensor import MomentTensor

_CUTOFF = 24.0
_DISTANCES_AT_ONCE = 4096


def static_displacement(
    model: LayeredModel,
    source: MomentTensor | Force,
    *,
    depth_km: ArrayLike,
    distance_km: ArrayLike,
    azimuth: ArrayLike,
    receiver_depth_km: float = 0,
) -> Floats:
    """The permanent displacement from a point source, to about 1e-6.

    The layers are elastic, with their speeds at the reference frequency; Q plays no part.

    Parameters
    ----------
    model
        The layered earth.
    source
        A moment tensor or a force.
    depth_km, distance_km, azimuth
        The source's depth, and the way from it to the receiver, in degrees clockwise from north.
        They broadcast together.
    receiver_depth_km
        The depth of the receiver.

    Returns
    -------
    numpy.ndarray
        Z (up), R and T in m, of shape ``(..., 3)``.
    """
    return point_statics(model, source, depth_km, distance_km, azimuth, receiver_depth_km)


def point_statics(
    model: LayeredModel,
    source: MomentTensor | Force,
    depth_km: ArrayLike,
    distance_km: ArrayLike,
    azimuth: ArrayLike,
    receiver_depth_km: float,
    strain: bool = False,
) -> Floats:
    """Z, R and T, or else the six components of the strain."""
    sources, forces = as_sources(source), isinstance(source, Force)
    depths, distances, azimuths = _checks.broadcast(
        depth_km=_checks.lengths("depth_km", depth_km),
        distance_km=_checks.lengths("distance_km", distance_km),
        azimuth=_checks.finite("azimuth", azimuth),
    )
    shape, distances, azimuths = depths.shape, distances.ravel(), azimuths.ravel()
    to_components = np.eye(3)[COMPONENT_OF_TERM[sources.terms]]
    found = np.empty((distances.size, 6 if strain else 3))

    # Scattered points do not fill a grid, so each depth takes only its own distances.
    order = np.lexsort((distances, depths.ravel()))
    new_depths = np.flatnonzero(np.diff(depths.ravel()[order])) + 1
    starts = np.union1d(new_depths, np.arange(0, order.size, _DISTANCES_AT_ONCE))
    for points in np.split(order, starts)[1:]:
        geometry = Geometry.checked(
            model, depths.flat[points[0]], distances[points], receiver_depth_km
        )
        terms = static_terms(geometry, forces, gradients=strain)[0]
        terms, toward = (
            terms[np.searchsorted(geometry.distances_km, distances[points])],
            azimuths[points],
        )
        if strain:
            pattern = sources.gradient_pattern(toward, Reading("strain").rows(toward))[:, 0]
            found[points] = np.einsum(
                "prt,pt->pr", pattern, terms[:, gradient_terms(forces, sources.kind)]
            )
        else:
            found[points] = (
                sources.pattern(toward)[:, 0] * terms[:, sources.terms]
            ) @ to_components
    return found.reshape(*shape, found.shape[1])


def require_static(model: LayeredModel, depths_km: ArrayLike, receiver_depth_km: float) -> None:
    reason = "Without gravity a fluid has no permanent shape"
    require_dry(model, "receiver_depth_km", receiver_depth_km, reason)
    require_dry(model, "depth_km", depths_km, reason)
    shallowest = min(np.min(depths_km), receiver_depth_km)
    is_present = np.append(model.thickness_km[:-1] > 0, True)
    beneath = np.flatnonzero((model.vs == 0) & is_present & (model.top_km > shallowest))
    if beneath.size:
        raise InputError(
            f"vs[{beneath[0]}] is 0, so the layers above it float, and without gravity they have "
            "no static solution; end the model above that fluid"
        )


def static_terms(geometry: Geometry, forces: bool, gradients: bool = False) -> Floats:
    """The static value of each term, of shape (depths, distances, terms)."""
    require_static(geometry.model, geometry.depths_km, geometry.receiver_depth_km)
    if geometry.layers.is_flattened:
        check_p_sv(geometry.distances_km[-1], np.inf)
    quadrature = engine.Quadrature(1 / geometry.greatest_separation_km, _CUTOFF, "complex128")
    terms = engine.sum_wavenumbers(
        geometry, np.zeros(1, complex), quadrature, forces=forces, gradients=gradients, threads=1
    )
    return engine.require_finite(terms)[..., 0].real
