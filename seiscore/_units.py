"""Units of ground motion."""

import unicodedata
from typing import Any, NamedTuple

QUANTITIES = ("displacement", "velocity", "acceleration")
UNITS = dict(zip(QUANTITIES, ("m", "m/s", "m/s²"), strict=True))  # as figures show them
SI_UNITS = ("m", "m/s", "m/s**2")
STANDARD_GRAVITY = 9.80665

_LENGTHS = {"m": 1.0, "cm": 1e-2, "mm": 1e-3, "um": 1e-6, "μm": 1e-6, "nm": 1e-9, "in": 0.0254}
_PER_TIME = {"": 0, "/s": 1, "/s2": 2, "/s/s": 2}


class Unit(NamedTuple):
    order: int  # of the time derivative of displacement
    scale: float  # to SI


def parse_unit(text: str) -> Unit | None:
    """Such as cm, m/s, cm/sec2, M/S**2, cm/s², g or gal."""
    name = unicodedata.normalize("NFKC", text).lower().replace("sec", "s")
    name = "".join(letter for letter in name if letter not in " *^()")
    named = {"g": Unit(2, STANDARD_GRAVITY), "gal": Unit(2, 1e-2)}
    length, slash, time = name.partition("/")
    if length in _LENGTHS and slash + time in _PER_TIME:
        return Unit(_PER_TIME[slash + time], _LENGTHS[length])
    return named.get(name)


def contradicts(stats: Any, unit: Unit) -> bool:
    """Whether a trace's header names another unit, with no processing since to have changed it."""
    return parse_unit(str(stats.get("units", ""))) not in (None, unit) and not stats.get(
        "processing"
    )
