"""The dispersion of Rayleigh and Love waves, and its derivatives."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks, _core, _machine
from seiscore._checks import Floats, Integers
from seiscore._errors import InputError
from seiscore.earth import flattening
from seiscore.earth.model import LayeredModel, as_computed, changed_model, seabed_layer
from seiscore.earth.sphere import for_sh

_SHORTEST, _LONGEST = 1e-9, 1e9
_AT_ONCE = 200_000  # periods times layers, between chances for Ctrl-C


class Derivatives(NamedTuple):
    """Of a velocity in km/s at a fixed period, by each column of the model.

    Each has the shape of the periods, and then one value for each layer. When a layer thickens, all
    below it move down.
    """

    thickness_km: Floats
    """In km/s for each km."""
    vp: Floats
    """In km/s for each km/s."""
    vs: Floats
    """In km/s for each km/s."""
    density: Floats
    """In km/s for each g/cm³."""


@dataclass(frozen=True, eq=False, repr=False)
class Dispersion:
    """One mode of a model, as :func:`dispersion` returns it.

    Attributes
    ----------
    model, periods, wave, mode
        What was asked for.
    phase_velocity, group_velocity
        In km/s, in the order of the periods. They are NaN where the mode does not exist.
    """

    model: LayeredModel
    periods: Floats
    wave: str
    mode: int
    phase_velocity: Floats
    group_velocity: Floats

    @property
    def phase_derivatives(self) -> Derivatives:
        """By ``thickness_km``, ``vp``, ``vs`` and ``density``, each of shape (periods, layers)."""
        return self._derivatives[0]

    @property
    def group_derivatives(self) -> Derivatives:
        """Like :attr:`phase_derivatives`. Both are computed when one is first read."""
        return self._derivatives[1]

    @cached_property
    def _derivatives(self) -> list[Derivatives]:
        model, love = self.model, self.wave == "love"
        columns, rows = _guide(model, love)
        if rows is not None and (thickened := _thickened(model)) is not model:
            return dispersion(thickened, self.periods, wave=self.wave, mode=self.mode)._derivatives
        layers = columns.shape[1]
        size = 200.0 * self.periods.size * layers
        _machine.require_memory(size, "the derivatives", "ask for fewer periods at once")
        velocities = np.array([self.phase_velocity.ravel(), self.group_velocity.ravel()])
        periods, isa = self.periods.ravel(), _machine.instruction_set()
        parts = [
            _core.differentiate_mode(columns, love, periods[part], velocities[:, part], isa)
            for part in _parts(periods.size, layers)
        ]
        values = np.concatenate(parts, axis=2)
        if rows is not None:
            values = np.array(
                [
                    _by_model_columns(model, love, columns, rows, of_velocity)
                    for of_velocity in values
                ]
            )
            values[:, :, np.isnan(velocities[0])] = np.nan
        values = values.reshape(2, 4, *self.periods.shape, len(model))
        values.setflags(write=False)
        return [Derivatives(*of_velocity) for of_velocity in values]

    def __repr__(self) -> str:
        columns = self.periods.ravel(), self.phase_velocity.ravel(), self.group_velocity.ravel()
        rows = ["{:10.5g}{:12.5f}{:12.5f}".format(*row) for row in zip(*columns, strict=True)]
        if len(rows) > 60:
            rows[30:-30] = ["       ..."]
        title = f"{self.wave.title()} mode {self.mode}\n  period s  phase km/s  group km/s"
        return "\n".join([title, *rows])


def dispersion(
    model: LayeredModel, periods: ArrayLike, *, wave: str = "rayleigh", mode: int = 0
) -> Dispersion:
    """Phase and group velocities of one surface-wave mode.

    The layers are elastic, with their speeds at the reference frequency; Q plays no part. A mode
    exists while it is slower than S waves in the half-space. That of a flattened model starts at
    1000 km or below, and waves that reach it are too slow.

    Parameters
    ----------
    model
        It may have water on top, and may be spherical or flattened.
    periods
        In s, in any order.
    wave
        ``"rayleigh"`` or ``"love"``.
    mode
        0 is the fundamental. At each period the modes are numbered by rising phase velocity.
    """
    _checks.instance("model", model, LayeredModel)
    love = _checks.choice("wave", wave, ("rayleigh", "love")) == "love"
    mode = mode if type(mode) is int and 0 <= mode < 1e9 else _checks.count("mode", mode, 0)
    given = _checks.numbers("periods", periods)
    given = given if given.ndim else given[None]
    if given.size == 0:
        raise InputError("periods is empty; it must list one or more numbers")

    columns, _ = _guide(model, love)
    row, isa = given.ravel(), _machine.instruction_set()
    try:
        parts = [
            _core.find_mode(columns, love, row[part], mode, isa)
            for part in _parts(row.size, columns.shape[1])
        ]
    except ValueError:  # the core checks the periods, since NumPy would take as long as the roots
        _checks.finite("periods", given, _SHORTEST, _LONGEST)
        raise
    velocities = parts[0] if len(parts) == 1 else np.hstack(parts)
    given.setflags(write=False)
    velocities.setflags(write=False)
    velocities = velocities.reshape(2, *given.shape)
    return Dispersion(model, given, wave, mode, velocities[0], velocities[1])


def _parts(periods: int, layers: int) -> list[slice]:
    step = max(_AT_ONCE // layers, 8)
    return [slice(first, first + step) for first in range(0, periods, step)]


def _guide(model: LayeredModel, love: bool) -> tuple[Floats, Integers | None]:
    """The flat columns that the wave feels, and their rows, or None if they are the model's own."""
    flat = as_computed(model)
    columns = np.array([flat.thickness_km, flat.vp, flat.vs, flat.density])
    if not flat.is_flattened and np.count_nonzero(flat.vs) == len(flat):
        return columns, None
    if flat.is_flattened and love:
        columns[3] = for_sh(flat).density
    seabed_layer(model)  # so that an error names the user's own row
    submerged = np.arange(len(flat)) >= seabed_layer(flat)
    rows = np.flatnonzero(np.where(flat.vs > 0, submerged, ~submerged & (not love)))
    return np.ascontiguousarray(columns[:, rows]), rows


