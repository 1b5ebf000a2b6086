"""The layered earth model."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks, _machine
from seiscore._checks import Floats, Integers
from seiscore._errors import InputError, warn
from seiscore.earth import flattening, perturbation

COLUMNS = ("thickness_km", "vp", "vs", "density", "qp", "qs")
_SETTINGS = ("attenuation", "reference_frequency", "spherical")

# A depth this close to an interface, relative to its size, lies on it: 0.1 + 0.2 is not 0.3.
_ON_INTERFACE = 1e-12


class LayeredModel:
    """Uniform, isotropic layers over a half-space. A model is immutable.

    Parameters
    ----------
    thickness_km
        The last row is the half-space, whatever its thickness.
    vp, vs
        Wave speeds in km/s at the reference frequency. ``vs = 0`` is a fluid, at any depth.
    density
        In g/cm³.
    qp, qs
        Quality factors, for each layer or one for all. Without them the model is elastic, and
        shows them as infinite.
    attenuation
        The constant-Q law: ``"kjartansson"``, or ``"futterman"`` as in FK, CPS and PyGRT.
    reference_frequency
        The frequency in Hz at which the speeds apply.
    spherical
        Whether the layers are shells of a sphere. Computations then use :meth:`flattened`.
    """

    __slots__ = ("__dict__", "__weakref__", "_derived")  # what is derived stays out of its state
    _derived: dict[Any, Any]

    thickness_km: Floats
    vp: Floats
    vs: Floats
    density: Floats
    qp: Floats
    qs: Floats
    attenuation: str
    reference_frequency: float
    spherical: bool
    is_flattened: bool
    """Whether it comes from :meth:`flattened`, so that its columns are the transformed ones."""
    is_fixed: bool = False
    """Whether seismograms are computed in its very columns: see :meth:`flattened`."""

    def __init__(
        self,
        thickness_km: ArrayLike,
        vp: ArrayLike,
        vs: ArrayLike,
        density: ArrayLike,
        qp: ArrayLike | None = None,
        qs: ArrayLike | None = None,
        *,
        attenuation: str = "kjartansson",
        reference_frequency: float = 1.0,
        spherical: bool = False,
    ) -> None:
        if (qp is None) != (qs is None):
            raise InputError("only one of qp and qs is given; give both, or neither if elastic")
        quality = (np.inf, np.inf) if qp is None else (qp, qs)
        columns = _checked_columns(thickness_km, vp, vs, density, *quality)
        self._fill(
            columns,
            attenuation=_checks.choice("attenuation", attenuation, ("kjartansson", "futterman")),
            reference_frequency=_checks.positive("reference_frequency", reference_frequency),
            spherical=bool(spherical),
            is_flattened=False,
        )
        for name, unit, wrong_unit in (("vp", "km/s", "m/s"), ("density", "g/cm³", "kg/m³")):
            if (largest := columns[name].max()) > 30:
                warn(f"{name} reaches {largest:g}; it is read as {unit}, not {wrong_unit}")

    def _fill(self, columns: dict[str, Floats], **settings: Any) -> None:
        vars(self).update({name: _checks.frozen(columns[name]) for name in COLUMNS}, **settings)
        object.__setattr__(self, "_derived", {})

    @property
    def top_km(self) -> Floats:
        """The depth of the top of each layer. For a flattened model it is the true depth."""
        tops = flat_tops(self)
        return flattening.true_depth(tops) if self.is_flattened else tops.copy()

    def replace(self, **changes: Any) -> "LayeredModel":
        """A model like this one, but for some of its columns or settings.

        Parameters
        ----------
        **changes
            Any of the constructor's arguments, as in ``model.replace(vs=1.02 * model.vs)``.
        """
        if self.is_flattened:
            raise InputError("a flattened model has transformed columns; replace them before that")
        arguments = {name: getattr(self, name) for name in (*COLUMNS, *_SETTINGS)}
        for name in changes:
            _checks.choice("each argument of replace", name, arguments)
        if "qp" not in changes and "qs" not in changes and np.isinf([self.qp, self.qs]).all():
            arguments |= {"qp": None, "qs": None}  # so that the number of rows may change
        return LayeredModel(**arguments | changes)

    def perturbed(self, count: int, *, error: float = 0.05, seed: int = 0) -> list["LayeredModel"]:
        """Models that differ from this one as the true earth might.

        Vp and Vs move mostly together, and so do layers at about the same depth. Density, Q and
        water stay as they are. The draws are balanced, so that a dozen show the spread of all.

        Parameters
        ----------
        count
            How many to draw.
        error
            The relative standard error of each speed, at most 0.25. That of the depths of the
            interfaces is twice as large, except in a flattened model, where they stay.
        seed
            The same one gives the same models.
        """
        from seiscore.earth.sphere import shells

        count, seed = _checks.count("count", count), _checks.count("seed", seed, 0)
        error = _checks.scalar("error", error, 0, perturbation.GREATEST_ERROR)
        _machine.require_memory(count * (2e3 + 200 * len(self)), "these models", "draw fewer")
        rows = shells(self) if self.is_flattened else np.arange(len(self))
        first_rows, shell = np.unique(rows, return_inverse=True)
        factors = perturbation.draw_factors(self.top_km[first_rows], error, count, seed)
        return [
            _scaled(self, vp[shell], vs[shell], top[shell])
            for vp, vs, top in zip(*factors, strict=True)
        ]

    def flattened(self, *, fixed: bool = False) -> "LayeredModel":
        """The flat model that stands in for these layers as shells of a sphere of 6371 km.

        Its columns are the transformed ones, with the shells and the half-space cut into thinner
        layers. Use it with true depths and with distances along the surface: seiscore maps the
        depths and corrects the amplitudes. A flattened model returns itself.

        Parameters
        ----------
        fixed
            Compute seismograms in these very columns, as other programs would. By default a bank
            cuts them finer to suit its band, and SH has the density that is exact for it.
        """
        if fixed:
            return changed_model(self.flattened(), is_fixed=True)
        if self.is_flattened:
            return self
        if (deepest := self.top_km[-1]) > flattening.DEEPEST_KM:
            raise InputError(
                f"the half-space starts at {deepest:g} km; only a model that ends above "
                f"{flattening.DEEPEST_KM:g} km can be flattened"
            )
        thickness, shell, stretch = flattening.flat_layers(self.top_km)
        state = model_state(self) | {"spherical": False, "is_flattened": True}
        state |= {name: getattr(self, name)[shell] for name in COLUMNS}
        state["thickness_km"] = thickness
        state["vp"] = state["vp"] * stretch
        state["vs"] = state["vs"] * stretch
        state["density"] = state["density"] / stretch**flattening.DENSITY_EXPONENT
        return self._from_state(state)

    @classmethod
    def _from_state(cls, state: dict[str, Any]) -> Self:
        model = cls.__new__(cls)
        columns = {
            name: np.array([np.inf if x is None else x for x in state[name]], dtype=float)
            for name in COLUMNS
        }
        model._fill(columns, **{k: v for k, v in state.items() if k not in COLUMNS})
        return model

    def __reduce__(self) -> tuple[Any, ...]:
        return self._from_state, (dict(vars(self)),)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError("a LayeredModel is immutable; make a new one")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __len__(self) -> int:
        return len(self.vp)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, LayeredModel) and model_state(self) == model_state(other)

    def __hash__(self) -> int:
        return hash(self.vp.tobytes())

    def __repr__(self) -> str:
        shape = ", flattened" if self.is_flattened else ", spherical" if self.spherical else ""
        title = f"LayeredModel ({self.attenuation}, {self.reference_frequency:g} Hz{shape})"
        rows = [[f"{getattr(self, name)[i]:.6g}" for name in COLUMNS] for i in range(len(self))]
        rows[-1][0] = "half-space"
        table = (f"{row[0]:>12}" + "".join(f"{x:>9}" for x in row[1:]) for row in [COLUMNS, *rows])
        return "\n".join([title, *table])


Derived = TypeVar("Derived")


def once_for_each_model(
    derive: Callable[[LayeredModel], Derived],
) -> Callable[[LayeredModel], Derived]:
    """Keeps a function's answer with the model. Callers must leave it as it is."""

    @wraps(derive)
    def kept(model: LayeredModel) -> Derived:
        if derive not in model._derived:
            model._derived[derive] = derive(model)
        return model._derived[derive]

    return kept


