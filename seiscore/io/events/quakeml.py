"""A tensor as QuakeML 1.2, which is in N·m and has depths in m."""

import io

from seiscore.earth.places import Origin
from seiscore.sources.tensor import MomentTensor

ELEMENTS = ("m_rr", "m_tt", "m_pp", "m_rt", "m_rp", "m_tp")


def write(tensor: MomentTensor, origin: Origin) -> bytes:
    from obspy.core import event as q

    place = q.Origin(
        time=origin.time,
        latitude=origin.latitude,
        longitude=origin.longitude,
        depth=1000 * origin.depth_km,
        origin_type="centroid",
    )
    magnitude = q.Magnitude(mag=tensor.mw, magnitude_type="Mw", origin_id=place.resource_id)
    isotropic, clvd, double_couple = tensor.shares
    mechanism = q.FocalMechanism(
        moment_tensor=q.MomentTensor(
            derived_origin_id=place.resource_id,
            moment_magnitude_id=magnitude.resource_id,
            scalar_moment=tensor.moment,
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
