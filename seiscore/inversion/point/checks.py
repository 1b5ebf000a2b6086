"""The concerns that all point sources share."""

from collections.abc import Sequence

import numpy as np

from seiscore._concerns import Code, concern
from seiscore._errors import InputError
from seiscore.earth.geodesy import azimuthal_gap
from seiscore.inversion.core.appraisal import check_fit, fit_by_chance, independent_samples
from seiscore.inversion.core.bootstrap import FEWEST_STATIONS, effective_count
from seiscore.inversion.core.terms import Waveform
from seiscore.inversion.point.uncertainty import Uncertainty
from seiscore.inversion.point.windows import Window, waveforms_in
from seiscore.sources.tensor import MomentTensor

WIDEST_GAP = 270
_WORST_CONDITION, _WIDEST_ANGLE = 10, 35
LEAST_FIT = 0.2
_PER_SHIFT = 1.5  # parameters: a shift chooses a phase, and among several peaks


def fits_nothing() -> InputError:
    return InputError("no tensor of this kind fits the records at all; is its sign reversed?")


def gap_of(waveforms: Sequence[Waveform]) -> float:
    return azimuthal_gap([waveform.record.azimuth for waveform in waveforms])


def check_windows_fit(
    windows: Sequence[Window], variance_reduction: float, parameters: int, least: float = LEAST_FIT
) -> None:
    """The `parameters` are those of the sources. The windows' shifts are added to them."""
    waveforms = waveforms_in(windows)
    data = independent_samples(waveforms, [each.weight * each.energy for each in waveforms])
    shifts = 0.0
    if movable := [window.energy for window in windows if window.max_shift and window.energy]:
        shifts = effective_count(np.array(movable))
    by_chance = fit_by_chance(data, parameters + _PER_SHIFT * shifts)
    advice = "the solution is unreliable. Check the band, the origin, the depths and the polarities"
    check_fit(variance_reduction, least, by_chance, advice)


def check_mechanism(
    tensor: MomentTensor,
    waveforms: Sequence[Waveform],
    condition: float,
    uncertainty: Uncertainty | None,
) -> None:
    """One sentence gives all the reasons for which it may be poorly constrained."""
    gap = gap_of(waveforms)
    reasons: dict[str, Code] = {}
    if condition > _WORST_CONDITION:
        reasons[f"the condition number is {condition:.0f}"] = "unresolved"
    if gap > WIDEST_GAP:
        reasons[f"the azimuthal gap is {gap:.0f}°"] = "gap"
    if len({waveform.station for waveform in waveforms}) < FEWEST_STATIONS:
        reasons["there are too few stations for a bootstrap"] = "unresolved"
    if uncertainty and uncertainty.kagan_angle > _WIDEST_ANGLE and tensor.shares.isotropic < 0.9:
        reasons[f"it may be off by up to {uncertainty.kagan_angle:.0f}°"] = "unresolved"
    for code in reasons.values():
        concern(code, f"the mechanism may be poorly constrained: {', and '.join(reasons)}")
