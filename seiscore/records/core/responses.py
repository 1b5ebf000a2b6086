"""The response of an instrument: checked, evaluated by ObsPy, and inverted."""

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np

from seiscore._checks import Complexes, Floats
from seiscore._units import Unit, parse_unit
from seiscore.records.core import evalresp
from seiscore.records.core.filters import Gain, derivative
from seiscore.records.core.screening import Unusable

_FLOOR = 1e-3  # of the peak of the response, above that peak
_LOWEST, _LOG_STEP = 1e-5, 0.1  # of the table: in Hz, and in the logarithm of frequency
_EXACT = 1e-5  # the relative error up to which the table stands in for the stages
# From six values in a row to the polynomial through them, about the third.
_TO_POLYNOMIAL = np.linalg.inv(np.vander(np.arange(-2, 4)))
_ERROR_PER_DIFFERENCE = 0.005  # of that polynomial, over the sixth difference of the values


@dataclass(frozen=True)
class Response:
    """What turns ground motion into the samples of a channel."""

    unit: Unit  # of the motion that the sensor responds to
    sensitivity: float | None = None  # in counts for each of that unit, if the response is flat
    stages: "Stages | None" = None

    @property
    def gives_counts(self) -> bool:
        return self.stages is not None or self.sensitivity is not None

    def covers(self, low: float, high: float) -> bool:
        """Whether it is known between these frequencies in Hz, and not extrapolated."""
        first, last = self.stages.listed_range if self.stages else (0, np.inf)
        return first <= low and high <= last

    def inverse(self, order: int) -> Gain:
        """The gain from the samples to that derivative of displacement, in SI units."""

        def gain(frequency: Floats) -> Complexes:
            to_si = derivative(order - self.unit.order)(frequency) * self.unit.scale
            if self.stages is None:
                return to_si / (self.sensitivity or 1)
            counts = self.stages.interpolate(frequency)
            if not np.all(np.isfinite(counts) & (counts != 0)):
                raise Unusable("its response is zero or not finite in the band")
            # A digitiser's filter shuts above its band; what it has shut out must not be raised.
            size, peak = np.abs(counts), np.abs(counts).argmax()
            floor = np.where(np.arange(len(size)) > peak, _FLOOR * size[peak], 0)
            return to_si / (counts * np.maximum(floor / size, 1))

        return gain


class Stages:
    """The stages of an ObsPy Response, which are evaluated once on a table of frequencies."""

    def __init__(self, response: Any, unit: Unit, nyquist: float, flags: list[str]) -> None:
        self._response = evalresp.quiet_copy(response, unit, flags)
        self.listed_range = evalresp.listed_range(response)
        overall = response.instrument_sensitivity
        steps = np.arange(max(np.log(nyquist / _LOWEST) / _LOG_STEP, 3) + 4)
        stated = float((overall and overall.frequency) or 1)
        values = self.evaluate(np.append(_LOWEST * np.exp(_LOG_STEP * steps), stated))
        self.at_stated_frequency = values[-1]
        with np.errstate(all="ignore"):
            logarithms = np.log(np.abs(values[:-1])) + 1j * np.unwrap(np.angle(values[:-1]))
            runs = np.lib.stride_tricks.sliding_window_view(logarithms, 6)
            self._polynomials = runs @ _TO_POLYNOMIAL.T
            is_smooth = _ERROR_PER_DIFFERENCE * np.abs(np.diff(logarithms, 6)) < _EXACT
        self._is_smooth = np.append(is_smooth, False) & np.append(False, is_smooth)

    def evaluate(self, frequency: Floats) -> Complexes:
        """Counts for each unit of the sensor's own quantity."""
        return evalresp.evaluate(self._response, frequency)

    def interpolate(self, frequency: Floats) -> Complexes:
        """The same from the table, wherever that reaches and is smooth."""
        place = np.log(np.maximum(frequency, _LOWEST) / _LOWEST) / _LOG_STEP - 2
        run = np.clip(place.astype(int), 0, len(self._is_smooth) - 1)
        is_served = self._is_smooth[run]
        values = np.empty(frequency.shape, complex)
        coefficients = self._polynomials[run[is_served]].T
        values[is_served] = np.exp(np.polyval(coefficients, (place - run)[is_served]))
        if not is_served.all():
            values[~is_served] = self.evaluate(frequency[~is_served])
        return values


def checked_response(response: Any, sampling_rate: float, flags: list[str]) -> Response | None:
    """From an ObsPy Response. None if that has neither stages nor a sensitivity."""
    overall = response.instrument_sensitivity
    has_sensitivity = bool(overall and overall.value)
    if not response.response_stages:
        if not has_sensitivity:
            return None
        unit = _input_unit(overall.input_units)
        flags.append("its response has only a sensitivity, and is taken as flat")
        return Response(unit, overall.value)

    unit = _input_unit(response.response_stages[0].input_units or (overall and overall.input_units))
    stages = Stages(response, unit, sampling_rate / 2, flags)
    if has_sensitivity:
        # Either may be misleading: a stated frequency can lie where a digitiser's filter is shut.
        product = np.prod([stage.stage_gain or 1 for stage in response.response_stages])
        ratios = np.abs([product, stages.at_stated_frequency]) / abs(overall.value)
        ratio = min(ratios, key=lambda each: abs(np.log(each + 1e-300)))
        mismatch = f"the stages of its response give {ratio:.3g} times its stated sensitivity"
        if not 0.1 < ratio < 10:
            raise Unusable(mismatch)
        if not 0.8 < ratio < 1.25:
            flags.append(mismatch)
    return Response(unit, stages=stages)


def with_filters_in_order(response: Any, flags: list[str]) -> Any:
    """A copy of an ObsPy Response, in which the half of each symmetric filter ends with the middle.

    That is the standard, but some files start with the middle. Read as it stands, such a list makes
    two filters a whole length apart, with a wrong gain and with zeros among the seismic waves.
    """
    response = copy.copy(response)
    response.response_stages = [copy.copy(stage) for stage in response.response_stages]
    backward = [stage for stage in response.response_stages if _starts_with_the_middle(stage)]
    for stage in backward:
        stage.coefficients = stage.coefficients[::-1]
    if backward:
        flags.append("its response lists a filter back to front, which is corrected")
    return response


def _starts_with_the_middle(stage: Any) -> bool:
    """A low-pass filter is largest in the middle, and dies away toward its ends."""
    if getattr(stage, "symmetry", "NONE") == "NONE":
        return False
    sizes = np.abs(np.array(stage.coefficients, float))
    return bool(len(sizes) > 4 and sizes.argmax() == 0 and sizes[-1] < 0.1 * sizes[0])


def _input_unit(name: str | None) -> Unit:
    if (unit := parse_unit(name or "")) is None:
        raise Unusable(f"its response is to {name!r}, which is not ground motion")
    return unit
