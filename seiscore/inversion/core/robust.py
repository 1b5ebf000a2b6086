"""Step 3, solve: weights that follow each channel's misfit, so that a few bad ones cannot rule.

Let r be a channel's weighted sum of squared residuals, and σ the median of those. Its weight is
multiplied by (4σ/(r + 3σ))², which leads to the least −Σ 8σ/(r + 3σ). That is iteratively
reweighted least squares with Geman and McClure's loss, taken over whole channels, since it is whole
channels that go wrong. Up to 4σ the weight is within a fifth of 2σ/(r + σ), the inverse of a
channel's own variance. Beyond that it falls faster, so that a plainly wrong channel pulls no more.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from seiscore._checks import Floats
from seiscore.inversion.core.terms import Waveform

ROUNDS = 8  # of solving and reweighting; the weights have settled by then
_LEAST_MISFIT = 1e-3  # of the median energy; exact data would otherwise be weighted by rounding
MOSTLY_LOST = 0.25  # a robust weight


class Reweighting:
    """Of these waveforms. Misfits are sums of squared residuals, without any weight.

    They may have a row for each of several solutions, which then share the least σ. Waveforms of
    different `kinds`, such as P and SH, each have their own σ, and `shares` say what each counts.
    """

    def __init__(
        self,
        waveforms: Sequence[Waveform],
        kinds: Sequence[str] | None = None,
        shares: Mapping[str, float] | None = None,
    ) -> None:
        self._waveforms = waveforms
        self._given = np.array([waveform.weight for waveform in waveforms])
        self._kinds = np.array(kinds or [""] * len(waveforms))
        self.shares = np.array([(shares or {}).get(kind, 1.0) for kind in self._kinds])
        # A search starts from the misfits of no source at all, which hold loud channels down.
        self.energies = np.array([waveform.energy for waveform in waveforms])
        weighted = self._given * self.energies
        self._usual_energies = self._medians(weighted) + 1e-12 * weighted.max()

    def weights(self, misfits: Floats, scaled_by: Floats | None = None) -> Floats:
        """What then multiplies each squared misfit. With one kind, the median keeps its weight.

        σ is taken from the misfits `scaled_by`, if those are given.
        """
        scales = self._scales(misfits if scaled_by is None else scaled_by)
        balance = self.shares * np.median(scales) / scales
        return np.asarray(self._given * balance * self._robust_weights(misfits, scales))

    def variance(self, misfits: Floats) -> float:
        """The rise in weighted misfit that raises the loss by 1, as a rise in χ² would."""
        return float(2 * np.median(self._scales(misfits)))

    def loss(self, misfits: Floats) -> Floats:
        """For each row."""
        return np.asarray(-8 / (3 + self._given * misfits / self._scales(misfits)) @ self.shares)

    def fit(self, misfits: Floats) -> float:
        """A variance reduction in which every channel counts alike, however loud it is."""
        both = np.array([misfits, self.energies])
        with_source, without = np.log(self._given * both + self._scales(both))
        return float(1 - np.exp(np.average(with_source - without, weights=self.shares)))

    def waveforms(self, misfits: Floats) -> list[Waveform]:
        """With the weights that the misfits of one solution give them."""
        robust_weights = self._robust_weights(misfits, self._scales(misfits))
        rows = zip(self._waveforms, self.weights(misfits), robust_weights, strict=True)
        return [replace(old, weight=float(w), robust_weight=float(u)) for old, w, u in rows]

    def _robust_weights(self, misfits: Floats, scales: Floats) -> Floats:
        return np.asarray((4 / (3 + self._given * misfits / scales)) ** 2)

    def _scales(self, misfits: Floats) -> Floats:
        """σ for each waveform. A kind with few records could be fitted at the cost of the others,
        so none is taken to fit better than they all do together."""
        relative = np.atleast_2d(self._given * misfits / self._usual_energies)
        least = max(np.median(relative, axis=1).min(), _LEAST_MISFIT)
        return np.asarray(self._usual_energies * np.maximum(self._medians(relative).min(0), least))

    def _medians(self, values: Floats) -> Floats:
        """In place of each value along the last axis, the median of its kind."""
        medians = np.empty(values.shape)
        for kind in set(self._kinds):
            is_kind = self._kinds == kind
            medians[..., is_kind] = np.median(values[..., is_kind], axis=-1, keepdims=True)
        return medians


def with_lost_weights(
    flagged: Mapping[str, str], waveforms: Sequence[Waveform], names: Sequence[str] | None = None
) -> dict[str, str]:
    """The flags, and one for each waveform that has lost most of its weight."""
    flags, names = dict(flagged), names or [waveform.record.id for waveform in waveforms]
    for name, waveform in zip(names, waveforms, strict=True):
        if waveform.robust_weight < MOSTLY_LOST:
            flag = f"its misfit leaves it {100 * waveform.robust_weight:.2g} % of its weight"
            flags[name] = f"{flags[name]}; {flag}" if name in flags else flag
    return flags