def changed_model(model: LayeredModel, **changes: Any) -> LayeredModel:
    """A copy with other columns or settings, which are not checked."""
    state = vars(model) | changes
    changed = object.__new__(LayeredModel)
    changed._fill({name: state.pop(name) for name in COLUMNS}, **state)
    return changed


def _scaled(model: LayeredModel, vp: Floats, vs: Floats, top: Floats) -> LayeredModel:
    """With the speeds of the solid layers, and the depths below any sea, times these factors."""
    is_solid = model.vs > 0
    vp, vs = model.vp * np.where(is_solid, vp, 1), model.vs * vs
    vs = np.minimum(vs, np.maximum(vp / np.sqrt(2), vp * model.vs / model.vp))  # λ stays positive
    thickness = model.thickness_km.copy()
    if not model.is_flattened:
        tops = flat_tops(model)
        ground = tops[is_solid.argmax()]
        moved = np.diff(np.where(tops > ground, ground + (tops - ground) * top, tops))
        # Interfaces do not cross, and a layer that has no thickness gains none.
        thickness[:-1] = np.clip(moved, thickness[:-1] / 4, 4 * thickness[:-1])
    return changed_model(model, thickness_km=thickness, vp=vp, vs=vs)


def as_computed(model: LayeredModel) -> LayeredModel:
    """The flat layers that waves are computed in."""
    return model.flattened() if model.spherical else model


