"""What has been done to a trace already, as its `units`, `processing` and `calib` say."""

import re
from typing import Any

import numpy as np

from seiscore._units import QUANTITIES, SI_UNITS, Unit, contradicts, parse_unit
from seiscore.records.core.screening import Unusable

_CORRECTIONS = ("remove_response", "remove_sensitivity", "simulate")
_OUTPUTS = {"DISP": 0, "VEL": 1, "ACC": 2}
_DERIVATIVES = {"differentiate": 1, "integrate": -1}
_CALIB_GIVES = {"KNET": Unit(2, 1.0), "KINEMETRICS_EVT": Unit(2, 1.0)}  # by ObsPy's format
_STRONGEST = 100  # in SI units, from trough to peak; nothing larger is ground motion
_NUMBER = r"\d+\.?\d*(?:e[-+]?\d+)?"


def steps(stats: Any) -> list[tuple[str, str]]:
    """The name and the arguments of each of ObsPy's methods that has been run."""
    notes = (re.match(r"(?s)ObsPy \S+: (\w+)\((.*)", str(n)) for n in stats.get("processing", []))
    return [(note[1], note[2]) for note in notes if note]


def has_run(stats: Any, method: str) -> bool:
    return any(name == method for name, _ in steps(stats))


def is_corrected(stats: Any) -> bool:
    return any(name in note for note in stats.get("processing", []) for name in _CORRECTIONS)


def require_counts(stats: Any) -> None:
    """Of a trace whose response is still to be removed."""
    _require_amplitude(stats)
    if sum(_DERIVATIVES.get(name, 0) for name, _ in steps(stats)):
        raise Unusable("ObsPy has integrated or differentiated its counts; give them raw")


def require_header_unit(stats: Any, unit: Unit) -> None:
    if contradicts(stats, unit):
        raise Unusable(f"its header gives the units {stats.units}, which are not those of units=")


def unit_of_samples(
    traces: list[Any], unit: Unit, flags: list[str], sensor_order: int | None = None
) -> Unit:
    """The `unit` that the user gives, times calib. Raises Unusable if the traces contradict it.

    `sensor_order` is that of the derivative of displacement to which the sensor responds.
    """
    stats = traces[0].stats
    require_header_unit(stats, unit)
    _require_amplitude(stats)
    orders = _possible_orders(stats, sensor_order)
    if orders and unit.order not in orders:
        known = 0 <= orders[0] < len(QUANTITIES)
        what = f"{QUANTITIES[orders[0]]}, in {SI_UNITS[orders[0]]}" if known else "no ground motion"
        raise Unusable(f"its processing shows that it is {what}, and units= says otherwise")
    if is_corrected(stats):
        if unit.scale != 1 and has_run(stats, "remove_response"):
            flags.append("ObsPy left it in SI units, and those of units= are used")
        return unit
    return Unit(unit.order, unit.scale * _calibration(traces, unit, flags))


def calib_of(stats: Any) -> float:
    """ObsPy also puts SAC's scale there, which SAC does not apply, and which is often a divisor."""
    is_from_sac = np.isclose(stats.calib, stats.get("sac", {}).get("scale", np.nan), atol=0)
    return 1.0 if is_from_sac or is_corrected(stats) else float(stats.calib)


def filtered_band(stats: Any) -> tuple[float, float]:
    """The corners in Hz between which ObsPy's filters have left a trace as it was."""
    low, high = 0.0, np.inf
    for name, arguments in steps(stats):
        arguments = re.sub(r"np\.float\d+\(([^)]*)\)", r"\1", arguments)
        if name == "remove_response" and (found := re.search(r"pre_filt=(.*?)::", arguments)):
            if len(corners := re.findall(_NUMBER, found[1])) == 4:
                low, high = max(low, float(corners[1])), min(high, float(corners[2]))
        elif name == "filter" and (kind := re.search(r"type='(band|high|low)pass", arguments)):
            given = re.search(r"args=\((.*?)\)", arguments)
            corners = re.findall(_NUMBER, given[1] if given else "")[
                : 2 if kind[1] == "band" else 1
            ]
            corners += re.findall(f"'freq(?:min|max)?': ({_NUMBER})", arguments)
            if corners and kind[1] != "low":
                low = max(low, min(map(float, corners)))
            if corners and kind[1] != "high":
                high = min(high, max(map(float, corners)))
    return low, high


def _require_amplitude(stats: Any) -> None:
    if has_run(stats, "normalize") and not any(
        name == "normalize" and "norm=None" not in arguments for name, arguments in steps(stats)
    ):
        raise Unusable("ObsPy has normalised it, so that its amplitude is lost")


def _possible_orders(stats: Any, sensor_order: int | None) -> list[int]:
    """Of the derivative of displacement, the likeliest first. None where nothing tells."""
    order, derivatives = None, 0
    for name, arguments in steps(stats):
        derivatives += _DERIVATIVES.get(name, 0)
        if name == "remove_response":
            output = re.search(r"output='(\w+)'", arguments)
            order, derivatives = _OUTPUTS.get(output[1].upper() if output else "", sensor_order), 0
        elif name == "remove_sensitivity":
            order = sensor_order
        elif name == "simulate":
            order = None
    orders = [] if order is None else [order + derivatives]
    if stated := parse_unit(str(stats.get("units", ""))):  # perhaps set after those steps
        orders += [stated.order] if orders else [stated.order + derivatives, stated.order]
    return orders


def _calibration(traces: list[Any], unit: Unit, flags: list[str]) -> float:
    stats = traces[0].stats
    calib = calib_of(stats)
    if any(not np.isclose(calib_of(trace.stats), calib, atol=0) for trace in traces):
        raise Unusable("its traces differ in calib; multiply each by it, and set it to 1")
    if calib == 1:
        if stats.calib != 1:
            flags.append(f"SAC's scale of {stats.calib:.4g} is not applied, as in SAC")
        return 1.0
    if not (np.isfinite(calib) and calib):
        raise Unusable(f"its calib is {calib:g}; set stats.calib to 1 if it means nothing")
    samples = np.ma.masked_invalid(traces[0].data).compressed().astype(float)
    if np.any(samples % 1):  # whole numbers are surely counts
        if abs(calib) < 1e-3 and np.ptp(samples) * unit.scale < _STRONGEST:
            flags.append(f"it is too small for counts, so its calib of {calib:.4g} is not applied")
            return 1.0
        flags.append(f"its calib of {calib:.4g} is applied; if it has been, set stats.calib to 1")
    gives = _CALIB_GIVES.get(stats.get("_format"), unit)
    if gives.scale != unit.scale or (gives.order != unit.order and not steps(stats)):
        raise Unusable(f"its calib gives {SI_UNITS[gives.order]}, and units= says otherwise")
    return calib
