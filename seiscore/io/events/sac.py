"""The event and the picks in SAC headers, whose times count from the reference time."""

import io
import re
from typing import Any

import numpy as np

from seiscore._errors import InputError, warn
from seiscore.earth.geodesy import path_between
from seiscore.earth.places import Origin, Station
from seiscore.earth.sac_header import sac_time

_ORIGIN_IS_REFERENCE = 11  # as a value of iztype
_DEEPEST_KM = 800  # a greater evdp is in m, as it was in older versions of SAC
_SAME_KM, _SAME_S = 1.0, 0.1
_MARKERS = ("a", *(f"t{n}" for n in range(10)))
# As SAC's picker writes it: onset, phase, first motion and weight, such as IPU0.
_LABEL = re.compile(r"[IEie]?(?P<wave>[PS])(?P<path>[gbnGBN*]?)[UDCVH+\-_ ]?(?P<weight>[0-4]?)")
_OTHER_PHASE = re.compile(r"[PSps][PSKIpscmgbndif]*")


def read_header(file: io.BytesIO) -> Any:
    """A Stream with no samples, or None if the file is not SAC, in binary or in text."""
    from obspy import read

    content = file.getvalue()
    is_binary = content[304:308] in (b"\6\0\0\0", b"\0\0\0\6", b"\7\0\0\0", b"\0\0\0\7")  # version
    if is_binary or re.match(rb"(\s+-?[\d.]+(?:[eE][-+]?\d+)?){70}\s", content[:2000]):
        return read(io.BytesIO(content), "SAC" if is_binary else "SACXY", headonly=is_binary)
    return None


def event_of(stream: Any, name: str) -> Any:
    """An ObsPy Event. The headers that have an origin must agree on it."""
    from obspy.core import event as q

    headers = [trace.stats for trace in stream if "sac" in trace.stats]
    if not headers:
        raise InputError(f"{name}: there is no SAC header to take the event from")
    if missing := min(map(_missing, headers), key=len):
        raise InputError(f"{name}: the SAC header has no {', '.join(missing)}")
    origin, *others = (_origin(stats, name) for stats in headers if not _missing(stats))
    for other in others:
        if not _is_same(origin, other):
            raise InputError(
                f"{name}: the SAC headers hold different events, {_text(origin)} and {_text(other)}"
            )
    sizes = [size for stats in headers if (size := _number(stats, "mag")) is not None]
    if len(set(sizes)) > 1:
        warn(f"{name}: the SAC headers differ in mag, of which the first is used, {sizes[0]:g}")
    place = q.Origin(latitude=origin.latitude, longitude=origin.longitude, time=origin.time)
    place.depth = 1000 * origin.depth_km
    magnitudes = [q.Magnitude(mag=size) for size in sizes[:1]]
    return q.Event(origins=[place], magnitudes=magnitudes, picks=_picks(headers, origin))


def _number(stats: Any, key: str) -> float | None:
    """With the digits that were written, and not those that single precision adds."""
    value = float(str(stats.sac.get(key, "nan")))
    return value if np.isfinite(value) and value != -12345 else None


def _time(stats: Any, key: str) -> Any:
    seconds, reference = _number(stats, key), sac_time(stats, needs_origin=False)
    if seconds is None and key == "o" and stats.sac.get("iztype") == _ORIGIN_IS_REFERENCE:
        seconds = 0
    if seconds is None or reference is None or abs(seconds) > 1e10:
        return None
    return reference + seconds


def _missing(stats: Any) -> list[str]:
    missing = [key for key in ("evla", "evlo", "evdp") if _number(stats, key) is None]
    if _time(stats, "o") is None:
        missing.append("o (the origin time)")
    return missing


def _origin(stats: Any, name: str) -> Origin:
    latitude, longitude, depth = (_number(stats, key) or 0 for key in ("evla", "evlo", "evdp"))
    if not -10 <= depth <= _DEEPEST_KM:
        depth /= 1000
    try:
        return Origin(latitude, longitude, depth, _time(stats, "o"))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _is_same(first: Origin, second: Origin) -> bool:
    apart = path_between(first, Station("", second.latitude, second.longitude)).distance_km
    apart = np.hypot(apart, first.depth_km - second.depth_km)
    return bool(apart < _SAME_KM and abs(first.time - second.time) < _SAME_S)


def _text(origin: Origin) -> str:
    return f"{origin.time} at {origin.latitude:g}, {origin.longitude:g}, {origin.depth_km:g} km"


def _picks(headers: list[Any], origin: Origin) -> list[Any]:
    """A pick that the channels of a station share is given once."""
    from obspy.core.event import Pick, WaveformStreamID

    picks: dict[tuple[Any, ...], Any] = {}
    unused = set()
    for stats in headers:
        for marker in (key for key in _MARKERS if _number(stats, key) is not None):
            (phase, is_rejected), time = _phase(stats, marker), _time(stats, marker)
            if not phase or time is None or time < origin.time:
                unused.add(marker)
                continue
            codes = stats.network, stats.station, stats.location, stats.channel
            pick = Pick(time=time, phase_hint=phase, waveform_id=WaveformStreamID(*codes))
            pick.evaluation_status = "rejected" if is_rejected else None
            picks.setdefault((*codes[:2], phase, round(time - origin.time, 2)), pick)
    if unused:
        warn(
            f"SAC's markers {', '.join(sorted(unused))} are not taken as picks where they have no "
            f"phase in k{min(unused)} and the like, or lie before the origin time"
        )
    return list(picks.values())


def _phase(stats: Any, marker: str) -> tuple[str | None, bool]:
    """And whether it has the weight 4. SAC's picker puts P in a, and S in t0."""
    label = str(stats.sac.get(f"k{marker}", "")).strip()
    if match := _LABEL.fullmatch(label):
        return match["wave"] + match["path"].lower(), match["weight"] == "4"
    if _OTHER_PHASE.fullmatch(label):
        return label, False
    if label.upper() in ("", marker.upper()):
        first = _number(stats, "a")
        if marker == "a":
            return "P", False
        if marker == "t0" and first is not None and stats.sac.t0 > first:
            return "S", False
    return None, False