def seabed_layer(model: LayeredModel) -> int:
    """The first solid row that has some thickness. Dispersion refuses a fluid below it."""
    present = np.append(model.thickness_km[:-1] > 0, True)
    solid = np.flatnonzero((model.vs > 0) & present)
    water = np.flatnonzero((model.vs == 0) & present)
    buried = water[water > solid[0]] if solid.size else water[-1:]
    if buried.size:
        raise InputError(
            f"vs[{buried[0]}] is 0, which is a fluid; for dispersion, water may lie only on top of "
            "solid layers. End the model above it"
        )
    return int(solid[0])


@once_for_each_model
def flat_tops(model: LayeredModel) -> Floats:
    """The top of each layer in km, as the column of thicknesses gives it."""
    return _checks.frozen(np.concatenate([[0.0], model.thickness_km[:-1].cumsum()]))


def layer_at(model: LayeredModel, depth_km: ArrayLike) -> Integers:
    """The row at each true depth. A point on an interface belongs to the layer below."""
    return layer_finder(model)(depth_km)


@once_for_each_model
def layer_finder(model: LayeredModel) -> Callable[[ArrayLike], Any]:
    """`layer_at` for one model, which is quicker where it is asked often."""
    return partial((model.top_km[1:] * (1 - _ON_INTERFACE)).searchsorted, side="right")


def column_depth(model: LayeredModel, depth_km: ArrayLike) -> Floats:
    """True depths as depths among the columns. Those on an interface land exactly on it."""
    depths, layer = np.asarray(depth_km, dtype=float), layer_at(model, depth_km)
    on_interface = depths <= model.top_km[layer] * (1 + _ON_INTERFACE)
    flat = flattening.flat_depth(depths) if model.is_flattened else depths
    return np.where(on_interface, flat_tops(model)[layer], flat)


def layer_rigidities(model: LayeredModel) -> Floats:
    """In Pa. For a flattened model they are the true ones."""
    rigidity = 1e9 * model.density * model.vs**2
    if not model.is_flattened:
        return rigidity
    stretch = flattening.stretch(model.top_km)
    return np.asarray(rigidity * stretch ** (flattening.DENSITY_EXPONENT - 2))


def mean_rigidity(model: LayeredModel, top_km: Floats, bottom_km: Floats) -> Floats:
    """Between pairs of depths, or at them where they are the same. In any water it is 0."""
    rigidity = layer_rigidities(model)
    edges = np.append(model.top_km, max(model.top_km[-1], bottom_km.max()) + 1)
    integral = np.append(0, np.cumsum(rigidity * np.diff(edges)))
    mean = rigidity[layer_at(model, np.maximum(top_km + 1e-9, 0))]
    across = np.interp(bottom_km, edges, integral) - np.interp(top_km, edges, integral)
    height = bottom_km - top_km
    return np.divide(across, height, out=mean, where=(height > 1e-6) & (mean > 0))


def model_state(model: LayeredModel) -> dict[str, Any]:
    """Everything that matters about the model, in types that JSON can hold."""
    state = dict(vars(model))
    for name in COLUMNS:
        state[name] = [None if np.isinf(x) else x for x in state[name].tolist()]
    state["thickness_km"][-1] = 0.0
    return state


def model_from_state(state: dict[str, Any]) -> LayeredModel:
    """The inverse of `model_state`. The values are not checked."""
    return LayeredModel._from_state(state)


def _checked_columns(*given: Any) -> dict[str, Floats]:
    columns = {name: _checks.numbers(name, x) for name, x in zip(COLUMNS, given, strict=True)}
    rows = columns["thickness_km"].size
    for name, column in columns.items():
        column = np.full(rows, column) if column.ndim == 0 and name[0] == "q" else column
        columns[name] = column = np.atleast_1d(column)
        if column.ndim != 1 or column.size == 0:
            raise InputError(
                f"{name} has shape {column.shape}; it must have a number for each layer"
            )
        if column.size != rows:
            raise InputError(
                f"{name} has length {column.size} and thickness_km has length {rows}; "
                "each column needs one number for each layer, the half-space included"
            )
        _checks.require(name, column, ~np.isnan(column), "a number")

    columns["thickness_km"][:-1] = _checks.lengths("thickness_km", columns["thickness_km"][:-1])
    vp, vs = _checks.finite("vp", columns["vp"]), _checks.finite("vs", columns["vs"], 0)
    density = _checks.finite("density", columns["density"])
    _checks.require("density", density, density > 0, "above zero")
    too_slow = np.flatnonzero(vp <= np.sqrt(4 / 3) * vs)
    if too_slow.size:
        row = too_slow[0]
        hint = "; are vp and vs swapped?" if vs[row] > vp[row] > 0 else ""
        raise InputError(
            f"vp[{row}] is {vp[row]:g} and vs[{row}] is {vs[row]:g}; "
            f"vp must be above √(4/3) vs = {np.sqrt(4 / 3) * vs[row]:.4g}{hint}"
        )
    rule = "at least 1 (Q, not 1/Q), or infinite for no attenuation"
    _checks.require("qp", columns["qp"], columns["qp"] >= 1, rule)
    _checks.require("qs", columns["qs"], (columns["qs"] >= 1) | (vs == 0), rule)
    return columns
