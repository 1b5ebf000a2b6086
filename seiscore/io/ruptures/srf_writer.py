"""Writing the Standard Rupture Format."""

from collections.abc import Iterator

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import InputError, TooLargeError, warn
from seiscore.earth.model import LayeredModel, layer_at
from seiscore.io.ruptures import planes, rates
from seiscore.io.ruptures.listing import DEFAULT_RIGIDITY
from seiscore.io.ruptures.rows import ORIGIN_TIME
from seiscore.io.ruptures.srf import CM2_PER_KM2, CM_PER_KM
from seiscore.sources.fault import mesh_of
from seiscore.sources.rupture import Rupture, rigidities
from seiscore.sources.segment import segment_point
from seiscore.sources.time_functions import Sampled

_MOST_SAMPLES = 30_000_000  # so that the file can be read again
_PER_RISE, _PER_LINE = 20, 6
_NO_HYPOCENTRE = (-999.9, -999.9)


def write(rupture: Rupture, dt: float | None) -> str:
    if rupture.rupture_time is None or rupture.rise_time is None:
        raise InputError(
            "SRF needs rupture times and rise times, and this rupture lacks some; give them with "
            "dataclasses.replace, or write it as 'fsp'"
        )
    fault, origin = rupture.fault, rupture.hypocenter
    dt = dt or _default_dt(rupture)
    samples = _samples(rupture, dt)
    strikes = [planes.true_strike(fault, segment) for segment in fault.segments]
    dated = origin is not None and origin.time.timestamp != 0

    if layered := isinstance(rupture.rigidity, LayeredModel):
        lines, media = ["2.0"], _media(rupture)
        if dated:
            lines.append(f"# {ORIGIN_TIME} : {origin.time}")
    else:
        lines, media = ["1.0"], [""] * len(fault)
        lost = ["rigidity"] if np.any(rupture.rigidity != DEFAULT_RIGIDITY) else []
        if lost := lost + ["origin time"] * dated:
            warn(
                f"SRF 1.0 has no place for the {' or the '.join(lost)}; give the rupture a "
                "LayeredModel as its rigidity to write 2.0"
            )
    lines += _planes(rupture, strikes)

    # Version 2.0 has a block of points for each plane, and 1.0 one for all.
    counts = mesh_of(fault).counts if layered else np.array([len(fault)])
    blocks = dict(zip(np.cumsum(counts) - counts, counts, strict=True))
    places = np.transpose([fault.longitude, fault.latitude, fault.depth_km])
    for k, (area, dip) in enumerate(zip(fault.area_km2 * CM2_PER_KM2, fault.dip, strict=True)):
        if k in blocks:
            lines.append(f"POINTS {blocks[k]}")
        (start, rate), slip = samples[k], 100 * rupture.slip_m[k]
        lines += [
            "{:.7f} {:.7f} {:.6f} ".format(*places[k])
            + f"{strikes[fault.segment_index[k]]:.4f} {dip:.4f} {area:.7e} "
            + f"{rupture.rupture_time[k] + start:.6f} {dt:.7e}{media[k]}",
            f"{rupture.rake[k]:.4f} {slip:.7e} {len(rate)} 0.0 0 0.0 0",
        ]
        words = [f" {value:13.6e}" for value in (slip * rate).tolist()]
        lines += ("".join(words[i : i + _PER_LINE]) for i in range(0, len(words), _PER_LINE))
    return "\n".join([*lines, ""])


def _planes(rupture: Rupture, strikes: list[float]) -> Iterator[str]:
    fault = rupture.fault
    index, along, down = -1, 0.0, 0.0
    if rupture.hypocenter is not None:
        index, along, down = planes.nearest(fault, rupture.hypocenter)
    yield f"PLANE {len(fault.segments)}"
    for k, s in enumerate(fault.segments):
        latitude, longitude, top = planes.place(fault, segment_point(s, s.length_km / 2, 0))
        shyp, dhyp = (along - s.length_km / 2, down) if k == index else _NO_HYPOCENTRE
        size = f"{s.cells[0]} {s.cells[1]} {s.length_km:.6f} {s.width_km:.6f}"
        yield f"{longitude:.7f} {latitude:.7f} {size}"
        yield f"{strikes[k]:.4f} {s.dip:.4f} {top:.6f} {shyp:.6f} {dhyp:.6f}"


def _media(rupture: Rupture) -> list[str]:
    """With the speed that gives a subfault across an interface its mean rigidity."""
    density = rupture.rigidity.density[layer_at(rupture.rigidity, rupture.fault.depth_km)]
    vs = CM_PER_KM * np.sqrt(rigidities(rupture) / (1e9 * density))
    return [f" {speed:.7e} {mass:.7e}" for speed, mass in zip(vs, density, strict=True)]


def _default_dt(rupture: Rupture) -> float:
    slipping = np.flatnonzero(rupture.slip_m).tolist()
    if not isinstance(rupture.slip_rate, str):
        intervals = {
            r.dt if isinstance(r := rupture.slip_rate[k], Sampled) else 0 for k in slipping
        }
        if len(intervals) == 1 and (dt := intervals.pop()):
            return dt
    rise = rupture.rise_time[slipping]
    if not rise.any():
        raise InputError("no subfault slips for a time above zero; give dt")
    # Near-steps among slow subfaults must not set the interval of them all.
    wanted = max(rise[rise > 0].min(), np.median(rise[rise > 0]) / 10) / _PER_RISE
    decade = 10 ** np.floor(np.log10(wanted) + 1e-9)
    return float(max(n * decade for n in (1, 2, 5) if n * decade <= wanted * (1 + 1e-6)))


def _samples(rupture: Rupture, dt: float) -> list[tuple[float, Floats]]:
    """For each subfault and a slip of 1: the first sample's delay, and the samples."""
    shape, samples, total = rupture.slip_rate, [], 0.0
    for k, rise in enumerate(rupture.rise_time):
        if not rupture.slip_m[k]:
            samples.append((0.0, np.zeros(0)))
            continue
        if isinstance(shape, str):
            times, shares = rates.shape_course(shape, rise)
        else:
            times, shares = rates.course(shape[k], rise)
        if (total := total + float(np.ptp(times)) / dt) > _MOST_SAMPLES:
            raise TooLargeError(
                f"a dt of {dt:g} s takes over the limit of {_MOST_SAMPLES} samples; give a larger"
            )
        samples.append(rates.resampled(times, shares, dt))
    return samples
