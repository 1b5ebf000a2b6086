"""Checks of arguments. Each returns the value in a plain form, or raises an error that names it."""

from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from seiscore._errors import InputError, InputTypeError

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Integers = NDArray[np.int64]
T = TypeVar("T")

ROUNDING = 1e-12
_MANY_POINTS, _BYTES_PER_POINT = 1_000_000, 100  # the least that any function needs for one


def is_plain_number(value: Any) -> bool:
    """One finite number, which is not what rounding left of 0. It is much quicker to tell."""
    return isinstance(value, float | int) and (ROUNDING <= abs(value) < 1e300 or value == 0)


def numbers(name: str, value: Any) -> Floats:
    """A new array of real numbers, which may be infinite or NaN."""
    if is_plain_number(value) or (type(value) is np.ndarray and value.dtype.kind in "fiu"):
        return np.array(value, dtype=float)
    if np.ma.is_masked(value):
        raise InputError(f"{name} has masked values; fill or remove them")
    try:
        if value is None or np.iscomplexobj(value):
            raise TypeError
        return np.array(value, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputTypeError(f"{name} must be real numbers, not {value!r:.60}") from None


def require(name: str, values: Floats, valid: Any, rule: str) -> None:
    """Raise for the first of the values that is not valid."""
    if not np.asarray(valid).all():
        index = tuple(np.argwhere(~np.asarray(valid))[0])
        place = f"[{', '.join(map(str, index))}]" if index else ""
        raise InputError(f"{name}{place} is {values[index]:g}; it must be {rule}")


def finite(name: str, value: Any, low: float = -np.inf, high: float = np.inf) -> Floats:
    values = numbers(name, value)
    require(name, values, np.isfinite(values), "a finite number")
    if high < np.inf:
        require(name, values, (values >= low) & (values <= high), f"between {low:g} and {high:g}")
    elif low > -np.inf:
        require(name, values, values >= low, f"at least {low:g}")
    return values


def series(name: str, value: Any, low: float = -np.inf) -> Floats:
    """One or more finite numbers in a row."""
    values = np.atleast_1d(finite(name, value, low))
    if values.ndim != 1 or values.size == 0:
        raise InputError(f"{name} has shape {values.shape}; it must list one or more numbers")
    return values


def scalar(name: str, value: Any, low: float = -np.inf, high: float = np.inf) -> float:
    if is_plain_number(value) and low <= value <= high:
        return float(value)
    values = finite(name, value, low, high)
    if values.ndim != 0:
        raise InputError(f"{name} has shape {values.shape}; it must be a single number")
    return float(values)


def without_rounding(name: str, value: Any) -> Floats:
    """Lengths in km or angles in degrees, with 0 for what rounding left of it: 0.1 + 0.2 - 0.3."""
    values = numbers(name, value)
    values[np.abs(values) < ROUNDING] = 0
    return values


def lengths(name: str, value: Any, high: float = np.inf) -> Floats:
    """Depths or distances in km, from 0."""
    return finite(name, without_rounding(name, value), 0, high)


def length(name: str, value: Any, high: float = np.inf) -> float:
    return scalar(name, value if is_plain_number(value) else without_rounding(name, value), 0, high)


def positive(name: str, value: Any) -> float:
    number = scalar(name, value)
    if number <= 0:
        raise InputError(f"{name} is {number:g}; it must be above zero")
    return number


def count(name: str, value: Any, low: int = 1, high: float = np.inf) -> int:
    number = scalar(name, value, low, high)
    if not number.is_integer():
        raise InputError(f"{name} is {number:g}; it must be a whole number")
    return int(number)


def interval(name: str, value: Any, low: float = -np.inf) -> tuple[float, float]:
    values = finite(name, value, low)
    if values.shape != (2,) or values[0] > values[1]:
        raise InputError(f"{name} is {value!r:.60}; it must be two numbers, the smaller first")
    return float(values[0]), float(values[1])


def choice(name: str, value: Any, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise InputError(f"{name} is {value!r}; it must be one of {', '.join(map(repr, options))}")
    return value


def instance(name: str, value: Any, kind: type[T], *others: type) -> T:
    if not isinstance(value, (kind, *others)):
        wanted = " or ".join(each.__name__ for each in (kind, *others))
        raise InputTypeError(f"{name} must be a {wanted}, not {type(value).__name__}")
    return value  # type: ignore[return-value]


def one_or_several(name: str, value: Any, kind: type[T], *others: type) -> list[T]:
    """A list, from one object of these kinds or from a list or tuple of them."""
    items = list(value) if isinstance(value, list | tuple) else [value]
    if not items:
        raise InputError(f"{name} is empty; it must hold at least one {kind.__name__}")
    return [instance(name, item, kind, *others) for item in items]


def broadcast(**arrays: Floats) -> tuple[Floats, ...]:
    try:
        views = tuple(np.broadcast_arrays(*arrays.values()))
    except ValueError:
        raise InputError(f"these shapes do not broadcast together: {_shapes(arrays)}") from None
    if views[0].size > _MANY_POINTS:
        from seiscore._machine import require_memory

        what = f"the {views[0].size:,} points of {_shapes(arrays)}"
        require_memory(_BYTES_PER_POINT * views[0].size, what, "ask for fewer at a time")
    return views


def _shapes(arrays: dict[str, Floats]) -> str:
    return ", ".join(f"{name} {array.shape}" for name, array in arrays.items())


def flag(name: str, value: Any) -> bool:
    """Whatever has one truth value."""
    try:
        return bool(value)
    except ValueError:
        raise InputTypeError(f"{name} must be True or False, not {value!r:.60}") from None


def listed(name: str, value: Any) -> list[Any]:
    try:
        return list(value)
    except TypeError:
        raise InputTypeError(f"{name} must be a list, not {type(value).__name__}") from None


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """A copy that cannot be written to."""
    return np.frombuffer(array.tobytes(), array.dtype).reshape(array.shape)
