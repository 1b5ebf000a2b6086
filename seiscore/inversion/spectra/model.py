"""The far-field spectrum Ω(f) = M0 × radiation × free surface/(4πρv³R) × shape(f)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike

from seiscore import _checks
from seiscore._checks import Floats
from seiscore._concerns import concern
from seiscore._errors import InputError, InputTypeError
from seiscore.earth.model import LayeredModel, layer_at
from seiscore.earth.places import station_aliases
from seiscore.records import HvCurve
from seiscore.records.spectra.spectrum import Spectra

SHARPNESS = {"brune": 1.0, "boatwright": 2.0}
_RADIATION = {"P": 0.52, "S": 0.63}  # the rms over the focal sphere
# k in radius = k Vs/fc, for P and for S. Brune's takes the speed of the wave itself.
_RADIUS = {
    "brune": None,
    "madariaga": {"P": 0.32, "S": 0.21},
    "kaneko-shearer": {"P": 0.38, "S": 0.26},
}
# The rms of ln(observed/predicted) that is poor, and that is poor if the model explains little.
_POOR_SCATTER, _DOUBTFUL_SCATTER = 1.0, 0.35


def log_shape(frequency: ArrayLike, corner: ArrayLike, falloff: float, sharpness: float) -> Floats:
    """ln (1 + (f/fc)^(γn))^(−1/γ)."""
    return np.asarray(
        -np.logaddexp(0, sharpness * falloff * np.log(np.divide(frequency, corner))) / sharpness
    )


def corner_bound(corner: float, frequencies: Floats) -> str | None:
    """The kind of bound that an end of the band is, for a corner that lies beyond it."""
    if corner > frequencies[-1]:
        return "lower"
    return "upper" if corner < frequencies[0] else None


@dataclass(frozen=True)
class Medium:
    """At the source, in SI units."""

    moment_per_level: float  # M0 over Ω₀R
    radius_times_corner: float
    rigidity: float

    @classmethod
    def at(
        cls,
        spectra: Spectra,
        earth: LayeredModel,
        radiation: float | None,
        free_surface: float,
        radius_model: str | float,
    ) -> Self:
        _checks.instance("the earth", earth, LayeredModel)
        layer = layer_at(earth, max(spectra.origin.depth_km, 0))
        vp, vs, density = (1e3 * float(x[layer]) for x in (earth.vp, earth.vs, earth.density))
        if not vs:
            raise InputError("the origin lies in the model's water")
        if spectra.phase == "S" and spectra.components == "Z" and radiation is None:
            concern(
                "approximation", "the vertical holds only part of S; put that part into radiation"
            )
        speed = vp if spectra.phase == "P" else vs
        radiation = _RADIATION[spectra.phase] if radiation is None else radiation
        if not isinstance(radius_model, str):
            length = _checks.positive("radius_model", radius_model) * vs
        elif by_phase := _RADIUS[_checks.choice("radius_model", radius_model, _RADIUS)]:
            length = by_phase[spectra.phase] * vs
        else:
            length = 2.34 * speed / (2 * np.pi)
        gain = _checks.positive("radiation", radiation) * _checks.positive(
            "free_surface", free_surface
        )
        return cls(4 * np.pi * density * speed**3 / gain, length, density * vs**2)

    def log_ratios(self, other: Self) -> dict[str, float]:
        """Of each size that a spectrum gives here to that which it gives in the other."""
        here, there = (
            x.size(x.moment_per_level, 1) | {"moment": x.moment_per_level} for x in (self, other)
        )
        return {name: float(np.log(here[name] / there[name])) for name in here}

    def size(self, moment: float, corner: float) -> dict[str, float]:
        radius = self.radius_times_corner / corner
        return {
            "radius_m": radius,
            "stress_drop": 7 * moment / (16 * radius**3),
            "slip_m": moment / (self.rigidity * np.pi * radius**2),
        }


def site_gains(site: Any, events: Sequence[Spectra]) -> list[Floats]:
    """For each spectrum. Outside a curve's frequencies it is NaN, which is not fitted."""
    spectra = [spectrum for event in events for spectrum in event]
    if site is None:
        return [np.ones(len(each.frequencies)) for each in spectra]
    stations = {each.station.id: each.station for each in spectra}
    if not isinstance(site, Mapping):
        if len(stations) > 1:
            raise InputError(
                f"site is one curve, and there are {len(stations)} stations; give them by station"
            )
        site = dict.fromkeys(stations, site)
    names = {id: station_aliases(station) for id, station in stations.items()}
    if unknown := set(site) - {name for aliases in names.values() for name in aliases}:
        listed = ", ".join(sorted(map(str, unknown)))
        concern("data", f"site names {listed}, of which there is no spectrum")
    curves = [
        next((site[n] for n in names[each.station.id] if n in site), None) for each in spectra
    ]
    pairs = list(zip(spectra, curves, strict=True))
    if lacking := {each.station.id for each, curve in pairs if curve is None}:
        concern(
            "data", f"site has no curve for {', '.join(sorted(lacking))}, whose gain is taken as 1"
        )
    is_vertical = any(event.phase == "P" or event.components == "Z" for event in events)
    if is_vertical and any(isinstance(curve, HvCurve) for curve in curves):
        concern(
            "approximation",
            "H/V stands for the gain of horizontal S waves, and these spectra are not such",
        )
    return [_gain(curve, each.frequencies) for each, curve in pairs]


def _gain(curve: Any, frequencies: Floats) -> Floats:
    if curve is None:
        return np.ones(len(frequencies))
    if not (hasattr(curve, "frequencies") and hasattr(curve, "ratio")):
        raise InputTypeError(
            "a site curve must have frequencies and ratio, as that of hv_ratio has"
        )
    nodes = _checks.series("a site's frequencies", curve.frequencies)
    ratio = _checks.series("its ratio", curve.ratio)
    if (
        nodes.shape != ratio.shape
        or min(nodes.min(), ratio.min()) <= 0
        or np.any(np.diff(nodes) <= 0)
    ):
        raise InputError("a site curve needs rising frequencies, each with a ratio above zero")
    return np.asarray(
        np.exp(np.interp(np.log(frequencies), np.log(nodes), np.log(ratio), np.nan, np.nan))
    )


def check_spectra_fit(observed: Sequence[Floats], residuals: Sequence[Floats]) -> None:
    """From the natural logarithms of each spectrum, and what the model leaves of them."""
    misfit = float(np.median([np.mean(residual**2) for residual in residuals]))
    variance = float(np.median([np.var(spectrum) for spectrum in observed]))
    is_doubtful = misfit > _DOUBTFUL_SCATTER**2 and misfit > variance / 2
    if is_doubtful or misfit > _POOR_SCATTER**2:
        concern(
            "poor-fit",
            f"the spectra scatter about the fit by a factor of {np.exp(np.sqrt(misfit)):.1f}; "
            "check that the windows hold the wave, and that it stands above the noise",
        )


def correlated_share(residuals: list[Floats]) -> float:
    """How many neighbouring residuals of smoothed spectra count as one."""
    total = sum(float(each @ each) for each in residuals)
    neighbours = sum(float(each[1:] @ each[:-1]) for each in residuals) / (total or 1)
    return float(np.clip((1 + neighbours) / (1 - neighbours), 1, max(map(len, residuals))))
