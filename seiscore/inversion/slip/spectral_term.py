"""The term of a set of waveforms: the spectra that a rupture predicts, and their derivatives.

V(ω) = exp(−iω shift) Σ slip exp(−iωt) S(iω rise) [u cos Δrake + u′ sin Δrake], over the subfaults.
Here t is the rupture time, S the transform of the slip rate, and u and u′ are the responses to slip
along the starting rake and at right angles to it.
"""

import copy
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.linalg import blas

from seiscore._checks import Complexes, Floats
from seiscore.inversion.core.terms import Waveform
from seiscore.inversion.slip.parameters import Clock, RuptureParameters
from seiscore.inversion.slip.responses import Responses
from seiscore.inversion.slip.set_term import SetTerm, Weighing
from seiscore.inversion.slip.spectral_data import SpectralData, clock_of, spectrum
from seiscore.sources.slip_rates import SHAPES
from seiscore.sources.time_functions import band_spectrum

_ROWS_AT_ONCE = 1000
_LEAKAGE = 3e-3  # in a narrowed band, frequencies of the bank that count for less are left out
_ROUNDING = 4e-7  # of an entry of AᵀA in single precision, over those on its diagonal


class SpectralTerm(SetTerm):
    """`band_share` is the top of the band that is fitted, as a fraction of the whole band's."""

    def __init__(
        self,
        data: SpectralData,
        responses: Responses,
        parameters: RuptureParameters,
        weighing: Weighing,
        band_share: float = 1.0,
    ) -> None:
        self.waveforms, self.responses, self.parameters = data.term.waveforms, responses, parameters
        self.weights = [data.spectral_weights(each, band_share) for each in self.waveforms]
        pairs = zip(self.waveforms, self.weights, strict=True)
        spectra = [spectrum(w, w.data)[: len(weights)] * weights for w, weights in pairs]
        samples = band_share * sum(each.independent_samples for each in self.waveforms)
        super().__init__(np.concatenate(spectra), samples, weighing)
        self.energies = np.array([part @ part for part in spectra])
        self._ends = np.cumsum([len(part) for part in spectra])
        self._clocks = [clock_of(each) for each in self.waveforms]
        self._shift_index = {clock: k for k, clock in enumerate(parameters.free_clocks)}
        self._operators = [
            _in_band(responses.operator(waveform)[:, : len(weights)], weights, band_share)
            for waveform, weights in zip(self.waveforms, self.weights, strict=True)
        ]
        self._frequencies = max(len(operator) for operator in self._operators) // 2
        self._omega = responses.omega[: self._frequencies]
        self._fixed_rates = None
        if "rise_time" not in parameters.solved:
            self._fixed_rates = self._rates(parameters.start.rise_time)

    def places(self) -> list[str]:
        return [waveform.station.id for waveform in self.waveforms]

    def predicted_with(self, responses: Responses, values: Floats) -> Floats:
        """As `predicted`, in another earth. For a single prediction no operator is worth making."""
        other = copy.copy(self)
        other.responses, other._omega = responses, responses.omega
        other._frequencies, other._fixed_rates = len(responses.omega), None
        rows = zip(self.waveforms, self.weights, other.displacements(values), strict=True)
        return np.hstack(
            [
                spectrum(w, responses.synthetic(w, x))[: len(weights)] * weights
                for w, weights, x in rows
            ]
        )

    def displacements(self, values: Floats) -> Iterator[Complexes]:
        """For each waveform, the spectrum at those of the bank's frequencies that count."""
        source = self._sources(self.parameters.state(values))["slip_m"]
        for waveform, delay in zip(self.waveforms, self._delays(values), strict=True):
            yield delay * np.einsum("bkf,bkf->f", self._responses(waveform), source)

    def predicted(self, values: Floats, delays: Complexes | float = 1.0) -> Floats:
        """What is set beside `data`. Further `delays`, as rows of exp(−iωt), give a row each."""
        parts = zip(self._operators, self.weights, self.displacements(values), strict=True)
        return np.hstack(
            [
                (delays * displacement).view(float)[..., : len(operator)] @ operator * weights
                for operator, weights, displacement in parts
            ]
        )

    def misfits(self, residual: Floats) -> Floats:
        return np.add.reduceat(residual**2, np.append(0, self._ends[:-1]))

    def clock_misfits(self, values: Floats) -> dict[Clock, float]:
        """The squared misfit of each, over the energy of its data."""
        clocks = list(dict.fromkeys(self._clocks))
        index = [clocks.index(clock) for clock in self._clocks]
        misfits = np.bincount(index, self.misfits(self.residual(values)))
        return dict(
            zip(clocks, (misfits / np.bincount(index, self.energies)).tolist(), strict=True)
        )

    def jacobian(
        self, values: Floats, precision: Any = np.float64, among: Any = ...
    ) -> Iterator[Floats]:
        """For each waveform `among` them, of shape (parameters, its data). Slip is logarithmic."""
        state, solved = self.parameters.state(values), self.parameters.solved
        as_complex = np.result_type(precision, np.complex64)
        sources = {
            n: x.astype(as_complex) for n, x in self._sources(state, derivatives=True).items()
        }
        indices = np.arange(len(self.waveforms))[among]
        for index, delay in zip(indices, self._delays(values)[among], strict=True):
            operator: Floats = self._operators[index].astype(precision)
            operator *= self.weights[index].astype(precision)
            responses = self._responses(self.waveforms[index])
            motions = {name: _over_rakes(responses, x) for name, x in sources.items()}
            if np.any(delay != 1):
                motions = {name: x * delay.astype(as_complex) for name, x in motions.items()}
            if "rupture_time" in solved:
                motions["rupture_time"] = motions["slip_m"] * (-1j * self._omega).astype(as_complex)
            if "shift" in solved:
                motions["shift"] = np.zeros((len(self._shift_index), len(delay)), as_complex)
            if (row := self._shift_index.get(self._clocks[index])) is not None:
                motions["shift"][row] = -1j * self._omega * motions["slip_m"].sum(axis=0)
            parts: Any = (motions[name].view(precision)[:, : len(operator)] for name in solved)
            yield np.concatenate([part @ operator for part in parts])

    def normal_equations(
        self, values: Floats, residual: Floats, among: Any = ...
    ) -> tuple[Floats, Floats]:
        """A few waveforms at a time, so that the whole Jacobian is never held.

        Single precision is enough for AᵀA, which only sets the direction of a step. The diagonal
        is raised by what its rounding could take from an eigenvalue.
        """
        normal, batch = np.zeros((len(values),) * 2, np.float32, "F"), []
        count = len(self._ends[among])
        for number, rows in enumerate(self.jacobian(values, np.float32, among), 1):
            batch.append(rows)
            if sum(each.shape[1] for each in batch) >= _ROWS_AT_ONCE or number == count:
                transposed = np.concatenate(batch, axis=1)
                normal = blas.ssyrk(1.0, transposed.T, 1.0, normal, trans=1, overwrite_c=True)
                batch = []
        total, slopes = normal.astype(float), self.parameters.log_slip_slopes(values)
        total *= slopes
        total *= slopes[:, None]
        total[np.diag_indices_from(total)] *= 1 + _ROUNDING * np.sqrt(len(values))
        return total, self.projection(values, residual, among)

    def projection(self, values: Floats, residual: Floats, among: Any = ...) -> Floats:
        """Aᵀ × residual, by taking the residual back to the subfaults."""
        state, solved = self.parameters.state(values), self.parameters.solved
        sources, parts = self._sources(state, derivatives=True), np.split(residual, self._ends[:-1])
        by_time = -1j * self._omega * sources["slip_m"]
        at_subfaults = np.zeros(by_time.shape, complex)
        found = {"shift": np.zeros(len(self._shift_index))}
        indices = np.arange(len(self.waveforms))[among]
        for index, delay in zip(indices, self._delays(values)[among], strict=True):
            back = self._operators[index] @ (self.weights[index] * parts[index])
            back = np.pad(back, (0, 2 * len(delay) - len(back))).view(complex)
            returned = self._responses(self.waveforms[index]) * (delay * back.conj())
            at_subfaults += returned
            if (row := self._shift_index.get(self._clocks[index])) is not None:
                found["shift"][row] += np.sum(returned * by_time).real
        for name, source in (sources | {"rupture_time": by_time}).items():
            found[name] = np.einsum("bkf,bkf->k", at_subfaults, source).real
        by_log_slip = np.concatenate([found[name] for name in solved])
        return np.asarray(by_log_slip * self.parameters.log_slip_slopes(values))

    def _responses(self, waveform: Waveform) -> Complexes:
        return self.responses.spectra[waveform][..., : self._frequencies]

    def _delays(self, values: Floats) -> Complexes:
        shifts = self.parameters.shifts(values)
        return np.exp(-1j * np.outer([shifts[clock] for clock in self._clocks], self._omega))

    def _rates(self, rise_times: Floats) -> Complexes:
        """The spectra of the slip rates."""
        shape, omega = self.parameters.start.slip_rate, self.responses.omega
        if isinstance(shape, str):
            return SHAPES[shape].unit.spectrum(np.outer(rise_times, self._omega))
        return np.array([band_spectrum(rate, omega)[: self._frequencies] for rate in shape])

    def _sources(self, state: dict[str, Floats], derivatives: bool = False) -> dict[str, Complexes]:
        """What multiplies the responses, for the motion ("slip_m") and for its derivatives."""
        start, solved, omega = self.parameters.start, self.parameters.solved, self._omega
        step = state["slip_m"][:, None] * np.exp(-1j * np.outer(state["rupture_time"], omega))
        rates = self._rates(state["rise_time"]) if self._fixed_rates is None else self._fixed_rates
        history = step * rates
        turn = np.radians(state["rake"] - start.rake)[:, None]
        along = np.array([np.cos(turn), np.sin(turn)] if "rake" in solved else [np.cos(turn)])
        sources: dict[str, Any] = {"slip_m": along * history}
        if derivatives and "rise_time" in solved:
            x: Any = 1j * np.outer(state["rise_time"], omega)
            sources["rise_time"] = along * step * x * SHAPES[str(start.slip_rate)].slope(x)
        if derivatives and "rake" in solved:
            sources["rake"] = np.radians([-np.sin(turn), np.cos(turn)]) * history
        return sources


def _over_rakes(responses: Complexes, source: Complexes) -> Complexes:
    total = responses[0] * source[0]
    if len(source) > 1:
        total += responses[1] * source[1]
    return np.asarray(total)


def _in_band(operator: Floats, weights: Floats, band_share: float) -> Floats:
    """Less its last rows, where those give next to nothing in a narrowed band."""
    if band_share == 1:
        return operator
    gains = np.linalg.norm(operator * weights, axis=1)
    return operator[: 2 * (np.flatnonzero(gains >= _LEAKAGE * gains.max())[-1] // 2 + 1)]
