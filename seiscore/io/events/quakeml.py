"""A tensor as QuakeML 1.2, which is in N·m and has depths in m."""

import io
import math
from collections.abc import Mapping

from seiscore.earth.places import Origin
from seiscore.sources.tensor import MomentTensor

ELEMENTS = ("m_rr", "m_tt", "m_pp", "m_rt", "m_rp", "m_tp")

Intervals = Mapping[str, tuple[float, float]]


def write(tensor: MomentTensor, origin: Origin, intervals: Intervals) -> bytes:
    from obspy.core import event as q

    def error(name: str, value: float, scale: float = 1) -> q.QuantityError:
        """An end that is not known is left out."""
        if name not in intervals:
            return q.QuantityError()
        low, high = intervals[name]
        below, above = (
            scale * x if math.isfinite(x) else None for x in (value - low, high - value)
        )
        if below is None and above is None:
            return q.QuantityError()
        half_width = None if below is None or above is None else (below + above) / 2
        return q.QuantityError(half_width, below, above, confidence_level=90)

    place = q.Origin(
        time=origin.time,
        latitude=origin.latitude,
        longitude=origin.longitude,
        depth=1000 * origin.depth_km,
        depth_errors=error("depth_km", origin.depth_km, 1000),
        origin_type="centroid",
    )
    magnitude = q.Magnitude(
        mag=tensor.mw,
        mag_errors=error("mw", tensor.mw),
        magnitude_type="Mw",
        origin_id=place.resource_id,
    )
    isotropic, clvd, double_couple = tensor.shares
    mechanism = q.FocalMechanism(
        moment_tensor=q.MomentTensor(
            derived_origin_id=place.resource_id,
            moment_magnitude_id=magnitude.resource_id,
            scalar_moment=tensor.moment,
            scalar_moment_errors=error("moment", tensor.moment),
            tensor=q.Tensor(**dict(zip(ELEMENTS, tensor.use.tolist(), strict=True))),
            iso=isotropic,
            clvd=clvd,
            double_couple=double_couple,
        )
    )
    if isotropic < 1 - 1e-9:
        first, second = (q.NodalPlane(**plane._asdict()) for plane in tensor.planes)
        mechanism.nodal_planes = q.NodalPlanes(nodal_plane_1=first, nodal_plane_2=second)
    event = q.Event(
        origins=[place],
        magnitudes=[magnitude],
        focal_mechanisms=[mechanism],
        preferred_origin_id=place.resource_id,
        preferred_magnitude_id=magnitude.resource_id,
        preferred_focal_mechanism_id=mechanism.resource_id,
    )
    content = io.BytesIO()
    q.Catalog([event]).write(content, format="QUAKEML")
    return content.getvalue()
