"""A gap that was filled, against the silence of a record without noise."""

import numpy as np
import pytest

from seiscore.records.core.screening import Unusable, filled_in, require_unclipped


@pytest.mark.parametrize("sigma", [1.5, 2, 3, 4, 5, 8])
def test_silence_around_synthetic_pulses_is_no_gap(sigma):
    pulses = [(1, 100), (-0.6, 112), (0.8, 300), (-2, 312)]
    for offset in np.arange(20) / 20:
        times = np.arange(500) - offset
        samples = sum(size * np.exp(-0.5 * ((times - at) / sigma) ** 2) for size, at in pulses)
        assert not filled_in(samples).any()


@pytest.mark.parametrize("fill", ["zero", "latest", "line"])
def test_a_fill_in_noise_is_found(fill):
    for samples in np.random.default_rng(0).normal(size=(200, 200)):
        line = np.linspace(samples[79], samples[120], 42)[1:-1]
        samples[80:120] = {"zero": 0, "latest": samples[79], "line": line}[fill]
        if samples[80] in (samples.min(), samples.max()):  # held at a peak, as by clipping
            with pytest.raises(Unusable, match="clipped"):
                require_unclipped(samples)
        else:
            assert filled_in(samples)[80:120].all()
