"""The response of an instrument: checked, evaluated by ObsPy, and inverted."""

import copy
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy

from seiscore._checks import Complexes, Floats
from seiscore._units import Unit, parse_unit
from seiscore.records.core import evalresp
from seiscore.records.core.filters import Gain, derivative
from seiscore.records.core.screening import Unusable

_FLOOR = 1e-3  # of the peak of the response, above that peak
_LOWEST = 1e-5  # of the table, in Hz
_LOG_STEP, _LINEAR_STEP = 0.06, 0.005  # of the table: of a frequency, and of the Nyquist frequency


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

    def inverse(self, order: int, *, interpolate: bool = False) -> Gain:
        """The gain from the samples to that derivative of displacement, in SI units."""

        def gain(frequency: Floats) -> Complexes:
            to_si = derivative(order - self.unit.order)(frequency) * self.unit.scale
            if self.stages is None:
                return to_si / (self.sensitivity or 1)
            counts = (self.stages.interpolate if interpolate else self.stages.evaluate)(frequency)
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
        self._table = _table_of_frequencies(nyquist)
        values = self.evaluate(np.append(self._table, float((overall and overall.frequency) or 1)))
        self.at_stated_frequency = values[-1]
        self._spline = None
        if np.all(np.isfinite(values[:-1])):
            self._spline = scipy.interpolate.CubicSpline(np.log(self._table), values[:-1])

    def evaluate(self, frequency: Floats) -> Complexes:
        """Counts for each unit of the sensor's own quantity."""
        return evalresp.evaluate(self._response, frequency)

    def interpolate(self, frequency: Floats) -> Complexes:
        """The same from the table, as far as that reaches."""
        in_table = np.all((frequency >= self._table[0]) & (frequency <= self._table[-1]))
        if self._spline is None or not in_table:
            return self.evaluate(frequency)
        return self._spline(np.log(frequency))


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


def _table_of_frequencies(nyquist: float) -> Floats:
    """Even in the logarithm for the sensor's corner, and then even for the digitiser's filters."""
    nyquist = max(nyquist, 100 * _LOWEST)
    turn = nyquist * _LINEAR_STEP / _LOG_STEP
    logarithmic = np.exp(np.arange(np.log(_LOWEST), np.log(turn) - _LOG_STEP / 2, _LOG_STEP))
    return np.append(logarithmic, np.linspace(turn, nyquist, round(1 / _LINEAR_STEP)))
