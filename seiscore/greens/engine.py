"""The one way into the C++ wavenumber summation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seiscore import _core, _machine
from seiscore._checks import Complexes
from seiscore._errors import InputError, TooLargeError
from seiscore.earth import flattening, sphere
from seiscore.earth.model import LayeredModel, column_depth
from seiscore.greens.medium import core_medium
from seiscore.greens.recipe import Geometry
from seiscore.greens.terms import (
    COMPONENT_OF_TERM,
    FORCE_TERMS,
    TENSOR_TERMS,
    term_count,
    term_indices,
)

_SECOND_PASS_BYTES = 64 << 20


@dataclass(frozen=True)
class Quadrature:
    """How the integral over wavenumber is taken."""

    step: float  # Δk in 1/km
    cutoff: float  # each truncation leaves an error of about exp(−cutoff)
    dtype: str  # complex64 or complex128


def sum_wavenumbers(
    geometry: Geometry,
    omega: Complexes,
    quadrature: Quadrature,
    *,
    forces: bool,
    threads: int,
    report: Callable[[float], object] | None = None,
) -> NDArray[Any]:
    """Spectra of shape (depths, distances, terms, frequencies).

    `report` hears the fraction that is done, at least twenty times a second.
    """
    model = geometry.layers

    def in_layers(
        layers: LayeredModel, exponent: float, part: slice, done: float, share: float
    ) -> NDArray[Any]:
        hear = report and (lambda fraction: report(done + share * fraction))
        spectra = _in_flat_layers(layers, geometry, omega[part], quadrature, forces, threads, hear)
        if model.is_flattened:
            _scale_to_sphere(spectra, geometry, exponent)
        return spectra

    if not model.is_flattened or model.is_fixed:
        return in_layers(model, flattening.DENSITY_EXPONENT, slice(None), 0, 1)

    # SH flattens with another density than P-SV. Within one sum their near fields would then no
    # longer cancel ahead of P, so T comes from a second sum, in which all waves have that density.
    spectra = in_layers(model, flattening.DENSITY_EXPONENT, slice(None), 0, 0.5)
    transverse = np.flatnonzero(COMPONENT_OF_TERM[: term_count(forces)] == "ZRT".index("T"))
    count = max(_SECOND_PASS_BYTES // spectra[..., 0].nbytes, threads)
    for first in range(0, len(omega), count):
        part = slice(first, first + count)
        progress = 0.5 + 0.5 * first / len(omega), 0.5 * len(omega[part]) / len(omega)
        second = in_layers(sphere.for_sh(model), flattening.LOVE_DENSITY_EXPONENT, part, *progress)
        spectra[:, :, transverse, part] = second[:, :, transverse]
    # This term is a traction over the rigidity, and would jump from step to step.
    ratios = sphere.sh_rigidity_ratios(model, geometry.depths_km)
    spectra[:, :, term_indices("T1")[0]] *= ratios[:, None, None]
    return spectra


def _scale_to_sphere(spectra: NDArray[Any], geometry: Geometry, exponent: float) -> None:
    places = geometry.depths_km, geometry.distances_km, geometry.receiver_depth_km
    tensor, force = flattening.amplitude_factors(*places, exponent)
    spectra[:, :, TENSOR_TERMS] *= tensor[..., None, None]
    spectra[:, :, FORCE_TERMS] *= force[..., None, None]


def _in_flat_layers(
    model: LayeredModel,
    geometry: Geometry,
    omega: Complexes,
    quadrature: Quadrature,
    forces: bool,
    threads: int,
    report: Callable[[float], object] | None,
) -> NDArray[Any]:
    depths, distances = geometry.depths_km, geometry.distances_km
    spectra = np.empty(
        (len(depths), len(distances), term_count(forces), len(omega)), quadrature.dtype
    )
    try:
        _core.sum_wavenumbers(
            spectra,
            medium=core_medium(model),
            receiver_depth=float(column_depth(model, geometry.receiver_depth_km)),
            depths=column_depth(model, depths),
            distances=distances,
            omega=omega,
            forces=forces,
            step=quadrature.step,
            cutoff=quadrature.cutoff,
            threads=threads,
            instruction_set=_machine.instruction_set(),
            report=report and (lambda pairs: report(pairs / (len(omega) * len(distances)))),
        )
    except OverflowError as error:
        raise TooLargeError(
            f"each frequency would need {error}; check that distances are in km and speeds in "
            "km/s, or lower fmax or npts"
        ) from None
    return spectra


def require_finite(spectra: NDArray[Any]) -> NDArray[Any]:
    # A sum needs no memory. One for each depth lets Ctrl-C through.
    if not all(np.isfinite(at_depth.view(spectra.real.dtype).sum()) for at_depth in spectra):
        raise InputError(
            "the wavenumber sums overflowed; the model or the geometry spans too many orders of "
            "magnitude"
        )
    return spectra
