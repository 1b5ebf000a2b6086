"""How a result came about: the function, its arguments and the version of seiscore."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seiscore._reports import plain
from seiscore._version import __version__
from seiscore.earth.model import LayeredModel, model_state
from seiscore.earth.places import Origin, Station
from seiscore.greens.bank import Bank
from seiscore.records.core.prepared import Records, filter_of
from seiscore.records.offsets.points import Offsets
from seiscore.records.spectra.spectrum import Spectra

_OF_BANK = ("model", "depths_km", "distances_km", "receiver_depth_km", "dt", "npts", "fmax")
_OF_RECORDS = ("origin", "band", "dt", "quantity", "components", "phase")


@dataclass(frozen=True)
class Call:
    """The call that gave a result."""

    function: str = ""
    """Its name in :mod:`seiscore.inversion`."""
    arguments: dict[str, Any] = field(default_factory=dict)
    """By name, defaults included, in types that JSON can hold.

    Settings and models are given in full. Data and banks are only described.
    """
    version: str = __version__
    """Of the seiscore that computed the result."""


def record_call(function: str, arguments: Mapping[str, Any]) -> Call:
    """It keeps no reference to the arguments, which may be large, or be changed later."""
    return Call(function, {name: _described(value) for name, value in arguments.items()})


def _described(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return _described(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, list | tuple | range):
        if value and (isinstance(value[0], Station) or _is_from_obspy(value[0])):
            return {"type": f"list of {type(value[0]).__name__}", "count": len(value)}
        return [_described(item) for item in value]
    if _is_from_obspy(value):  # an Event is a mapping too
        return str(value) if hasattr(value, "ns") else {"type": type(value).__name__}
    if isinstance(value, Mapping):
        return {str(key): _described(item) for key, item in value.items()}
    if hasattr(value, "__array__"):
        return _described(np.asarray(value))
    return {"type": type(value).__name__, **_contents(value)}


def _contents(value: Any) -> dict[str, Any]:
    def named(*names: str) -> dict[str, Any]:
        return {name: _described(getattr(value, name)) for name in names}

    if isinstance(value, LayeredModel):
        return model_state(value)
    if isinstance(value, Origin):
        return dict(plain(value))
    if isinstance(value, Bank):
        return {"path": value.path and str(value.path), **named(*_OF_BANK, "tolerance")}
    if isinstance(value, Records):
        passband = filter_of(value)
        shape = {"corners": passband.corners, "zerophase": passband.zerophase}
        return {**named(*_OF_RECORDS), **shape, "count": len(value)}
    if isinstance(value, Spectra):
        return {**named("origin", "phase", "components"), "count": len(value)}
    if isinstance(value, Offsets):
        return {**named("weight"), "count": len(value)}
    if dataclasses.is_dataclass(value):
        return named(*(f.name for f in dataclasses.fields(value) if not f.name.startswith("_")))
    return {}


def _is_from_obspy(value: Any) -> bool:
    return type(value).__module__.startswith("obspy.")
