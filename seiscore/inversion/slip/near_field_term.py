"""The term of near-source records: the spectra that a rupture predicts, and their derivatives.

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
from seiscore.earth.places import Station
from seiscore.inversion.core.leaving_out import Equations
from seiscore.inversion.core.terms import Waveform
from seiscore.inversion.slip.parameters import RuptureParameters
from seiscore.inversion.slip.responses import Responses
from seiscore.inversion.slip.spectral_data import SpectralData, spectrum
from seiscore.sources.slip_rates import SHAPES
from seiscore.sources.time_functions import band_spectrum

_ROWS_AT_ONCE = 1000
_LEAKAGE = 3e-3  # in a narrowed band, frequencies of the bank that count for less are left out
_ROUNDING = 4e-7  # of an entry of AᵀA in single precision, over those on its diagonal


class NearFieldTerm:
    """`band_share` is the top of the band that is fitted, as a fraction of the whole band's."""

    def __init__(
        self,
        data: SpectralData,
        responses: Responses,
        parameters: RuptureParameters,
        min_relative_error: float,
        band_share: float = 1.0,
        prior_weight: float = 1.0,
    ) -> None:
        self.prior_weight = prior_weight
        self.waveforms, self.responses, self.parameters = data.term.waveforms, responses, parameters
        self.weights = [data.spectral_weights(each, band_share) for each in self.waveforms]
        pairs = zip(self.waveforms, self.weights, strict=True)
        spectra = [spectrum(w, w.data)[: len(weights)] * weights for w, weights in pairs]
        self.data = np.concatenate(spectra)
        self.energies = np.array([part @ part for part in spectra])
        self.energy = float(self.data @ self.data)
        self.independent_samples = band_share * sum(w.independent_samples for w in self.waveforms)
        self._ends = np.cumsum([len(part) for part in spectra])
        self._station_index = [parameters.stations.index(each.station) for each in self.waveforms]
        self._least_misfit = min_relative_error**2 * self.energy
        self._operators = [
            _in_band(responses.operator(waveform)[:, : len(weights)], weights, band_share)
            for waveform, weights in zip(self.waveforms, self.weights, strict=True)
        ]
        self._frequencies = max(len(operator) for operator in self._operators) // 2
        self._omega = responses.omega[: self._frequencies]
        self._fixed_rates = None
        if "rise_time" not in parameters.solved:
            self._fixed_rates = self._rates(parameters.start.rise_time)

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
        state = self.parameters.state(values)
        source = self._sources(state)["slip_m"]
        for waveform, delay in zip(self.waveforms, self._delays(state), strict=True):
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

    def residual(self, values: Floats) -> Floats:
        return self.data - self.predicted(values)

    def station_misfits(self, values: Floats) -> dict[Station, float]:
        """The squared misfit of each, over the energy of its data."""
        misfits = [part @ part for part in np.split(self.residual(values), self._ends[:-1])]
        index = self._station_index
        shares = np.bincount(index, misfits) / np.bincount(index, self.energies)
        return dict(zip(self.parameters.stations, shares.tolist(), strict=True))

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
        for index, delay in zip(indices, self._delays(state)[among], strict=True):
            operator: Floats = self._operators[index].astype(precision)
            operator *= self.weights[index].astype(precision)
            responses = self._responses(self.waveforms[index])
            motions = {name: _over_rakes(responses, x) for name, x in sources.items()}
            if state["shift"].any():
                motions = {name: x * delay.astype(as_complex) for name, x in motions.items()}
            if "rupture_time" in solved:
                motions["rupture_time"] = motions["slip_m"] * (-1j * self._omega).astype(as_complex)
            if "shift" in solved:
                motions["shift"] = np.zeros((len(self.parameters.stations), len(delay)), as_complex)
                total = -1j * self._omega * motions["slip_m"].sum(axis=0)
                motions["shift"][self._station_index[index]] = total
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

    def equations(self, values: Floats, residual: Floats, among: Any = ...) -> Equations:
        """Over the data's variance."""
        variance = self.variance(float(residual @ residual))
        normal, projection = self.normal_equations(values, residual, among)
        normal /= variance
        misfits = np.add.reduceat(residual**2, np.append(0, self._ends[:-1]))
        return Equations(normal, projection / variance, float(misfits[among].sum() / variance))

    def projection(self, values: Floats, residual: Floats, among: Any = ...) -> Floats:
        """Aᵀ × residual, by taking the residual back to the subfaults."""
        state, solved = self.parameters.state(values), self.parameters.solved
        sources, parts = self._sources(state, derivatives=True), np.split(residual, self._ends[:-1])
        by_time = -1j * self._omega * sources["slip_m"]
        at_subfaults = np.zeros(by_time.shape, complex)
        found = {"shift": np.zeros(len(self.parameters.stations))}
        indices = np.arange(len(self.waveforms))[among]
        for index, delay in zip(indices, self._delays(state)[among], strict=True):
            back = self._operators[index] @ (self.weights[index] * parts[index])
            back = np.pad(back, (0, 2 * len(delay) - len(back))).view(complex)
            returned = self._responses(self.waveforms[index]) * (delay * back.conj())
            at_subfaults += returned
            if "shift" in solved:
                found["shift"][self._station_index[index]] += np.sum(returned * by_time).real
        for name, source in (sources | {"rupture_time": by_time}).items():
            found[name] = np.einsum("bkf,bkf->k", at_subfaults, source).real
        by_log_slip = np.concatenate([found[name] for name in solved])
        return np.asarray(by_log_slip * self.parameters.log_slip_slopes(values))

    def variance(self, misfit: float) -> float:
        """What is not fitted is taken as noise, so the data count for more as the fit improves."""
        return self.prior_weight * (misfit + self._least_misfit) / self.independent_samples

    def share_of_noise(self, misfit: float) -> float:
        """In the variance, whose rest is the least error that is allowed."""
        return misfit / (misfit + self._least_misfit)

    def occam(self, values: Floats, resolution: Floats, misfits: Floats) -> Floats:
        """A subfault's columns of A are in proportion to its slip, whence this gradient.

        It offsets the gain from fitting noise, so it counts only for the noise that is there.
        """
        (misfit,), parts = misfits, self.parameters.split(resolution)
        names = self.parameters.in_proportion_to_slip
        resolved = np.sum([parts[name] for name in names] or [0 * parts["slip_m"]], axis=0)
        by_log_slip = min(self.share_of_noise(misfit) / min(self.prior_weight, 1), 1) * resolved
        slopes = self.parameters.log_slip_slopes(values)
        return np.asarray(np.pad(by_log_slip, (0, len(values) - len(by_log_slip))) * slopes)

    def _responses(self, waveform: Waveform) -> Complexes:
        return self.responses.spectra[waveform][..., : self._frequencies]

    def _delays(self, state: dict[str, Floats]) -> Complexes:
        return np.exp(-1j * np.outer(state["shift"][self._station_index], self._omega))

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
