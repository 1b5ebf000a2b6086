"""The permanent change of stress from a point source or a rupture."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore._progress import tracked
from seiscore.earth.model import LayeredModel
from seiscore.greens.dislocations import checked_points
from seiscore.greens.fault_strain import fault_strain
from seiscore.greens.gradients import static_stress_of
from seiscore.greens.statics import point_statics
from seiscore.sources.force import Force
from seiscore.sources.rupture import Rupture
from seiscore.sources.tensor import COLUMNS, ROWS, MomentTensor


def static_stress(
    model: LayeredModel,
    source: MomentTensor | Force | Rupture,
    *,
    depth_km: ArrayLike | None = None,
    distance_km: ArrayLike | None = None,
    azimuth: ArrayLike | None = None,
    latitude: ArrayLike | None = None,
    longitude: ArrayLike | None = None,
    north_km: ArrayLike | None = None,
    east_km: ArrayLike | None = None,
    receiver_depth_km: ArrayLike = 0,
    threads: int | None = None,
) -> Floats:
    """The permanent change of stress from a point source or a rupture.

    The layers are elastic, as for :func:`static_displacement`. Slip is even within each subfault,
    so the stress is infinite along their edges. A receiver within 0.2 % of a subfault's size from a
    fault is moved sideways to that distance.

    Parameters
    ----------
    model
        The layered earth. A rupture keeps its slip, and takes the model's rigidity.
    source
        A moment tensor, a force, or a rupture.
    depth_km, distance_km, azimuth
        For a tensor or a force, as for :func:`static_displacement`.
    latitude, longitude, north_km, east_km
        For a rupture, the receivers in degrees or else in the fault's own north and east.
    receiver_depth_km
        It broadcasts with the other coordinates.
    threads
        For a rupture. By default, the cores that this process may use.

    Returns
    -------
    numpy.ndarray
        The components nn, ee, dd, ne, nd and ed in Pa, of shape ``(..., 6)``. Tension is positive.
    """
    _checks.instance("model", model, LayeredModel)
    _checks.instance("source", source, MomentTensor, Force, Rupture)
    from_point: Any = {"depth_km": depth_km, "distance_km": distance_km, "azimuth": azimuth}
    on_map, threads = (latitude, longitude, north_km, east_km), _machine.thread_count(threads)
    if isinstance(source, Rupture):
        if any(x is not None for x in from_point.values()):
            raise InputError(
                "a rupture has its own place; give the receivers' latitude and longitude, or their "
                "north_km and east_km, and receiver_depth_km"
            )
        shape, position, axes = checked_points(source.fault, *on_map)
        places: Any = {"points": np.arange(len(position)).reshape(shape)}
    elif any(x is None for x in from_point.values()) or any(x is not None for x in on_map):
        raise InputError("for a tensor or a force, give depth_km, distance_km and azimuth alone")
    else:
        places = {name: _checks.finite(name, x) for name, x in from_point.items()}
    depths = _checks.lengths("receiver_depth_km", receiver_depth_km)
    *columns, depths = _checks.broadcast(**places, receiver_depth_km=depths)

    stress = np.empty((*depths.shape, 6))
    for depth in tracked("Computing the stress at each depth", np.unique(depths).tolist()):
        here = [column[depths == depth] for column in columns]
        if isinstance(source, Rupture):
            index = here[0].astype(int)
            strain = _turned(
                fault_strain(model, source, position[index], depth, threads), axes[index]
            )
        else:
            strain = point_statics(model, source, *here, depth, strain=True)  # type: ignore[call-arg, misc]
        stress[depths == depth] = static_stress_of(strain, model, depth)
    return stress


def _turned(strain: Floats, axes: Floats) -> Floats:
    """From the fault's frame to each point's own north and east, which `axes` has after up."""
    turn = np.tile(np.eye(3), (len(axes), 1, 1))
    turn[:, :2, :2] = axes[:, 1:, 1:]
    matrices = np.empty(turn.shape)
    matrices[:, ROWS, COLUMNS] = matrices[:, COLUMNS, ROWS] = strain
    return np.asarray((turn @ matrices @ turn.swapaxes(1, 2))[:, ROWS, COLUMNS])
