"""Which way a channel points: from the user, an inventory, the headers or its name."""

from collections.abc import Collection, Iterable, Mapping
from typing import Any

import numpy as np

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.geodesy import component_axes
from seiscore.records.core.channel_names import NOMINAL, are_square, component_of, parse_channel
from seiscore.records.core.history import has_run
from seiscore.records.core.prepared import station_names
from seiscore.records.core.screening import Unusable

_Angles = tuple[float | None, float | None]


def checked_azimuths(azimuths: Any, stream: Any) -> dict[str, float]:
    """By SEED id, from names such as CMB.HN1, or HN1 for that channel of every station."""
    if azimuths is None:
        return {}
    _checks.instance("azimuths", azimuths, Mapping)  # type: ignore[type-abstract]
    found, known = {}, set()
    for seed in {trace.id for trace in stream}:
        code = seed.rpartition(".")[2]
        names = [seed, *(f"{station}.{code}" for station in station_names(seed)), code]
        known.update(names)
        if name := next((name for name in names if name in azimuths), None):
            if component_of(code) == "Z":
                raise InputError(f"azimuths names {name!r}, which is vertical")
            found[seed] = _checks.scalar(f"azimuths[{name!r}]", azimuths[name], -360, 360) % 360
    if unknown := [repr(name) for name in azimuths if name not in known]:
        raise InputError(
            f"azimuths names {', '.join(unknown)}, with no waveform; name a channel as 'CMB.HN1'"
        )
    return found


def axis_of(
    stats: Any,
    entries: list[Any],
    neighbours: Collection[str],
    back_azimuth: float,
    flags: list[str],
    *,
    given: float | None = None,
    is_rotated: bool = False,
) -> Floats:
    """The direction of positive motion, as (up, north, east).

    `entries` are the inventory's, and `neighbours` the names of the channels at the same place.
    `given` is the user's azimuth. If it `is_rotated`, the channel points as its name says.
    """
    _, letter, named = parse_channel(stats.channel)
    if letter in ("R", "T") and given is None:  # a rotation often leaves the old angles behind
        return component_axes("ZRT", back_azimuth)["ZRT".index(letter)]
    if named and letter.isdigit() and not _has_square_partner(named[0], neighbours):
        named = None
    if stats.channel.upper() in ("U", "V") and "W" in map(str.upper, neighbours):
        named, letter = None, stats.channel  # of three oblique axes, and not vertical
    orientation = stats.get("orientation", {})
    stated: list[_Angles] = [(entry.azimuth, entry.dip) for entry in entries]
    stated += [
        (orientation.get("azimuth"), orientation.get("dip")),
        _sac_angles(stats.get("sac", {}), letter, named),
        named or (None, None),
    ]
    usable = [
        (azimuth or 0, dip)
        for azimuth, dip in stated
        if dip is not None
        and (azimuth is not None or abs(dip) == 90)
        and (letter, dip) != ("Z", 0)  # a placeholder
    ]
    if given is not None:
        if usable and _vector(*usable[0]) @ _vector(given, 0) < 0.99:
            flags.append(f"its azimuth is given as {given:.0f}°, and not {usable[0][0]:.0f}°")
        return _vector(given, 0)
    if not usable:
        raise Unusable("no orientation in the inventory or the headers; give it with azimuths=")
    azimuth, dip = usable[0]
    if named and _vector(azimuth, dip) @ _vector(*named) < 0.999 and is_rotated:
        flags.append("it is taken as rotated already, so its stated azimuth and dip are not used")
        return _vector(*named)
    if named and letter != "Z" and np.cos(np.radians(azimuth - named[0])) < 0.9:
        flags.append(f"its code is {letter}, and its azimuth of {azimuth:.0f}° is used")
    if named == NOMINAL["Z"] and dip > 0 and has_run(stats, "trim"):  # as ObsPy's rotation does
        flags.append("its dip says that it points down, which is wrong if ObsPy has rotated it")
    return _vector(azimuth, dip)


def _vector(azimuth: float, dip: float) -> Floats:
    azimuth, dip = np.radians([azimuth, dip]).astype(float)
    return np.array([-np.sin(dip), np.cos(dip) * np.cos(azimuth), np.cos(dip) * np.sin(azimuth)])


def _has_square_partner(azimuth: float, channels: Iterable[str]) -> bool:
    names = [parse_channel(channel) for channel in channels]
    return any(n.angles and not n.angles[1] and are_square(azimuth, n.angles[0]) for n in names)


def _sac_angles(sac: Any, letter: str, named: Any) -> _Angles:
    """SAC's cmpinc is the angle from up, but some files hold SEED's dip there."""
    azimuth, incidence = sac.get("cmpaz"), sac.get("cmpinc")
    if incidence is None:
        return azimuth, None if letter == "Z" else 0.0
    if letter == "Z":
        return azimuth, None if abs(incidence) == 90 else incidence - 90
    if (named or letter in ("1", "2")) and incidence == 0:
        return (azimuth or None) if named and named[0] else azimuth, 0.0
    return azimuth, incidence - 90
