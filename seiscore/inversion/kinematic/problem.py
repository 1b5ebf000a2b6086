"""The spectra that a rupture predicts, and their derivatives.

V(ω) = exp(−iω shift) Σ slip exp(−iωt) S(iω rise) [u cos Δrake + u′ sin Δrake], over the subfaults.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.linalg import blas

from seiscore._checks import Complexes, Floats
from seiscore.earth.places import Station
from seiscore.inversion.kinematic.observations import Observation
from seiscore.inversion.kinematic.responses import Responses
from seiscore.sources.rupture import Rupture
from seiscore.sources.slip_rates import SHAPES
from seiscore.sources.time_functions import band_spectrum

PARAMETERS = ("slip_m", "rupture_time", "rise_time", "rake", "shift")
_LOGARITHMIC = ("slip_m", "rise_time")
_ROWS_AT_ONCE = 1000


class RuptureProblem:
    """The parameters are those of `solve_for`, in the order of PARAMETERS. The rest stay fixed."""

    def __init__(
        self,
        observations: Sequence[Observation],
        responses: Responses,
        start: Rupture,
        shifts: Mapping[Station, float],
        solve_for: Sequence[str],
        *,
        min_relative_error: float,
        cut: float = 1.0,
    ) -> None:
        self.observations, self._responses, self._start = observations, responses, start
        self.stations = list(dict.fromkeys(each.record.station for each in observations))
        self.solved = [name for name in PARAMETERS if name in solve_for]
        self._fixed = {
            "slip_m": start.slip_m,
            "rupture_time": start.rupture_time,
            "rise_time": start.rise_time,
            "rake": start.rake,
            "shift": np.array([shifts[station] for station in self.stations]),
        }
        self._site = [self.stations.index(each.record.station) for each in observations]
        self._emphasis = [each.emphasis(cut) for each in observations]
        data = [o.spectrum(o.record.data) * e for o, e in self._weighted()]
        self._ends = np.cumsum([len(part) for part in data])
        self.data = np.concatenate(data)
        self.energy = float(self.data @ self.data)
        self._least_misfit = min_relative_error**2 * self.energy
        self.independent = cut * sum(each.independent for each in observations)

    def _weighted(self) -> Iterator[tuple[Observation, Floats]]:
        return zip(self.observations, self._emphasis, strict=True)

    @property
    def start(self) -> Floats:
        parts = [(np.log if n in _LOGARITHMIC else np.array)(self._fixed[n]) for n in self.solved]
        return np.concatenate(parts)

    def split(self, values: Floats) -> dict[str, Floats]:
        ends = np.cumsum([len(self._fixed[name]) for name in self.solved])
        return dict(zip(self.solved, np.split(values, ends[:-1]), strict=True))

    def state(self, values: Floats) -> dict[str, Floats]:
        """Every parameter, in its own units."""
        own = {n: np.exp(x) if n in _LOGARITHMIC else x for n, x in self.split(values).items()}
        return self._fixed | own

    def rupture(self, values: Floats) -> Rupture:
        state = self.state(values)
        named: Any = {name: state[name] for name in ("rupture_time", "rise_time", "rake")}
        return replace(self._start, slip_m=state["slip_m"], **named)

    def spectra(self, values: Floats) -> Iterator[Complexes]:
        """For each observation, of displacement at the bank's frequencies."""
        state = self.state(values)
        source = self._sources(state)["slip_m"]
        for each, delay in zip(self.observations, self._delays(state), strict=True):
            yield delay * np.einsum("bkf,bkf->f", self._responses.spectra[each], source)

    def residual(self, values: Floats) -> Floats:
        predicted = [
            spectrum.view(float) @ self._responses.operator(each) * emphasis
            for (each, emphasis), spectrum in zip(
                self._weighted(), self.spectra(values), strict=True
            )
        ]
        return self.data - np.concatenate(predicted)

    def jacobian(self, values: Floats) -> Iterator[Floats]:
        """For each observation, of shape (parameters, its data)."""
        state, omega = self.state(values), self._responses.omega
        sources = self._sources(state, derivatives=True)
        for (each, emphasis), site, delay in zip(
            self._weighted(), self._site, self._delays(state), strict=True
        ):
            responses = self._responses.spectra[each]
            plain = self._responses.operator(each) * emphasis
            operator = _after(delay, plain)
            terms = {name: _over_rakes(responses, x).view(float) for name, x in sources.items()}
            rows = {name: terms[name] @ operator for name in self.solved if name in terms}
            later = _after(-1j * omega * delay, plain)
            if "rupture_time" in self.solved:
                rows["rupture_time"] = terms["slip_m"] @ later
            if "shift" in self.solved:
                rows["shift"] = np.zeros((len(self.stations), len(emphasis)))
                rows["shift"][site] = terms["slip_m"].sum(axis=0) @ later
            yield np.concatenate([rows[name] for name in self.solved])

    def linearize(self, values: Floats, residual: Floats) -> tuple[Floats, Floats]:
        normal, gradient = np.zeros((len(values),) * 2, order="F"), np.zeros(len(values))
        batch, first = [], 0
        for rows, end in zip(self.jacobian(values), self._ends, strict=True):
            batch.append(rows)
            if end - first >= _ROWS_AT_ONCE or end == self._ends[-1]:
                transposed = np.concatenate(batch, axis=1)
                gradient += transposed @ residual[first:end]
                normal = blas.dsyrk(1.0, transposed.T, 1.0, normal, trans=1, overwrite_c=True)
                batch, first = [], end
        return normal, gradient

    def variance(self, misfit: float) -> float:
        """What is not fitted is taken as noise, so the data count for more as the fit improves."""
        return (misfit + self._least_misfit) / self.independent

    def occam(self, resolution: Floats, misfit: float) -> Floats:
        """Every column of A for a subfault is in proportion to its slip, whence this gradient.

        It offsets the gain from fitting noise, so it counts only for the noise that is there.
        """
        present = misfit / (misfit + self._least_misfit)
        on_fault = [x for name, x in self.split(resolution).items() if name != "shift"]
        return np.pad(present * np.sum(on_fault, axis=0), (0, len(resolution) - len(on_fault[0])))

    def _delays(self, state: dict[str, Floats]) -> Complexes:
        return np.exp(-1j * np.outer(state["shift"][self._site], self._responses.omega))

    def _sources(self, state: dict[str, Floats], derivatives: bool = False) -> dict[str, Complexes]:
        """What multiplies the responses, for the motion ("slip_m") and for its derivatives."""
        omega, rates = self._responses.omega, self._start.slip_rate
        onset = state["slip_m"][:, None] * np.exp(-1j * np.outer(state["rupture_time"], omega))
        stretched = np.outer(state["rise_time"], omega)
        if isinstance(rates, str):
            history = onset * SHAPES[rates].unit.spectrum(stretched)
        else:
            history = onset * np.array([band_spectrum(rate, omega) for rate in rates])
        turn = np.radians(state["rake"] - self._start.rake)[:, None]
        along = np.array([np.cos(turn), np.sin(turn)][: 1 + ("rake" in self.solved)])
        found: dict[str, Any] = {"slip_m": along * history}
        if derivatives and "rise_time" in self.solved:
            x: Any = 1j * stretched
            found["rise_time"] = along * onset * x * SHAPES[str(rates)].slope(x)
        if derivatives and "rake" in self.solved:
            found["rake"] = np.radians([-np.sin(turn), np.cos(turn)]) * history
        return found


def _over_rakes(responses: Complexes, source: Complexes) -> Complexes:
    total = responses[0] * source[0]
    if len(source) > 1:
        total += responses[1] * source[1]
    return np.asarray(total)


def _after(factor: Complexes, operator: Floats) -> Floats:
    """The operator on real and imaginary parts that first multiplies them by `factor`."""
    turned = factor.conj()[:, None] * (operator[::2] + 1j * operator[1::2])
    return np.stack([turned.real, turned.imag], axis=1).reshape(operator.shape)
