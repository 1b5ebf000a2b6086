"""The one way into the C++ wavenumber summation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from seiscore import _core, _machine
from seiscore._checks import Complexes
from seiscore._errors import InputError, TooLargeError
from seiscore.earth import flattening
from seiscore.earth.model import column_depth
from seiscore.earth.sphere import source_factors
from seiscore.greens.medium import core_medium
from seiscore.greens.recipe import Geometry
from seiscore.greens.terms import FORCE_TERMS, TENSOR_TERMS, term_count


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
            source_factors=source_factors(model, depths, geometry.receiver_depth_km),
            report=report and (lambda pairs: report(pairs / (len(omega) * len(distances)))),
        )
    except OverflowError as error:
        raise TooLargeError(
            f"each frequency would need {error}; check that distances are in km and speeds in "
            "km/s, or lower fmax or npts"
        ) from None
    if model.is_flattened:
        tensor, force = flattening.amplitude_factors(depths, distances, geometry.receiver_depth_km)
        spectra[:, :, TENSOR_TERMS] *= tensor[..., None, None]
        spectra[:, :, FORCE_TERMS] *= force[..., None, None]
    return spectra


def require_finite(spectra: NDArray[Any]) -> NDArray[Any]:
    # A sum needs no memory. One for each depth lets Ctrl-C through.
    if not all(np.isfinite(at_depth.view(spectra.real.dtype).sum()) for at_depth in spectra):
        raise InputError(
            "the wavenumber sums overflowed; the model or the geometry spans too many orders of "
            "magnitude"
        )
    return spectra
