"""A waveform's Green's functions at every place of a grid, and their products at every lag."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import scipy

from seiscore._checks import Complexes, Floats
from seiscore.greens.bank import Bank, timebase_of
from seiscore.inversion.core.terms import Waveform
from seiscore.records.core.filters import Times

PAIRS = np.triu_indices(6)
PRODUCTS = 27  # the upper triangle of GᵀG, and Gᵀd
_SAMPLES_PER_PERIOD = 16  # of the shortest; six of them give what lies between to 1e-5
_STENCIL = np.arange(-2, 4)
_LAGRANGE = np.linalg.inv(np.vander(_STENCIL.astype(float), increasing=True))


@dataclass(frozen=True, eq=False)
class Kernel:
    """The responses of one waveform to the six components of a tensor."""

    waveform: Waveform
    bank: Bank
    spectra: Complexes  # (places, 6, frequencies)

    def at(self, place: int, lag: float) -> Floats:
        """Of shape (6, samples), delayed by `lag` s."""
        return self.waveform.synthetic(timebase_of(self.bank), self.spectra[place], lag)

    def over(self, lags: Floats, places: Any = ...) -> "LaggedKernel":
        passband, times = self.waveform.passband, self.waveform.times
        step = 1 / max(_SAMPLES_PER_PERIOD * passband.high, 4 * passband.highest)
        start = times.start - lags[-1] - 3 * step
        fine = Times(start, step, int((times.end - lags[0] - start) / step) + 5)
        traces = self.waveform.filtered(timebase_of(self.bank), self.spectra[places], fine)
        return LaggedKernel(self.waveform, traces, (times.values - lags[:, None] - start) / step)


class LaggedKernel:
    """Finely sampled traces, and where each sample of the record falls among them at each lag."""

    def __init__(self, waveform: Waveform, traces: Floats, positions: Floats) -> None:
        self._waveform, self._traces, self._positions = waveform, traces, positions

    def at(self, place: int, lag: int) -> Floats:
        """Of shape (6, samples), at the lag of this index."""
        cells, weights = self._stencils
        columns = cells.reshape(weights.shape)[lag] - lag * self._traces.shape[-1]
        return self._waveform.tapered(np.sum(self._traces[place][:, columns] * weights[lag], -1))

    def correlate(self, rows: Floats) -> Floats:
        """Gᵀ × each row of samples, of shape (rows, places, lags, 6)."""
        (cells, weights), length = self._stencils, self._traces.shape[-1]
        lags, samples, _ = weights.shape
        columns = np.broadcast_to(np.arange(samples)[:, None], weights.shape).ravel()
        spreading = scipy.sparse.coo_array(
            (weights.ravel(), (cells, columns)), (lags * length, samples)
        )
        spread = spreading @ self._waveform.tapered(rows).T
        sums = np.tensordot(self._traces, spread.reshape(lags, length, -1), axes=(2, 1))
        return np.asarray(sums.transpose(3, 0, 2, 1))

    def products(self) -> Floats:
        """Of shape (places, lags, 27): the upper triangle of GᵀG, and Gᵀd."""
        pairs = self._traces[:, PAIRS[0]] * self._traces[:, PAIRS[1]]
        data = self._waveform.tapered(self._waveform.data)
        squared_taper = self._waveform.tapered(np.ones(len(data))) ** 2
        return np.concatenate(
            [self._sums(pairs, squared_taper), self._sums(self._traces, data)], -1
        )

    @cached_property
    def _stencils(self) -> tuple[Any, Floats]:
        """For each lag and sample, the cells of a (lags, fine samples) table, and their weights."""
        whole = np.floor(self._positions).astype(int)
        powers = np.vander((self._positions - whole).ravel(), len(_STENCIL), increasing=True)
        rows = self._traces.shape[-1] * np.arange(len(whole))[:, None]
        cells = (rows + whole)[..., None] + _STENCIL
        return cells.ravel(), (powers @ _LAGRANGE).reshape(*whole.shape, -1)

    def _sums(self, traces: Floats, factors: Floats) -> Floats:
        """Σ factor × trace over the record's samples, of shape (places, lags, traces)."""
        (cells, weights), shape = self._stencils, (len(self._positions), traces.shape[-1])
        spread = np.bincount(cells, (weights * factors[:, None]).ravel(), shape[0] * shape[1])
        sums = traces.reshape(-1, shape[1]) @ spread.reshape(shape).T
        return np.asarray(sums.reshape(*traces.shape[:2], -1).swapaxes(1, 2))


def pack(normal: Floats, projection: Floats) -> Floats:
    """The products, from GᵀG and Gᵀd."""
    return np.concatenate([normal[..., PAIRS[0], PAIRS[1]], projection], axis=-1)


def explained_by(tensors: Floats, products: Floats) -> Floats:
    """2 m·Gᵀd − m·GᵀG m: the energy of the data less that of their misfit."""
    pairs = tensors[..., PAIRS[0]] * tensors[..., PAIRS[1]] * np.where(np.equal(*PAIRS), 1, 2)
    return np.asarray(np.sum(np.concatenate([-pairs, 2 * tensors], axis=-1) * products, axis=-1))


def unpack(products: Floats) -> tuple[Floats, Floats]:
    """GᵀG and Gᵀd."""
    normal = np.empty((*products.shape[:-1], 6, 6))
    normal[..., PAIRS[0], PAIRS[1]] = normal[..., PAIRS[1], PAIRS[0]] = products[..., :-6]
    return normal, products[..., -6:]
