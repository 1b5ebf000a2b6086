"""What waves need of a flattened model: thinner steps, and another density for SH."""

import numpy as np

from seiscore._checks import Floats, Integers
from seiscore._concerns import concern
from seiscore.earth import flattening
from seiscore.earth.flattening import DENSITY_EXPONENT, LOVE_DENSITY_EXPONENT, RADIUS_KM
from seiscore.earth.model import COLUMNS, LayeredModel, changed_model, layer_at

# Together these keep a seismogram within 2 % of that in a smooth gradient.
_GRAZING_STEP = 0.4  # of the depth over which a wave turns
_REFLECTION = 1e-3  # from one step
_PHASE = 5e-3  # in radians, of a wave that stays within one step

_ONE_DENSITY_KM = 100  # within which that of P-SV changes T by under 1 %
_WORTH_A_WARNING = 0.1
_SAME = 1e-7  # relative; two layers that differ by less are one material


def shells(model: LayeredModel) -> Integers:
    """For each row, the first of those above it with no true interface between."""
    table = np.array(list(_true_columns(model).values()))
    table[-2:] = 1 / np.maximum(table[-2:], 1)  # Q may be infinite
    is_new = np.any(np.abs(np.diff(table)) > _SAME * table[:, 1:], axis=0)
    return np.maximum.accumulate(np.where(np.append(True, is_new), np.arange(len(model)), 0))


def for_waves(
    flat: LayeredModel,
    frequency: float,
    duration: float,
    sources_km: Floats,
    receiver_km: float,
    distances_km: Floats,
) -> LayeredModel:
    """A flattened model cut again, for waves up to a frequency that arrive within a duration.

    The gradient of the half-space goes as deep as they do, and no deeper.
    """
    if not flat.is_flattened or flat.is_fixed:
        return flat
    columns, tops, farthest = _true_columns(flat), flat.top_km, max(distances_km[-1], 1e-9)
    shell_tops, deepest = tops[shells(flat)], max(sources_km[-1], receiver_km)
    wavenumbers = 2 * np.pi * frequency / np.where(columns["vs"] > 0, columns["vs"], columns["vp"])

    # A chord is the deepest ray, and the longer waves feel what lies some way beneath it.
    start = max(deepest, shell_tops[-1])
    turning = RADIUS_KM - (RADIUS_KM - start) * np.cos(farthest / (2 * RADIUS_KM))
    felt = turning + min(3 * _turning_scale(wavenumbers[-1] / 4), farthest / 4)
    heard = start + columns["vp"][-1] * duration / 2
    edges = flattening.continued(tops, min(max(min(felt, flattening.DEEPEST_KM), tops[-1]), heard))
    rows = np.minimum(np.arange(len(edges) - 1), len(flat) - 1)

    # Rays are level only near the top of a shell, a source or the receiver, and not deeper than
    # they are long. Elsewhere they must be steep enough to get there and back.
    upper, lower = edges[:-1], edges[1:]
    gap = np.maximum(upper - shell_tops[rows], (upper - deepest - farthest) / 2)
    for first, last in (sources_km[0], sources_km[-1]), (receiver_km, receiver_km):
        gap = np.minimum(gap, np.maximum(np.maximum(upper - last, first - lower), 0))
    counts = np.ceil((lower - upper) / _longest_steps(wavenumbers[rows], gap, farthest))
    counts[upper > deepest + columns["vp"].max() * duration / 2] = 1  # no echo returns in time
    cut = _cut(flat, edges, rows, counts.astype(int))

    # The density for SH takes a second sum, which is saved where it would change nothing.
    is_near = np.hypot(farthest, np.abs(sources_km - receiver_km).max()) < _ONE_DENSITY_KM
    ends_before_s = distances_km[0] > cut.vs.max() * duration
    return changed_model(cut, is_fixed=bool(is_near or ends_before_s))


def for_sh(flat: LayeredModel) -> LayeredModel:
    """A flattened model with the density that is exact for SH."""
    excess = LOVE_DENSITY_EXPONENT - DENSITY_EXPONENT
    return changed_model(flat, density=flat.density / flattening.stretch(flat.top_km) ** excess)


def sh_rigidity_ratios(flat: LayeredModel, depths_km: Floats) -> Floats:
    """The rigidity of the step at each depth over that of the smooth gradient, for SH."""
    step = flattening.stretch(flat.top_km)[layer_at(flat, depths_km)]
    return np.asarray((step * (1 - depths_km / RADIUS_KM)) ** (2 - LOVE_DENSITY_EXPONENT))


def check_p_sv(distance_km: float, period: float) -> None:
    """Say so where Z and R may be over a tenth from those of a true sphere, at a dominant period.

    The rule is a fit to QSSP: a drift of phase with distance, and an error of the long waves that
    builds up over their first wavelength or two.
    """
    error = np.hypot(3.4e-5 * distance_km, min(1.3e-3 * period, 2e-4 * distance_km))
    if error > _WORTH_A_WARNING:
        concern(
            "approximation",
            f"flattening is not exact for P and SV, and at {distance_km:.0f} km Z and R may be "
            f"wrong by about {error:.0%}, and T by much less. Use shorter distances or periods, or "
            "a program for a sphere",
            topic="flattening is not exact",
        )


def _cut(flat: LayeredModel, edges_km: Floats, rows: Integers, counts: Integers) -> LayeredModel:
    """Between each pair of edges, so many equal steps of the material of one row."""
    tops = np.interp(np.arange(counts.sum() + 1), np.append(0, np.cumsum(counts)), edges_km)
    rows, stretch = np.append(np.repeat(rows, counts), len(flat) - 1), flattening.stretch(tops)
    columns = {name: values[rows] for name, values in _true_columns(flat).items()}
    columns["thickness_km"] = np.append(np.diff(flattening.flat_depth(tops)), 0)
    columns["vp"], columns["vs"] = columns["vp"] * stretch, columns["vs"] * stretch
    columns["density"] = columns["density"] / stretch**DENSITY_EXPONENT
    return changed_model(flat, **columns)


def _turning_scale(wavenumber: Floats) -> Floats:
    """The depth in km over which a level wave starts to decay: that of Airy's function."""
    return np.cbrt(RADIUS_KM / (2 * wavenumber**2))


def _longest_steps(wavenumber: Floats, gap_km: Floats, farthest_km: float) -> Floats:
    """A step h does no harm if waves cannot resolve it, or hardly reflect from it, or pass quickly.

    A ray that dips by θ reflects by h/(2Rθ²), and a level one errs in phase by k r h/(2R).
    """
    dip = np.maximum(2 * gap_km / farthest_km - farthest_km / (4 * RADIUS_KM), 0)
    harmless = np.maximum(_REFLECTION * dip**2, _PHASE / (wavenumber * farthest_km))
    return np.maximum(_GRAZING_STEP * _turning_scale(wavenumber), 2 * RADIUS_KM * harmless)


def _true_columns(model: LayeredModel) -> dict[str, Floats]:
    """The materials as they were before any flattening."""
    columns = {name: getattr(model, name) for name in COLUMNS[1:]}
    if model.is_flattened:
        stretch = flattening.stretch(model.top_km)
        columns["vp"], columns["vs"] = model.vp / stretch, model.vs / stretch
        columns["density"] = model.density * stretch**DENSITY_EXPONENT
    return columns
