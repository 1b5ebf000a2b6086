"""Static displacement in a layered earth: the wavenumber summation at ω = 0."""

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel
from seiscore.earth.sphere import check_p_sv
from seiscore.greens import engine
from seiscore.greens.radiation import as_sources
from seiscore.greens.recipe import Geometry
from seiscore.greens.terms import COMPONENT_OF_TERM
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
    sources = as_sources(source)
    depths, distances, azimuths = _checks.broadcast(
        depth_km=_checks.lengths("depth_km", depth_km),
        distance_km=_checks.lengths("distance_km", distance_km),
        azimuth=_checks.finite("azimuth", azimuth),
    )
    shape, distances, azimuths = depths.shape, distances.ravel(), azimuths.ravel()
    to_components = np.eye(3)[COMPONENT_OF_TERM[sources.terms]]
    displacement = np.empty((distances.size, 3))

    # Scattered points do not fill a grid, so each depth takes only its own distances.
    order = np.lexsort((distances, depths.ravel()))
    new_depths = np.flatnonzero(np.diff(depths.ravel()[order])) + 1
    starts = np.union1d(new_depths, np.arange(0, order.size, _DISTANCES_AT_ONCE))
    for points in np.split(order, starts)[1:]:
        geometry = Geometry.checked(
            model, depths.flat[points[0]], distances[points], receiver_depth_km
        )
        terms = static_terms(geometry, forces=isinstance(source, Force))[0, :, sources.terms]
        terms = terms[np.searchsorted(geometry.distances_km, distances[points])]
        displacement[points] = (sources.pattern(azimuths[points])[:, 0] * terms) @ to_components
    return displacement.reshape(*shape, 3)


def static_terms(geometry: Geometry, forces: bool) -> Floats:
    """The static value of each term, of shape (depths, distances, terms)."""
    model = geometry.model
    shallowest = min(geometry.depths_km[0], geometry.receiver_depth_km)
    is_present = np.append(model.thickness_km[:-1] > 0, True)
    beneath = np.flatnonzero((model.vs == 0) & is_present & (model.top_km > shallowest))
    if beneath.size:
        raise InputError(
            f"vs[{beneath[0]}] is 0, so the layers above it float, and without gravity they have "
            "no static solution; end the model above that fluid"
        )
    if geometry.layers.is_flattened:
        check_p_sv(geometry.distances_km[-1], np.inf)
    quadrature = engine.Quadrature(1 / geometry.greatest_separation_km, _CUTOFF, "complex128")
    terms = engine.sum_wavenumbers(
        geometry, np.zeros(1, complex), quadrature, forces=forces, threads=1
    )
    return engine.require_finite(terms)[..., 0].real
