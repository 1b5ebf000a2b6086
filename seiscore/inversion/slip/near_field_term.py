"""The term of near-source records: the spectra that a rupture predicts, and their derivatives.

V(ω) = exp(−iω shift) Σ slip exp(−iωt) S(iω rise) [u cos Δrake + u′ sin Δrake], over the subfaults.
Here t is the rupture time, S the transform of the slip rate, and u and u′ are the responses to slip
along the starting rake and at right angles to it.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.linalg import blas

from seiscore._checks import Complexes, Floats
from seiscore.earth.places import Station
from seiscore.inversion.slip.parameters import RuptureParameters
from seiscore.inversion.slip.responses import Responses
from seiscore.inversion.slip.spectral_data import SpectralData, spectrum
from seiscore.sources.slip_rates import SHAPES
from seiscore.sources.time_functions import band_spectrum

_ROWS_AT_ONCE = 1000


class NearFieldTerm:
    """`band_share` is the top of the band that is fitted, as a fraction of the whole band's."""

    def __init__(
        self,
        data: SpectralData,
        responses: Responses,
        parameters: RuptureParameters,
        min_relative_error: float,
        band_share: float = 1.0,
    ) -> None:
        self.waveforms, self.responses, self.parameters = data.term.waveforms, responses, parameters
        self.weights = [data.spectral_weights(each, band_share) for each in self.waveforms]
        pairs = zip(self.waveforms, self.weights, strict=True)
        spectra = [spectrum(waveform, waveform.data) * weights for waveform, weights in pairs]
        self.data = np.concatenate(spectra)
        self.energies = np.array([part @ part for part in spectra])
        self.energy = float(self.data @ self.data)
        self.independent_samples = band_share * sum(w.independent_samples for w in self.waveforms)
        self._ends = np.cumsum([len(part) for part in spectra])
        self._station_index = [parameters.stations.index(each.station) for each in self.waveforms]
        self._least_misfit = min_relative_error**2 * self.energy

    def displacements(self, values: Floats) -> Iterator[Complexes]:
        """For each waveform, the spectrum at the bank's frequencies."""
        state = self.parameters.state(values)
        source = self._sources(state)["slip_m"]
        for waveform, delay in zip(self.waveforms, self._delays(state), strict=True):
            yield delay * np.einsum("bkf,bkf->f", self.responses.spectra[waveform], source)

    def predicted(self, values: Floats, delays: Complexes | float = 1.0) -> Floats:
        """What is set beside `data`. Further `delays`, as rows of exp(−iωt), give a row each."""
        parts = zip(self.waveforms, self.weights, self.displacements(values), strict=True)
        return np.hstack(
            [
                (delays * displacement).view(float) @ self.responses.operator(waveform) * weights
                for waveform, weights, displacement in parts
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

    def jacobian(self, values: Floats) -> Iterator[Floats]:
        """For each waveform, of shape (parameters, its data)."""
        state, omega = self.parameters.state(values), self.responses.omega
        sources, solved = self._sources(state, derivatives=True), self.parameters.solved
        for index, delay in enumerate(self._delays(state)):
            waveform, weights = self.waveforms[index], self.weights[index]
            responses = self.responses.spectra[waveform]
            operator = self.responses.operator(waveform) * weights
            delayed = _preceded_by(delay, operator)
            by_time = _preceded_by(-1j * omega * delay, operator)
            motions = {name: _over_rakes(responses, x).view(float) for name, x in sources.items()}
            rows = {name: motions[name] @ delayed for name in solved if name in motions}
            if "rupture_time" in solved:
                rows["rupture_time"] = motions["slip_m"] @ by_time
            if "shift" in solved:
                rows["shift"] = np.zeros((len(self.parameters.stations), len(weights)))
                rows["shift"][self._station_index[index]] = motions["slip_m"].sum(axis=0) @ by_time
            yield np.concatenate([rows[name] for name in solved])

    def normal_equations(self, values: Floats, residual: Floats) -> tuple[Floats, Floats]:
        """A few waveforms at a time, so that the whole Jacobian is never held."""
        normal, projection = np.zeros((len(values),) * 2, order="F"), np.zeros(len(values))
        batch, first = [], 0
        for rows, end in zip(self.jacobian(values), self._ends, strict=True):
            batch.append(rows)
            if end - first >= _ROWS_AT_ONCE or end == self._ends[-1]:
                transposed = np.concatenate(batch, axis=1)
                projection += transposed @ residual[first:end]
                normal = blas.dsyrk(1.0, transposed.T, 1.0, normal, trans=1, overwrite_c=True)
                batch, first = [], end
        return normal, projection

    def variance(self, misfit: float) -> float:
        """What is not fitted is taken as noise, so the data count for more as the fit improves."""
        return (misfit + self._least_misfit) / self.independent_samples

    def occam(self, resolution: Floats, misfits: Floats) -> Floats:
        """Every column of A for a subfault is in proportion to its slip, whence this gradient.

        It offsets the gain from fitting noise, so it counts only for the noise that is there.
        """
        (misfit,), parts = misfits, self.parameters.split(resolution)
        resolved = np.sum([part for name, part in parts.items() if name != "shift"], axis=0)
        by_log_slip = misfit / (misfit + self._least_misfit) * resolved
        return np.pad(by_log_slip, (0, len(resolution) - len(by_log_slip)))

    def _delays(self, state: dict[str, Floats]) -> Complexes:
        return np.exp(-1j * np.outer(state["shift"][self._station_index], self.responses.omega))

    def _sources(self, state: dict[str, Floats], derivatives: bool = False) -> dict[str, Complexes]:
        """What multiplies the responses, for the motion ("slip_m") and for its derivatives."""
        start, solved, omega = self.parameters.start, self.parameters.solved, self.responses.omega
        step = state["slip_m"][:, None] * np.exp(-1j * np.outer(state["rupture_time"], omega))
        scaled_omega = np.outer(state["rise_time"], omega)
        if isinstance(start.slip_rate, str):
            history = step * SHAPES[start.slip_rate].unit.spectrum(scaled_omega)
        else:
            history = step * np.array([band_spectrum(rate, omega) for rate in start.slip_rate])
        turn = np.radians(state["rake"] - start.rake)[:, None]
        along = np.array([np.cos(turn), np.sin(turn)] if "rake" in solved else [np.cos(turn)])
        sources: dict[str, Any] = {"slip_m": along * history}
        if derivatives and "rise_time" in solved:
            x: Any = 1j * scaled_omega
            sources["rise_time"] = along * step * x * SHAPES[str(start.slip_rate)].slope(x)
        if derivatives and "rake" in solved:
            sources["rake"] = np.radians([-np.sin(turn), np.cos(turn)]) * history
        return sources


def _over_rakes(responses: Complexes, source: Complexes) -> Complexes:
    total = responses[0] * source[0]
    if len(source) > 1:
        total += responses[1] * source[1]
    return np.asarray(total)


def _preceded_by(factor: Complexes, operator: Floats) -> Floats:
    """The operator on real and imaginary parts that first multiplies them by `factor`."""
    turned = factor.conj()[:, None] * (operator[::2] + 1j * operator[1::2])
    return np.stack([turned.real, turned.imag], axis=1).reshape(operator.shape)
