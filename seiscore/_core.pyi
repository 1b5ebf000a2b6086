from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

_Floats = NDArray[np.float64]
_Complexes = NDArray[np.complex128]
_Integers = NDArray[np.int64]
_Stencils = tuple[_Integers, _Floats]

class Medium:
    def __init__(self, rows: _Floats, futterman: bool, reference_frequency: float) -> None: ...
    def speed_at(self, omega: complex, speed: float, q: float) -> complex: ...
    def buried_fluid_wavenumbers(self, omega: float) -> list[float]: ...

STENCIL: int

class Axis:
    def __init__(self, nodes: Sequence[float], layers: Sequence[int], on_node: float) -> None: ...
    def survey(self, values: _Floats, layers: _Integers | None) -> tuple[int | None, bool]: ...
    def stencils(
        self, values: _Floats, layers: _Integers | None, wavenumbers: _Floats | None
    ) -> tuple[_Integers, _Floats, float, int]: ...

def openmp_limit() -> int: ...
def instruction_sets() -> list[str]: ...
def terms() -> list[tuple[str, str, str, int]]: ...
def map_file(descriptor: int, size: int) -> NDArray[np.uint8]: ...
def sum_wavenumbers(
    out: NDArray[Any],
    *,
    columns: Sequence[tuple[Medium, float, Sequence[float]]],
    distances: Sequence[float],
    omega: Sequence[complex],
    forces: bool,
    gradients: bool,
    step: float,
    cutoff: float,
    widening: tuple[float, float],
    rounded: bool,
    coarse: bool,
    threads: int,
    instruction_set: str,
    report: Callable[[int], object] | None = None,
) -> dict[str, int]: ...
def combine(
    out: _Complexes,
    blocks: Sequence[tuple[NDArray[Any], int, int]],
    depth: _Stencils,
    distance: _Stencils,
    pattern: _Floats,
    first_term: int,
    filter: _Complexes,
    instruction_set: str,
) -> None: ...
def half_space_kernels(
    out: _Floats,
    position: _Floats,
    direction: _Floats,
    *,
    planes: _Floats,
    poisson: float,
    threads: int,
) -> None: ...
def fault_strain(
    position: _Floats,
    *,
    pieces: _Floats,
    values: _Floats,
    column_step: float,
    scale: float,
    receiver_depth: float,
    threads: int,
) -> _Floats: ...
def layering_kernels(
    out: _Floats,
    position: _Floats,
    direction: _Floats,
    *,
    pieces: _Floats,
    values: _Floats,
    column_step: float,
    scale: float,
    poisson: float,
    threads: int,
) -> None: ...
def plane_waves(
    *,
    medium: Medium,
    base: float,
    depths: _Floats,
    slownesses: _Floats,
    omega: _Floats,
    instruction_set: str,
) -> _Complexes: ...
def find_mode(
    columns: _Floats, love: bool, periods: _Floats, mode: float, instruction_set: str
) -> _Floats: ...
def differentiate_mode(
    columns: _Floats, love: bool, periods: _Floats, velocities: _Floats, instruction_set: str
) -> _Floats: ...
