"""Step 1 for body waves: the records that hold P or SH, and their weights."""

from collections.abc import Mapping

import numpy as np

from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore._errors import InputError
from seiscore._reports import refusal
from seiscore.earth.mantle import WAVES, OutOfRangeError, arrival_time
from seiscore.inversion.core.terms import Waveform, WaveformTerm
from seiscore.inversion.core.weights import named_weights

_PHASES = {component: phase for phase, component in WAVES.items()}
_LATE = 5.0  # s after the arrival, by which a window must have begun
_LOUD = 300  # times the median energy


def phase_of(waveform: Waveform) -> str:
    return _PHASES[waveform.record.component]


def select(
    term: WaveformTerm, weights: Mapping[str, float] | None, sh_weight: float
) -> WaveformTerm:
    """The records within range whose window holds their wave, with the user's weights."""
    term = term.without({each: reason for each in term if (reason := _why_not(each))})
    if not len(term):
        raise refusal("no record can be used", term.left_out)
    factors = [
        weight * sh_weight if phase_of(waveform) == "SH" else weight
        for waveform, weight in zip(term, named_weights(weights, term), strict=True)
    ]
    if not any(factors):
        raise InputError("every record has a weight of 0")
    return term.weighted(factors)


def by_wave(term: WaveformTerm) -> list[list[int]]:
    """The indices of the waveforms of each group and phase."""
    indices: dict[tuple[object, str], list[int]] = {}
    for index, waveform in enumerate(term):
        indices.setdefault((waveform.group, phase_of(waveform)), []).append(index)
    return list(indices.values())


def balanced(term: WaveformTerm, spreading: Floats) -> WaveformTerm:
    """With the spreading taken away, and each wave scaled by the mean energy of its records."""
    scales = spreading**-2.0
    energies = scales * [waveform.energy for waveform in term]
    for indices in map(np.array, by_wave(term)):
        is_loud = energies[indices] > _LOUD * np.median(energies[indices])
        for index in indices[is_loud]:
            name = term.waveforms[index].record.id
            concern("data", f"{name} is far stronger than the other records; check its gain")
        scales[indices] /= energies[indices[~is_loud]].mean()
    return term.weighted(scales / np.median(scales))


def _why_not(waveform: Waveform) -> str:
    """The reason for leaving it out, or nothing."""
    if waveform.record.component not in _PHASES:
        return "only Z is fitted for P, and T for SH"
    phase = phase_of(waveform)
    try:
        arrival = arrival_time(phase, waveform.group.origin, waveform.station)
    except OutOfRangeError as error:
        return str(error)
    if not waveform.times.start - _LATE < arrival < waveform.times.end:
        return f"its window does not hold {phase}; prepare it with phase="
    return ""
