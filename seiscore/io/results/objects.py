"""A result as a flat list of objects for JSON, each referring to earlier ones, and the way back."""

import dataclasses
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from obspy import UTCDateTime
from obspy.core.event import Pick, QuantityError, WaveformStreamID

from seiscore._errors import InputTypeError
from seiscore.earth.model import LayeredModel, model_from_state
from seiscore.io.results.kinds import KINDS

_NAMES = {cls: name for name, cls in KINDS.items()}
_OF_PICK = ("time", "phase_hint", "onset", "polarity", "evaluation_mode", "evaluation_status")
_OF_WAVEFORM = ("network_code", "station_code", "location_code", "channel_code")
_OF_TIME_ERROR = ("uncertainty", "lower_uncertainty", "upper_uncertainty", "confidence_level")


def flatten(result: Any) -> tuple[list[dict[str, Any]], list[np.ndarray]]:
    """The objects, of which the result is the last, and the arrays that they refer to."""
    objects: list[dict[str, Any]] = []
    arrays: list[np.ndarray] = []
    # What is shared is stored once, and stays shared. Each is kept here so that its id stays its
    # own.
    stored: dict[int, tuple[Any, dict[str, int]]] = {}

    def encode(value: Any) -> Any:
        if isinstance(value, np.generic):
            value = value.item()
        if isinstance(value, float) and not math.isfinite(value):
            return {"float": str(value)}
        if value is None or isinstance(value, bool | int | float | str):
            return value
        if type(value) is tuple:
            return [encode(item) for item in value]
        if isinstance(value, list):
            return {"list": [encode(item) for item in value]}
        if isinstance(value, dict):
            return {"dict": [[encode(key), encode(item)] for key, item in value.items()]}
        if isinstance(value, UTCDateTime):
            return {"time_ns": value.ns}
        if id(value) not in stored:
            stored[id(value)] = value, store(value)
        return stored[id(value)][1]

    def store(value: Any) -> dict[str, int]:
        if isinstance(value, np.ndarray):
            arrays.append(value)
            return {"array": len(arrays) - 1}
        kind, fields = _taken_apart(value)
        objects.append({"type": kind, "fields": {name: encode(x) for name, x in fields.items()}})
        return {"object": len(objects) - 1}

    encode(result)
    return objects, arrays


def rebuild(objects: Any, read_array: Callable[[int], np.ndarray]) -> Any:
    """The last of the objects."""
    built: list[Any] = []
    arrays: dict[int, np.ndarray] = {}

    def decode(entry: Any) -> Any:
        match entry:
            case list():
                return tuple(map(decode, entry))
            case {"list": items}:
                return list(map(decode, items))
            case {"dict": pairs}:
                return {decode(key): decode(item) for key, item in pairs}
            case {"float": text}:
                return float(text)
            case {"time_ns": int(nanoseconds)}:
                return UTCDateTime(ns=nanoseconds)
            case {"object": int(index)}:
                return built[index]
            case {"array": int(index)}:
                if index not in arrays:
                    arrays[index] = read_array(index)
                return arrays[index]
            case dict():
                raise ValueError(f"{entry!r:.60} is not a value")
        return entry

    for entry in objects:
        fields = {name: decode(value) for name, value in entry["fields"].items()}
        built.append(_put_together(entry["type"], fields))
    return built[-1]


def _taken_apart(value: Any) -> tuple[str, dict[str, Any]]:
    if isinstance(value, LayeredModel):
        return "LayeredModel", dict(vars(value))
    if isinstance(value, Pick):
        fields = {name: getattr(value, name) for name in _OF_PICK}
        fields |= {name: getattr(value.waveform_id, name) for name in _OF_WAVEFORM}
        fields |= {name: getattr(value.time_errors, name, None) for name in _OF_TIME_ERROR}
        return "Pick", fields | {"resource_id": str(value.resource_id)}
    # A user's subclass is stored as the class of ours that it derives from.
    cls = next((base for base in type(value).__mro__ if base in _NAMES), None)
    if cls is None:
        raise InputTypeError(f"a result file cannot hold a {type(value).__name__}")
    return _NAMES[cls], {name.lstrip("_"): getattr(value, name) for name in _field_names(cls)}


def _put_together(kind: str, fields: dict[str, Any]) -> Any:
    if kind == "LayeredModel":
        return model_from_state(fields)
    if kind == "Pick":
        return Pick(
            resource_id=fields["resource_id"],
            waveform_id=WaveformStreamID(**{name: fields[name] for name in _OF_WAVEFORM}),
            time_errors=QuantityError(**{name: fields[name] for name in _OF_TIME_ERROR}),
            **{name: fields[name] for name in _OF_PICK},
        )
    if kind not in KINDS:
        raise ValueError(f"{kind!r:.60} is not a kind of object that a result holds")
    cls = KINDS[kind]
    names = {name.lstrip("_"): name for name in _field_names(cls)}
    if unknown := [name for name in fields if name not in names]:
        raise ValueError(f"a {kind} has no {unknown[0]!r:.60}")
    if not dataclasses.is_dataclass(cls):
        return cls(**fields)
    # Its constructor is passed by, since that would scale, derive and warn a second time.
    value = object.__new__(cls)
    for field in dataclasses.fields(cls):
        name = field.name.lstrip("_")
        vars(value)[field.name] = fields[name] if name in fields else _default(kind, field)
    return value


def _field_names(cls: Any) -> list[str]:
    if dataclasses.is_dataclass(cls):
        return [field.name for field in dataclasses.fields(cls)]
    return list(cls._fields)


def _default(kind: str, field: dataclasses.Field[Any]) -> Any:
    """For a field that was added after the file was written."""
    if field.default_factory is not dataclasses.MISSING:
        return field.default_factory()
    if field.default is dataclasses.MISSING:
        raise ValueError(f"a {kind} lacks its {field.name.lstrip('_')}")
    return field.default
