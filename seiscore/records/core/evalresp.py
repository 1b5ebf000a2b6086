"""Gives ObsPy's evalresp only what it takes in silence.

That library writes its complaints from C to the standard error stream, without the channel's name.
So each of their causes is found here first, and becomes a reason, a flag, or the very repair that
evalresp or ObsPy would have made.
"""

import copy
import itertools
import threading
from types import SimpleNamespace
from typing import Any

import numpy as np
import scipy

from seiscore._checks import Complexes, Floats
from seiscore._units import SI_UNITS, Unit, parse_unit
from seiscore.records.core.screening import Unusable

_LOCK = threading.Lock()  # evalresp keeps its state in global variables
_FIR_TOLERANCE = 0.02  # evalresp rescales the coefficients of a filter whose sum is further from 1
_SIGNALS = {"V": "V", "VOLT": "V", "VOLTS": "V", "V/M": "V", "COUNT": "COUNTS", "COUNTS": "COUNTS"}
_DECIMATION = ("input_sample_rate", "factor", "offset", "delay", "correction")


def evaluate(response: Any, frequency: Floats) -> Complexes:
    """Of what :func:`quiet_copy` returns, in counts for each unit of the sensor's own quantity."""
    if any(_kind(stage) == "list" for stage in response.response_stages):
        response = copy.copy(response)
        response.response_stages = [_extended(s, frequency) for s in response.response_stages]
    try:
        with _LOCK:
            return response.get_evalresp_response_for_frequencies(
                frequency, output="DEF", hide_sensitivity_mismatch_warning=True
            )
    except Exception as error:  # evalresp raises all kinds
        raise _unusable(str(error)) from None


def quiet_copy(response: Any, unit: Unit, flags: list[str]) -> Any:
    """A copy of an ObsPy Response that has stages. Raises Unusable where evalresp would fail."""
    response, overall = copy.copy(response), response.instrument_sensitivity
    stages = sorted(map(copy.copy, response.response_stages), key=lambda s: s.stage_sequence_number)
    _require_chain_of_units(stages)
    _require_gains(stages, overall)
    for stage in stages:
        # ObsPy then converts nothing, and meets no unit that it does not know.
        stage.input_units = stage.output_units = SI_UNITS[unit.order].upper()
        _settle_decimation(stage, stages)
        if _kind(stage) == "fir":
            _normalize(stage, flags)
        elif _kind(stage) == "polynomial" and len(stage.coefficients) == 2:
            stage.coefficients = [0.0, stage.coefficients[1]]  # an offset is in no band
    response.response_stages = stages
    return response


def listed_range(response: Any) -> tuple[float, float]:
    """The frequencies in Hz beyond which a response that is given as a table is extrapolated."""
    for stage in response.response_stages:
        if _kind(stage) == "list":
            listed = [float(element.frequency) for element in stage.response_list_elements]
            return min(listed), max(listed)
    return 0.0, np.inf


def _unusable(cause: str) -> Unusable:
    return Unusable(f"its response cannot be evaluated: {cause}")


def _kind(stage: Any) -> str:
    if hasattr(stage, "poles"):
        return "digital poles" if "DIGITAL" in stage.pz_transfer_function_type else "analog"
    if hasattr(stage, "numerator"):
        return "iir" if len(stage.denominator) else "fir"
    if hasattr(stage, "symmetry"):
        return "fir"
    if hasattr(stage, "response_list_elements"):
        return "list"
    return "polynomial" if hasattr(stage, "approximation_type") else "gain"


def _require_chain_of_units(stages: list[Any]) -> None:
    """Each filter takes what the one before it gives; otherwise a stage is missing."""

    def quantity(name: str | None) -> str | int | None:
        motion = parse_unit(name or "")
        return motion.order if motion else _SIGNALS.get((name or "").upper())

    filters = [stage for stage in stages if _kind(stage) not in ("gain", "polynomial")]
    for before, after in itertools.pairwise(filters):
        given = before.output_units
        if before is stages[0] and not given:
            given = stages[1].input_units
        if quantity(given) != quantity(after.input_units):
            raise _unusable(
                f"stage {before.stage_sequence_number} gives {given}, and stage "
                f"{after.stage_sequence_number} takes {after.input_units}"
            )


