"""The one way into the C++ wavenumber summation."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from seiscore import _core, _machine
from seiscore._checks import Complexes
from seiscore._errors import InputError, TooLargeError
from seiscore.earth import flattening, sphere
from seiscore.earth.model import LayeredModel, column_depth
from seiscore.greens.medium import core_medium
from seiscore.greens.recipe import Geometry
from seiscore.greens.terms import GRADIENTS, Term, bank_terms

_SECOND_PASS_BYTES = 64 << 20


Report = Callable[[float], object]


@dataclass(frozen=True)
class Quadrature:
    """How the integral over wavenumber is taken."""

    step: float  # Δk in 1/km
    cutoff: float  # each truncation leaves an error of about exp(−cutoff)
    dtype: str  # complex64 or complex128


class Shortcuts(NamedTuple):
    """What makes the same sum cheaper. They follow from a bank's settings, and are not stored."""

    widening_from: float = 0.0  # the k in 1/km from which the step widens
    least_density: float = 1.0  # Δk over the widest step
    rounded: bool = False  # whether the nodes are those that single precision can hold
    coarse: bool = False  # whether the integrands are spread onto coarse grids


_NONE = Shortcuts()


def sum_wavenumbers(
    geometry: Geometry, omega: Complexes, quadrature: Quadrature, **settings: Any
) -> NDArray[Any]:
    """`sum_for_each`, for one geometry."""
    return sum_for_each([geometry], omega, quadrature, **settings)[0]


def sum_for_each(
    geometries: Sequence[Geometry],
    omega: Complexes,
    quadrature: Quadrature,
    *,
    forces: bool,
    gradients: bool = False,
    threads: int,
    shortcuts: Shortcuts = _NONE,
    report: Report | None = None,
) -> NDArray[Any]:
    """Spectra of shape (geometries, depths, distances, terms, frequencies).

    The geometries differ only in their models. `report` hears the fraction that is done, at least
    twenty times a second.
    """
    grid, terms = geometries[0], bank_terms(forces, gradients)

    def in_layers(
        models: Sequence[LayeredModel], exponent: float, part: slice, done: float, share: float
    ) -> NDArray[Any]:
        hear = report and (lambda fraction: report(done + share * fraction))
        settings = quadrature, shortcuts, forces, gradients, threads, hear
        spectra = _in_flat_layers(models, grid, omega[part], *settings)
        for model, of_model in zip(models, spectra, strict=True):
            if model.is_flattened:
                _scale_to_sphere(of_model, terms, grid, exponent)
        return spectra

    models = [geometry.layers for geometry in geometries]
    spheres = [n for n, model in enumerate(models) if model.is_flattened and not model.is_fixed]
    share = 1 / (len(models) + len(spheres))  # of the work, for one sum in one model
    spectra = in_layers(models, flattening.DENSITY_EXPONENT, slice(None), 0, len(models) * share)

    # SH flattens with another density than P-SV. Within one sum their near fields would then no
    # longer cancel ahead of P, so T comes from a second sum, in which all waves have that density.
    for turn, index in enumerate(spheres, len(models)):
        model, of_model = models[index], spectra[index]
        transverse = [n for n, term in enumerate(terms) if term.factor.startswith("transverse")]
        count = max(_SECOND_PASS_BYTES // of_model[..., 0].nbytes, threads)
        for first in range(0, len(omega), count):
            part = slice(first, first + count)
            progress = share * (turn + first / len(omega)), share * len(omega[part]) / len(omega)
            exponent = flattening.LOVE_DENSITY_EXPONENT
            (second,) = in_layers([sphere.for_sh(model)], exponent, part, *progress)
            of_model[:, :, transverse, part] = second[:, :, transverse]
        # These terms are a traction over the rigidity, and would jump from step to step.
        ratios = sphere.sh_rigidity_ratios(model, grid.depths_km)
        dip_slip = [n for n, term in enumerate(terms) if term.factor == "transverse dip-slip"]
        of_model[:, :, dip_slip] *= ratios[:, None, None, None]
    return spectra


def _scale_to_sphere(
    spectra: NDArray[Any], terms: Sequence[Term], geometry: Geometry, exponent: float
) -> None:
    places = geometry.depths_km, geometry.distances_km, geometry.receiver_depth_km
    tensor, force = flattening.amplitude_factors(*places, exponent)
    stretch = 1 / (1 - geometry.receiver_depth_km / flattening.RADIUS_KM)  # of lengths
    for index, term in enumerate(terms):
        factor = (tensor if term.source == "tensor" else force)[..., None]
        spectra[:, :, index] *= stretch * factor if term.component in GRADIENTS else factor


def _in_flat_layers(
    models: Sequence[LayeredModel],
    grid: Geometry,
    omega: Complexes,
    quadrature: Quadrature,
    shortcuts: Shortcuts,
    forces: bool,
    gradients: bool,
    threads: int,
    report: Report | None,
) -> NDArray[Any]:
    terms = len(bank_terms(forces, gradients))
    shape = len(models), len(grid.depths_km), len(grid.distances_km), terms, len(omega)
    spectra, total = np.empty(shape, quadrature.dtype), shape[0] * shape[2] * shape[4]
    columns = []
    for model in models:
        receiver, *depths = column_depth(model, [grid.receiver_depth_km, *grid.depths_km]).tolist()
        columns.append((core_medium(model), receiver, depths))
    try:
        _core.sum_wavenumbers(
            spectra,
            columns=columns,
            distances=grid.distances_km.tolist(),
            omega=omega.tolist(),
            forces=forces,
            gradients=gradients,
            step=quadrature.step,
            cutoff=quadrature.cutoff,
            widening=(shortcuts.widening_from, shortcuts.least_density),
            rounded=shortcuts.rounded,
            coarse=shortcuts.coarse,
            threads=threads,
            instruction_set=_machine.instruction_set(),
            report=report and (lambda done: report(done / total)),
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
