"""What each subfault gives at each record, for all iterations and scans."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from seiscore import _machine
from seiscore._checks import Complexes, Floats
from seiscore._units import QUANTITIES
from seiscore.earth.model import LayeredModel
from seiscore.greens.timebase import Timebase
from seiscore.inversion.core.terms import Waveform
from seiscore.inversion.slip.spectral_data import spectrum

ROUGH = 0.6  # the share of the band for which other earths are sampled


class Responses:
    """`spectra[waveform]` has the shape (rakes, subfaults, ω), for a step of 1 m in slip.

    The spectra of a waveform count time from its entry in `zeros`, or else from the origin.
    """

    def __init__(
        self,
        waveforms: Sequence[Waveform],
        timebase: Timebase,
        rakes: Floats,
        zeros: Mapping[Waveform, float] | None = None,
    ) -> None:
        self.waveforms, self.timebase, self.rakes = waveforms, timebase, rakes
        self.omega, self.zeros = timebase.omega, zeros or dict.fromkeys(waveforms, 0.0)
        shape = (len(waveforms), *rakes.shape, len(self.omega))
        _machine.require_memory(
            8 * np.prod(shape, dtype=float), "the subfaults' responses", "use fewer subfaults"
        )
        self.spectra: dict[Waveform, Any] = dict(
            zip(waveforms, np.zeros(shape, np.complex64), strict=True)
        )
        self._operators: dict[Any, Floats] = {}

    def in_earth(self, model: LayeredModel) -> "Responses":
        """Rough ones in another."""
        raise NotImplementedError

    def synthetic(self, waveform: Waveform, displacement: Complexes) -> Floats:
        """Spectra of displacement as the waveform's own quantity, filter and window."""
        motion = displacement * (1j * self.omega) ** QUANTITIES.index(waveform.group.quantity)
        return waveform.synthetic(self.timebase, motion, self.zeros[waveform])

    def operator(self, waveform: Waveform) -> Floats:
        """The matrix from the real and imaginary parts of spectra to those that are fitted.

        A window, an envelope and a zero-phase filter have no form at complex frequencies, so each
        part is taken through the same steps as the data.
        """
        start, _, npts = waveform.times
        key: Any = waveform.group, round(start - self.zeros[waveform], 9), npts
        if waveform.taper is not None:
            key = waveform
        if key not in self._operators:
            units = np.eye(2 * len(self.omega)).view(complex)
            self._operators[key] = spectrum(waveform, self.synthetic(waveform, units))
        return self._operators[key]
