"""What a file says of a rupture, row by row, and the Rupture that follows from it."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seiscore._checks import Floats, Integers
from seiscore._errors import InputError
from seiscore.earth.model import LayeredModel, mean_rigidity
from seiscore.earth.places import Origin
from seiscore.io.ruptures import planes
from seiscore.io.text import Text
from seiscore.sources.fault import Fault, mesh_of
from seiscore.sources.rupture import Rupture
from seiscore.sources.segment import segment_point
from seiscore.sources.time_functions import TimeFunction

DEFAULT_RIGIDITY = 3e10
_SOFTEST, _STIFFEST = 1e6, 1e13  # Pa; a Rupture takes nothing softer
# How far the header's moment may be from that of the rows. With a velocity model it is further: the
# header may rest on one mean rigidity, where the slip is in soft layers.
_FROM_MOMENTS, _FROM_MEDIUM = 1.2, 1.5


@dataclass(frozen=True, kw_only=True)
class Listing:
    """In our units, and in the order of the file. NaN marks a value that it leaves unknown."""

    patches: list[planes.Patch]
    slip_m: Floats
    rake: Floats
    rupture_time: Floats | None = None
    rupture_speed: float | None = None
    rise_time: Floats | None = None
    slip_rate: str | list[TimeFunction] = "triangle"
    hypocenter: Origin | None = None
    hypocenter_on_plane: tuple[int, float, float] | None = None  # as `planes.nearest` gives it
    moments: Floats | None = None
    rigidity: LayeredModel | Floats | None = None
    moment: float | None = None


def to_rupture(text: Text, listing: Listing, rigidity: Any, caveats: list[str]) -> Rupture:
    fault, order = planes.to_fault(listing.patches, caveats)
    fault = replace(fault, hypocenter=_hypocenter(fault, listing, caveats))
    slip = np.abs(listing.slip_m[order])

    def complete(name: str, values: Floats | None) -> Floats | None:
        return None if values is None else _filled(name, values[order], fault, slip, caveats)

    # Past a dip of 90° the two walls change places, and a negative slip runs the other way.
    overturned = np.concatenate([patch.dip > 90 for patch in listing.patches])
    rake = np.where(overturned, -listing.rake, listing.rake) + np.where(listing.slip_m < 0, 180, 0)
    if (known_rake := complete("rake", rake)) is None:
        raise text.error("the file gives no rake, in its rows or in its header")
    rates = listing.slip_rate
    try:
        if rigidity is None:
            rigidity = _rigidity(listing, order, fault, slip, caveats)
        rupture = Rupture(
            fault,
            rigidity,
            slip_m=slip,
            rake=known_rake,
            rupture_time=complete("rupture time", listing.rupture_time),
            rise_time=complete("rise time", listing.rise_time),
            slip_rate=rates if isinstance(rates, str) else [rates[k] for k in order],
        )
    except InputError as error:
        raise text.error(str(error)) from None
    return _with_speed(rupture, listing.rupture_speed)


def _with_speed(rupture: Rupture, speed: float | None) -> Rupture:
    """An average speed stands in for rupture times, or joins those that it explains."""
    if speed is None or rupture.hypocenter is None:
        return rupture
    steady = replace(rupture, rupture_time=None, rupture_speed=speed)
    times = rupture.rupture_time
    agree = times is None or np.allclose(times, steady.rupture_time, rtol=1e-4, atol=1e-3)
    return steady if agree else rupture


def _filled(
    name: str, values: Floats, fault: Fault, slip: Floats, caveats: list[str]
) -> Floats | None:
    unknown = np.isnan(values)
    if unknown.all():
        return None
    if not unknown.any():
        return values
    from scipy.spatial import KDTree

    if count := np.count_nonzero(slip[unknown]):
        caveats.append(f"{count} subfaults that slip have no {name}, and take the nearest one's")
    known = np.flatnonzero(~unknown)
    mesh = mesh_of(fault)
    return np.asarray(values[known[KDTree(mesh.centers[known]).query(mesh.centers)[1]]])


def _hypocenter(fault: Fault, listing: Listing, caveats: list[str]) -> Origin | None:
    if (given := listing.hypocenter) is None:
        return None
    index, along, down = planes.nearest(fault, given)
    point = segment_point(fault.segments[index], along, down)
    gap = np.linalg.norm(point - mesh_of(fault).position(given))
    if gap < 1e-3:
        return given
    if gap > max(1, mesh_of(fault).sizes.max() / 2):
        where = "the nearest point"
        if listing.hypocenter_on_plane and len(fault.segments) == len(listing.patches):
            index, along, down = listing.hypocenter_on_plane
            segment = fault.segments[index]
            if along <= segment.length_km and down <= segment.width_km:
                point, where = segment_point(segment, along, down), "its stated place on the plane"
        caveats.append(f"the hypocentre is {gap:.3g} km off the fault, and was moved to {where}")
    latitude, longitude, depth = map(float, planes.place(fault, point))
    return Origin(latitude, longitude, depth, given.time)


def _rigidity(
    listing: Listing, order: Integers, fault: Fault, slip: Floats, caveats: list[str]
) -> Any:
    """From the best that the file has: the rows' moments, the medium, or the total moment."""
    potency = 1e6 * fault.area_km2 * np.where(slip > 1e-12, slip, 0)
    model = listing.rigidity if isinstance(listing.rigidity, LayeredModel) else None
    values, factor = None, _FROM_MEDIUM
    if model is not None:
        half = mesh_of(fault).half_heights
        values = mean_rigidity(model, fault.depth_km - half, fault.depth_km + half)
    elif isinstance(listing.rigidity, np.ndarray):
        values = _filled("rigidity", listing.rigidity[order], fault, slip, caveats)

    if listing.moments is not None:
        moments = np.abs(listing.moments[order])
        known = (potency > 0) & (moments > 0)
        if known.any():
            _implied(moments[known].sum(), potency[known].sum())  # to catch wrong units
            factor = _FROM_MOMENTS
            if values is None or not np.allclose((values * potency)[known], moments[known], 1e-4):
                implied = np.divide(moments, potency, out=np.full(len(fault), np.nan), where=known)
                # USGS gives its top rows the rigidity of the sea, where they have no moment anyway.
                implied = np.maximum(implied, _SOFTEST)
                model, values = None, _filled("moment", implied, fault, slip, caveats)
    if values is not None and not values.all():
        caveats.append("the fault reaches into the water of the velocity model, which was not used")
        values = None

    if values is None:
        if listing.moment and potency.any():
            return _implied(listing.moment, potency.sum())
        caveats.append(
            f"the file gives no rigidity, so {DEFAULT_RIGIDITY:g} Pa was taken; pass rigidity="
        )
        return DEFAULT_RIGIDITY
    total = values @ potency
    if listing.moment and not total / factor <= listing.moment <= total * factor:
        caveats.append(
            f"the rows add up to {total:.3g} N·m, and the header says {listing.moment:.3g}"
        )
    return values if model is None else model


def _implied(moment: float, potency: float) -> float:
    if not 0.99 * _SOFTEST <= (rigidity := moment / potency) <= _STIFFEST:
        raise InputError(
            f"moment and slip imply a rigidity of {rigidity:.3g} Pa; check their units, or pass "
            "rigidity="
        )
    return max(rigidity, _SOFTEST)