def _thickened(model: LayeredModel) -> LayeredModel:
    """With a millimetre for each layer of no thickness that could have one, so that it is kept."""
    solid, empty = model.vs > 0, np.append(model.thickness_km[:-1] == 0, False)
    water_below = np.cumsum((~solid & ~empty)[::-1])[::-1] > 0
    empty &= np.where(solid, ~water_below, np.cumsum(solid) == 0)
    if not empty.any():
        return model
    return changed_model(model, thickness_km=model.thickness_km + np.where(empty, 1e-6, 0))


def _by_model_columns(
    model: LayeredModel, love: bool, columns: Floats, rows: Integers, values: Floats
) -> Floats:
    """Derivatives by the columns of the guide, as derivatives by those of the model."""
    flat = as_computed(model)
    shell = flattening.flat_layers(model.top_km)[1] if model.spherical else np.arange(len(flat))
    model_columns = np.array([np.ones(len(model)), model.vp, model.vs, model.density])
    # By thickness, and by the logarithms of the rest, which flattening only shifts.
    spread = np.zeros((*values.shape[:2], len(flat)))
    spread[..., rows] = values
    spread[1:, :, rows] *= columns[1:, None]
    result = (
        spread @ np.eye(len(model))[shell] / np.where(model_columns > 0, model_columns, 1)[:, None]
    )
    if model.spherical:
        exponent = flattening.LOVE_DENSITY_EXPONENT if love else flattening.DENSITY_EXPONENT
        by_stretch = spread[1] + spread[2] - exponent * spread[3]
        result[0] = flattening.thickness_derivatives(model.top_km, spread[0], by_stretch)
    return result