def _require_gains(stages: list[Any], overall: Any) -> None:
    if overall and not overall.value:
        raise _unusable("its sensitivity is zero")
    for stage in stages:
        name = f"stage {stage.stage_sequence_number}"
        if stage.stage_gain is None or stage.stage_gain_frequency is None:
            # A filter that states no gain at all has a gain of 1, or alone, the sensitivity.
            is_partial = _has_decimation(stage) or stage.stage_gain is not None
            if _kind(stage) != "polynomial" and (is_partial or (len(stages) == 1 and not overall)):
                raise _unusable(f"{name} has no gain")
        elif stage.stage_gain == 0:
            raise _unusable(f"{name} has a gain of zero")
        at_0_hz = stage.stage_gain_frequency == 0 or (overall and not overall.frequency)
        if at_0_hz and _kind(stage) == "analog" and _is_rescaled_at_a_root(stage, overall):
            raise _unusable(f"a gain is stated at 0 Hz, where {name} has a zero or a pole")


def _is_rescaled_at_a_root(stage: Any, overall: Any) -> bool:
    """evalresp rescales a stage unless its frequencies are both that of the sensitivity."""
    stated = (overall.frequency or 0) if overall else None
    agree = stage.stage_gain_frequency == stage.normalization_frequency == stated
    return not agree and 0 in (*stage.zeros, *stage.poles)


def _has_decimation(stage: Any) -> bool:
    return all(getattr(stage, f"decimation_{name}") is not None for name in _DECIMATION)


def _settle_decimation(stage: Any, stages: list[Any]) -> None:
    kind, name = _kind(stage), f"stage {stage.stage_sequence_number}"
    if _has_decimation(stage):
        if kind == "gain":
            raise _unusable(f"{name} decimates, and has no filter")
    elif kind in ("fir", "iir") or (kind == "digital poles" and not stage.stage_gain):
        raise _unusable(f"{name} is a digital filter, and has no sampling rate")
    elif kind in ("analog", "digital poles") and stage.stage_gain:
        # ObsPy would fill these in slowly, on a deep copy, and warn of rates that do not agree.
        rate = 1.0 if kind == "analog" else _input_rate(stage, stages)
        for field, value in zip(_DECIMATION, (rate, 1, 0, 0.0, 0.0), strict=True):
            setattr(stage, f"decimation_{field}", value)


def _input_rate(stage: Any, stages: list[Any]) -> float:
    """That which the digital stage before it gives, or else that which the next one takes."""
    digital = [s for s in stages if s.decimation_input_sample_rate and _kind(s) != "analog"]
    before = [s for s in digital if s.stage_sequence_number < stage.stage_sequence_number]
    if before and not stage.decimation_input_sample_rate:
        return before[-1].decimation_input_sample_rate / (before[-1].decimation_factor or 1)
    return digital[len(before)].decimation_input_sample_rate if digital else 1.0


def _normalize(stage: Any, flags: list[str]) -> None:
    """Scale a filter that is listed in full to a gain of 1 at 0 Hz."""
    if getattr(stage, "symmetry", "NONE") != "NONE":
        return
    field = "numerator" if hasattr(stage, "numerator") else "coefficients"
    coefficients = np.array(getattr(stage, field), float)
    total = np.cumsum(coefficients)[-1] if coefficients.size else 1.0
    if 1 - _FIR_TOLERANCE <= total <= 1 + _FIR_TOLERANCE:
        return
    problem = f"the coefficients of stage {stage.stage_sequence_number} add up to {total:.3g}"
    if total == 0 or not np.isfinite(total):
        raise _unusable(problem)
    if not 0.8 < total < 1.25:
        flags.append(f"in its response {problem}, and are scaled to 1")
    setattr(stage, field, list(coefficients / total))


def _extended(stage: Any, frequency: Floats) -> Any:
    """A table that covers the frequencies. Points on its own spline do not change that spline."""
    if _kind(stage) != "list" or len(stage.response_list_elements) < 4:
        return stage
    elements = stage.response_list_elements
    listed, *columns = np.array([(e.frequency, e.amplitude, e.phase) for e in elements], float).T
    amplitude, phase = (
        scipy.interpolate.InterpolatedUnivariateSpline(listed, column) for column in columns
    )

    def element(at: float) -> Any:  # ObsPy's own class refuses a phase past 360 degrees
        return SimpleNamespace(frequency=at, amplitude=float(amplitude(at)), phase=float(phase(at)))

    below = [element(frequency.min())] if frequency.min() < listed[0] else []
    above = [element(frequency.max())] if frequency.max() > listed[-1] else []
    stage = copy.copy(stage)
    stage.response_list_elements = [*below, *elements, *above]
    return stage
