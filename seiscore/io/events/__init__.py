"""Events and moment tensors, to and from the formats of catalogues."""

import io
import math
import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from seiscore import _checks
from seiscore._errors import InputError
from seiscore._files import PathLike, output_format, write_output
from seiscore.earth.places import Origin, as_origin
from seiscore.io.events import cmtsolution, meca, quakeml, sac
from seiscore.io.foreign import read_with_obspy
from seiscore.io.recordings import read_waveforms
from seiscore.io.text import Source, decode
from seiscore.sources.tensor import MomentTensor

if TYPE_CHECKING:
    from obspy.core.event import Event as ObsPyEvent

_LIMIT = 256 << 20
_WRITERS = {"cmtsolution": cmtsolution.write, "meca": meca.write}
_SUFFIXES = {".xml": "quakeml", ".cmt": "cmtsolution", ".meca": "meca"}


class Event(NamedTuple):
    """What a catalogue says of an earthquake. All but the origin may be ``None`` or empty."""

    origin: Origin
    """The hypocentre, or the centroid where the file has only that."""
    magnitude: float | None
    """As the catalogue gives it."""
    tensor: MomentTensor | None
    """The solution that the catalogue gives."""
    centroid: Origin | None
    """The place and the time of the tensor."""
    picks: tuple[Any, ...]
    """As ObsPy has them."""


def read_event(path: Source, *, index: int | None = None, encoding: str | None = None) -> Event:
    """Read an event from any catalogue that ObsPy reads, such as QuakeML, CMTSOLUTION or NDK.

    Preferred solutions come first. The origin is the hypocentre, where the file has one as well as
    a centroid. A SAC file, or a folder of them, gives the event and the picks of its headers. The
    limit is 256 MiB.

    Parameters
    ----------
    index
        Which event to take, from 0, where the file holds several.
    encoding
        For a file in a legacy code page that is not recognised, or XML that declares a wrong one.
    """
    if isinstance(path, str | Path) and Path(path).is_dir():
        name, catalogue = str(path), [sac.event_of(read_waveforms(path), str(path))]
    else:
        name, catalogue = read_with_obspy(_read_catalogue, path, _LIMIT, "an event file", encoding)
    if index is None and len(catalogue) != 1:
        raise InputError(f"{name} holds {len(catalogue)} events; choose one with index=")
    if (number := _checks.count("index", 0 if index is None else index, 0)) >= len(catalogue):
        raise InputError(f"index is {number}, and {name} holds {len(catalogue)} events")
    try:
        return _from_obspy(catalogue[number])
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def event_in_headers(stream: Any) -> Event:
    """The event and the picks in the SAC headers of a Stream."""
    return _from_obspy(sac.event_of(stream, "the waveforms"))


def write_tensor(
    tensor: MomentTensor,
    origin: Any,
    path: PathLike,
    *,
    format: str | None = None,
    intervals: Mapping[str, tuple[float, float]] | None = None,
    overwrite: bool = False,
) -> None:
    """Write a tensor at an origin as QuakeML, a CMTSOLUTION or a line for GMT.

    In QuakeML the origin has the type ``centroid``. The line is for ``gmt meca -Sm``: longitude,
    latitude, depth, six mantissas and their exponent in dyne·cm.

    Parameters
    ----------
    format
        ``"quakeml"``, ``"cmtsolution"`` or ``"meca"``. By default the suffix of `path` tells:
        ``.xml``, ``.cmt`` or ``.meca``.
    intervals
        Those of 90 %, by name, as from a result's ``interval``. QuakeML keeps ``"mw"``,
        ``"moment"`` and ``"depth_km"``. The other formats have no place for them.
    """
    _checks.instance("tensor", tensor, MomentTensor)
    format, place = output_format(path, format, _SUFFIXES), as_origin(origin)
    values = (
        {"mw": tensor.mw, "moment": tensor.moment, "depth_km": place.depth_km}
        if intervals is not None
        else {}
    )
    ranges = _checked_intervals(intervals, values)
    if abs(place.longitude) > 180:
        place = replace(place, longitude=(place.longitude + 180) % 360 - 180)
    if format == "quakeml":
        write_output(path, quakeml.write(tensor, place, ranges), overwrite)
    else:
        write_output(path, _WRITERS[format](tensor, place), overwrite)


def _checked_intervals(intervals: Any, values: dict[str, float]) -> quakeml.Intervals:
    given = _checks.instance("intervals", {} if intervals is None else intervals, Mapping)  # type: ignore[type-abstract]
    checked = {}
    for name in values.keys() & given.keys():
        value = values[name]
        try:
            low, high = map(float, given[name])
        except (TypeError, ValueError):
            low = high = math.nan
        if not low - 1e-9 * abs(value) <= value <= high + 1e-9 * abs(value):
            raise InputError(
                f"intervals[{name!r}] is {given[name]!r}; it must be the least and the greatest "
                f"value, with {value:.4g} between them"
            )
        checked[name] = min(low, value), max(high, value)
    return checked


def _read_catalogue(file: io.BytesIO) -> Any:
    from obspy import read_events

    if stream := sac.read_header(file):
        return [sac.event_of(stream, "the open file")]
    if cmtsolution.recognise(file):
        file = io.BytesIO(cmtsolution.aligned(decode("the open file", file.getvalue())))
    elif b"<!--" in (content := file.getvalue()):  # which ObsPy takes for elements
        file = io.BytesIO(re.sub(rb"(?s)<!--.*?-->", b"", content))
    return read_events(file)


def _preferred_first(items: list[Any], preferred: Any) -> list[Any]:
    return sorted(items, key=lambda item: item.resource_id != preferred)


def _from_obspy(event: "ObsPyEvent") -> Event:
    from seiscore.records.core.picks import with_phases

    origins = _preferred_first(event.origins, event.preferred_origin_id)
    hypocentres = [origin for origin in origins if origin.origin_type != "centroid"]
    magnitudes = _preferred_first(event.magnitudes, event.preferred_magnitude_id)
    mechanisms = _preferred_first(event.focal_mechanisms, event.preferred_focal_mechanism_id)
    tensor = centroid = None
    for solution in filter(None, (mechanism.moment_tensor for mechanism in mechanisms)):
        if solution.tensor and None not in (
            use := [solution.tensor[name] for name in quakeml.ELEMENTS]
        ):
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
