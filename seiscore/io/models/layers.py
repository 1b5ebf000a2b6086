"""What every model reader finds, and the rules that make a LayeredModel of it."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import InputError, warn
from seiscore.earth.model import LayeredModel
from seiscore.io.text import Line

WHOLE_EARTH_KM = 6000.0
_DEFAULT_DEPTH_KM = 1000.0  # as deep as flattening goes in any case
_FASTEST = 30.0  # km/s, and g/cm³; anything more is in other units
_SPEED_STEP = 0.005  # between the layers of a gradient, relative
_MOST_LAYERS = 10_000
_FASTEST_WATER = 1.8  # km/s

# Brocher's (2005) fit to the Nafe-Drake curve: density against Vp, from 1.5 to 8.5 km/s.
_NAFE_DRAKE = np.polynomial.Polynomial([0, 1.6612, -0.4721, 0.0671, -0.0043, 0.000106])


@dataclass
class Layers:
    """Columns in km, km/s and g/cm³, with the line that each row came from.

    They are vp, any of vs, density, qp and qs, and one of thickness, top, bottom and node. Values
    vary linearly between nodes.
    """

    columns: dict[str, Floats]
    lines: list[Line]
    settings: dict[str, Any] = field(default_factory=dict)

    def to_model(self, max_depth_km: float | None, vp_vs: float | None = None) -> LayeredModel:
        self._fill_in_vs(vp_vs)
        self._check_rows()
        self._fill_in()
        if "node" in self.columns:
            self._cut_gradients(max_depth_km)
        thickness = self._thickness()
        tops = np.append(0, np.cumsum(thickness[:-1]))
        count = int(np.searchsorted(tops, max_depth_km or np.inf, side="right"))
        thickness[count - 1] = 0
        columns = [thickness, *(self.columns[n] for n in ("vp", "vs", "density", "qp", "qs"))]
        try:
            return LayeredModel(*(column[:count] for column in columns), **self.settings)
        except InputError as error:
            row = re.search(r"\[(\d+)\]", str(error))
            place = self.lines[int(row[1])].error if row else self._error
            raise place(str(error)) from None

    def _error(self, message: str) -> InputError:
        return InputError(f"{self.lines[0].file}: {message}")

    def _require(self, name: str, valid: Any, rule: str) -> None:
        if (invalid := np.flatnonzero(~valid)).size:
            row = invalid[0]
            value = self.columns[name][row]
            found = "missing" if np.isnan(value) else f"{value:g}"
            raise self.lines[row].error(f"{name} is {found}; it must be {rule}")

    def _check_rows(self) -> None:
        rows = len(self.lines)
        for name, values in self.columns.items():
            free = np.arange(rows) == rows - 1 if name in ("thickness", "bottom") else False
            free = np.isposinf(values) | (self.columns["vs"] == 0) if name in ("qp", "qs") else free
            self._require(name, (np.abs(values) < 1e100) | free, "a finite number")
        vp = self.columns["vp"]
        units = "name the unit in the header or in columns=, as in vp(m/s)"
        self._require("vp", (vp > 0.01) & (vp < _FASTEST), f"a speed in km/s; {units}")
        self._require("vs", self.columns["vs"] < _FASTEST, f"a speed in km/s; {units}")
        if (density := self.columns.get("density")) is not None:
            rule = "in g/cm³; name the columns and their units with columns="
            self._require("density", (density > 0.01) & (density < _FASTEST), rule)

    def _depths(self) -> Floats:
        """Of each row, roughly: enough to tell the fluid core from the crust."""
        if "thickness" in self.columns:
            thickness = np.clip(self.columns["thickness"], 0, WHOLE_EARTH_KM)
            return np.append(0, np.cumsum(thickness[:-1]))
        return next(self.columns[n] for n in ("top", "node", "bottom") if n in self.columns)

    def _fill_in_vs(self, vp_vs: float | None) -> None:
        """Where there is none, or it is 0 in what is too fast for water, as GrowClust writes it."""
        vp = self.columns["vp"]
        vs = self.columns.get("vs", np.zeros(len(vp)))
        if "vs" not in self.columns:
            lacking, cause = np.full(len(vp), True), "has no Vs"
        else:
            lacking = (vs == 0) & (vp > _FASTEST_WATER) & (self._depths() < _DEFAULT_DEPTH_KM)
            cause = "has Vs = 0 in layers that are too fast for water"
        if lacking.any() and vp_vs is None:
            warn(f"{self.lines[0].file} {cause}, so Vs = Vp/√3; give vp_vs= for another ratio")
        self.columns["vs"] = np.where(lacking, vp / (vp_vs or np.sqrt(3)), vs)

    def _fill_in(self) -> None:
        columns, rules = self.columns, []
        water = columns["vs"] == 0
        if "density" not in columns:
            columns["density"] = np.where(
                water, 1.03, _NAFE_DRAKE(np.clip(columns["vp"], 1.5, 8.5))
            )
            rules.append("density from Vp by the Nafe-Drake curve")
        if "qs" not in columns:
            rules.append("Qs = Qp/2" if "qp" in columns else "Qs = 100 Vs")
            estimate = np.where(water, np.inf, np.maximum(100 * columns["vs"], 10))
            columns["qs"] = columns["qp"] / 2 if "qp" in columns else estimate
        if "qp" not in columns:
            columns["qp"] = np.where(water, np.inf, 2 * columns["qs"])
            rules.append("Qp = 2 Qs")
        for name in "qp", "qs":
            columns[name] = np.where(water & ~(columns[name] > 0), np.inf, columns[name])
        warn_of_filling(self.lines[0], rules)

    def _thickness(self) -> Floats:
        columns = self.columns
        if "thickness" in columns:
            return columns["thickness"].copy()
        name = "top" if "top" in columns else "bottom"
        depths = columns[name] if name == "top" else np.append(0, columns[name][:-1])
        rising = np.diff(depths) >= 0
        valid = np.append(True, rising) if name == "top" else np.append(rising, True)
        self._require(name, valid, "a depth no less than that of the row above")
        self._require(name, (np.arange(len(depths)) > 0) | (depths <= 0), "0 for the first layer")
        if depths[0] < 0:
            warn(f"{self.lines[0].file} starts at {depths[0]:g} km; what lies above 0 is left out")
            self._keep(np.arange(np.searchsorted(depths, 0, side="right") - 1, len(depths)))
            depths = np.maximum(self.columns[name], 0)
        return np.append(np.diff(depths), 0)

    def _keep(self, rows: Any) -> None:
        self.columns = {name: values[rows] for name, values in self.columns.items()}
        self.lines = [self.lines[row] for row in rows]

    def _cut_gradients(self, max_depth_km: float | None) -> None:
        """Uniform layers with the values at their middles, over a half-space."""
        nodes = self.columns["node"]
        self._require("node", np.append(nodes[0] == 0, np.diff(nodes) >= 0), "0, and then rising")
        whole_earth = nodes[-1] > WHOLE_EARTH_KM
        self.settings.setdefault("spherical", bool(whole_earth))
        end = min(max_depth_km or (_DEFAULT_DEPTH_KM if whole_earth else np.inf), nodes[-1])
        speeds = np.array([self.columns["vp"], self.columns["vs"]]) + 1e-9
        changes = np.abs(np.diff(speeds) / np.abs(speeds[:, :-1]).clip(0.1)).max(axis=0)

        rows: list[int] = []
        tops, fractions = [], []
        for row in np.flatnonzero((np.diff(nodes) > 0) & (nodes[:-1] < end)):
            share = (min(nodes[row + 1], end) - nodes[row]) / (nodes[row + 1] - nodes[row])
            count = max(int(np.ceil(min(changes[row] * share / _SPEED_STEP, _MOST_LAYERS))), 1)
            if len(rows) + count >= _MOST_LAYERS:
                raise self._error(f"its gradients need over the limit of {_MOST_LAYERS} layers")
            steps = share * np.arange(count) / count
            tops += list(nodes[row] + steps * (nodes[row + 1] - nodes[row]))
            rows += [int(row)] * count
            fractions += list(steps + share / (2 * count))
        last = int(np.searchsorted(nodes, end, side="right")) - 1
        span = nodes[min(last + 1, len(nodes) - 1)] - nodes[last]
        upper = np.array([*rows, last])
        fraction = np.array([*fractions, (end - nodes[last]) / span if span else 0.0])

        def between(values: Floats) -> Floats:
            above, below = values[upper], values[np.minimum(upper + 1, len(nodes) - 1)]
            varies = np.isfinite(above) & np.isfinite(below)
            return above + fraction * np.subtract(below, above, out=0 * fraction, where=varies)

        self.columns = {n: between(v) for n, v in self.columns.items() if n != "node"}
        table = np.array(list(self.columns.values()))
        self.columns["top"] = np.array([*tops, end])
        self.lines = [self.lines[row] for row in upper]
        self._keep(np.flatnonzero(np.append(True, (table[:, 1:] != table[:, :-1]).any(axis=0))))


def from_rows(names: Sequence[str], rows: Sequence[Sequence[float]], lines: list[Line]) -> Layers:
    """The first columns of rows of numbers."""
    for line, row in zip(lines, rows, strict=True):
        if len(row) < len(names):
            raise line.error(f"expected {len(names)} numbers: {', '.join(names)}")
    values = np.array([row[: len(names)] for row in rows], dtype=float)
    return Layers(dict(zip(names, values.T, strict=True)), lines)


def warn_of_filling(line: Line, rules: list[str]) -> None:
    if rules:
        warn(f"{line.file} lacks some columns, which are filled in: {', '.join(rules)}")


def format_rows(columns: Iterable[Floats]) -> list[str]:
    """With as many digits as it takes to read the same numbers back."""
    return [" ".join(f"{float(x)!r:>10}" for x in row) for row in zip(*columns, strict=True)]


def thickness_column(model: LayeredModel) -> Floats:
    return np.append(model.thickness_km[:-1], 0)


def setting_comments(model: LayeredModel) -> list[str]:
    return [
        f"# attenuation: {model.attenuation}",
        f"# reference_frequency: {model.reference_frequency!r}",
        f"# spherical: {'yes' if model.spherical else 'no'}",
    ]
