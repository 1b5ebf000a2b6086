"""Events and moment tensors, to and from the formats of catalogues."""

import io
import re
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from seiscore import _checks
from seiscore._errors import InputError
from seiscore._files import PathLike, write_output
from seiscore.earth.places import Origin, as_origin
from seiscore.io.foreign import read_with_obspy
from seiscore.io.text import Source
from seiscore.sources.tensor import MomentTensor

if TYPE_CHECKING:
    from obspy.core.event import Event as ObsPyEvent

_LIMIT = 256 << 20
_USE = ("m_rr", "m_tt", "m_pp", "m_rt", "m_rp", "m_tp")
_HYPOCENTRE = re.compile(
    rb"^ {0,9}([A-Za-z]{0,5}) {0,9}(\d{4})" + rb" {1,9}(\d\d?)" * 4 + rb" {1,9}([\d.]{1,12}) ", re.M
)
_DYNE_CM = 1e7  # in a N·m


class Event(NamedTuple):
    """What a catalogue says of an earthquake. All but the origin may be ``None`` or empty."""

    origin: Origin
    magnitude: float | None
    tensor: MomentTensor | None
    centroid: Origin | None
    picks: tuple[Any, ...]
    """As ObsPy has them."""


def read_event(path: Source, *, index: int | None = None) -> Event:
    """Read an event from any catalogue that ObsPy reads, such as QuakeML, CMTSOLUTION or NDK.

    Preferred solutions come first. The origin is the hypocentre, where the file has one as well as
    a centroid. The limit is 256 MiB.

    Parameters
    ----------
    index
        Which event to take, from 0, where the file holds several.
    """
    name, catalogue = read_with_obspy(_read_catalogue, path, _LIMIT, "an event file")
    if index is None and len(catalogue) != 1:
        raise InputError(f"{name} holds {len(catalogue)} events; choose one with index=")
    if (number := _checks.count("index", index or 0, 0)) >= len(catalogue):
        raise InputError(f"index is {number}, and {name} holds {len(catalogue)} events")
    try:
        return _from_obspy(catalogue[number])
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def write_tensor(
    tensor: MomentTensor,
    origin: Any,
    path: PathLike,
    *,
    format: str = "quakeml",
    overwrite: bool = False,
) -> None:
    """Write a tensor at an origin as ``"quakeml"``, ``"cmtsolution"`` or a GMT ``"meca"`` line.

    The line is for ``gmt meca -Sm``: longitude, latitude, depth, six mantissas and their exponent
    in dyne·cm.
    """
    _checks.instance("tensor", tensor, MomentTensor)
    writers = {"quakeml": _quakeml, "cmtsolution": _cmtsolution, "meca": _meca}
    write = writers[_checks.choice("format", format, writers)]
    write_output(path, write(tensor, as_origin(origin)), overwrite)


def _read_catalogue(file: io.BytesIO) -> Any:
    """ObsPy cuts a CMTSOLUTION's first line at fixed columns, and loses a sign if it is shifted."""
    from obspy import read_events

    content = file.getvalue()
    if b"event name:" in content[:1000]:
        layout = b"%-5s%4s %2s %2s %2s %2s %5.2f "
        content = _HYPOCENTRE.sub(lambda m: layout % (*m.groups()[:6], float(m[7])), content)
    return read_events(io.BytesIO(content))


def _preferred_first(items: list[Any], preferred: Any) -> list[Any]:
    return sorted(items, key=lambda item: item.resource_id != preferred)


def _from_obspy(event: "ObsPyEvent") -> Event:
    from seiscore.records.picks import with_phases

    origins = _preferred_first(event.origins, event.preferred_origin_id)
    hypocentres = [origin for origin in origins if origin.origin_type != "centroid"]
    magnitudes = _preferred_first(event.magnitudes, event.preferred_magnitude_id)
    mechanisms = _preferred_first(event.focal_mechanisms, event.preferred_focal_mechanism_id)
    tensor = centroid = None
    for solution in filter(None, (mechanism.moment_tensor for mechanism in mechanisms)):
        if solution.tensor and None not in (use := [solution.tensor[name] for name in _USE]):
            tensor = MomentTensor.from_use(*use)
            derived = [o for o in origins if o.resource_id == solution.derived_origin_id]
            centroid = as_origin(derived[0]) if derived else None
            break
    origin = as_origin((hypocentres or origins or [event])[0])
    return Event(
        origin,
        magnitudes[0].mag if magnitudes else None,
        tensor,
        centroid,
        tuple(with_phases(event)),
    )


def _quakeml(tensor: MomentTensor, origin: Origin) -> bytes:
    from obspy.core import event as q

    place = q.Origin(
        time=origin.time,
        latitude=origin.latitude,
        longitude=_east(origin),
        depth=1000 * origin.depth_km,
    )
    magnitude = q.Magnitude(mag=tensor.mw, magnitude_type="Mw", origin_id=place.resource_id)
    isotropic, clvd, double_couple = tensor.shares
    mechanism = q.FocalMechanism(
        moment_tensor=q.MomentTensor(
            derived_origin_id=place.resource_id,
            moment_magnitude_id=magnitude.resource_id,
            scalar_moment=tensor.moment,
            tensor=q.Tensor(**dict(zip(_USE, tensor.use.tolist(), strict=True))),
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


def _cmtsolution(tensor: MomentTensor, origin: Origin) -> bytes:
    # The first line has two decimals of a second; the time shift carries the rest.
    time = origin.time - origin.time.microsecond % 10_000 / 1e6
    first = (
        f" PDE {time.year:4} {time.month:2} {time.day:2} {time.hour:2} {time.minute:2} "
        f"{time.second + time.microsecond / 1e6:5.2f} {origin.latitude:8.4f} {_east(origin):9.4f} "
        f"{origin.depth_km:5.1f} {tensor.mw:3.1f} {tensor.mw:3.1f} UNKNOWN"
    )
    entries = {
        "event name": re.sub(r"\D", "", str(time))[:14],
        "time shift": f"{origin.time - time:.4f}",
        "half duration": "0.0000",
        "latitude": f"{origin.latitude:.4f}",
        "longitude": f"{_east(origin):.4f}",
        "depth": f"{origin.depth_km:.4f}",
    }
    for name, value in zip(_USE, _DYNE_CM * tensor.use, strict=True):
        entries["M" + name[2:]] = f"{value:.6e}"
    rows = [f"{name + ':':<14}{value:>15}" for name, value in entries.items()]
    return "\n".join([first, *rows, ""]).encode()


def _meca(tensor: MomentTensor, origin: Origin) -> bytes:
    exponent = int(np.floor(1.5 * tensor.mw + 16.1))
    mantissas = " ".join(f"{x:.5f}" for x in tensor.use * _DYNE_CM / 10.0**exponent)
    place = f"{_east(origin):.5f} {origin.latitude:.5f} {origin.depth_km:.3f}"
    return f"{place} {mantissas} {exponent} 0 0\n".encode()


def _east(origin: Origin) -> float:
    return (
        origin.longitude if abs(origin.longitude) <= 180 else (origin.longitude + 180) % 360 - 180
    )
