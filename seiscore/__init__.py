"""Complete seismograms in a layered earth, Green's function banks, and source inversion.

What is public is listed in ``__all__`` here and in ``io``, ``records``, ``inversion`` and ``plot``.
"""

import importlib
from types import ModuleType
from typing import TYPE_CHECKING

from seiscore import _built  # noqa: F401
from seiscore import io as io
from seiscore._errors import (
    InputError,
    InputTypeError,
    MissingFileError,
    SeiscoreError,
    SeiscoreWarning,
    StorageError,
    TooLargeError,
)
from seiscore._machine import instruction_set
from seiscore._version import __version__
from seiscore.earth.mantle import teleseismic_ray
from seiscore.earth.model import LayeredModel
from seiscore.earth.places import Origin, Station, local_to_geographic
from seiscore.earth.published import named_model
from seiscore.earth.travel_times import travel_time
from seiscore.greens.bank import Bank
from seiscore.greens.compute import compute_greens
from seiscore.greens.disk.builder import build_bank
from seiscore.greens.disk.cache import cached_bank
from seiscore.greens.disk.reader import open_bank
from seiscore.greens.dislocations import okada, okada_kernels
from seiscore.greens.grids import plan_grid, plan_rupture_grid
from seiscore.greens.static_stress import static_stress
from seiscore.greens.statics import static_displacement
from seiscore.greens.surface_waves import dispersion
from seiscore.greens.teleseismic_greens import teleseismic_greens
from seiscore.greens.teleseismic_seismograms import teleseismic_seismograms
from seiscore.io.models import read_model
from seiscore.sources.fault import Fault
from seiscore.sources.force import Force
from seiscore.sources.point import PointSource
from seiscore.sources.rupture import Rupture
from seiscore.sources.tensor import MomentTensor
from seiscore.sources.time_functions import (
    Boxcar,
    Brune,
    Gaussian,
    Sampled,
    SmoothRamp,
    TimeFunction,
    Trapezoid,
    Triangle,
    Yoffe,
)

if TYPE_CHECKING:
    from seiscore import inversion as inversion
    from seiscore import plot as plot
    from seiscore import records as records

__all__ = [
    "Bank",
    "Boxcar",
    "Brune",
    "Fault",
    "Force",
    "Gaussian",
    "InputError",
    "InputTypeError",
    "LayeredModel",
    "MissingFileError",
    "MomentTensor",
    "Origin",
    "PointSource",
    "Rupture",
    "Sampled",
    "SeiscoreError",
    "SeiscoreWarning",
    "SmoothRamp",
    "Station",
    "StorageError",
    "TimeFunction",
    "TooLargeError",
    "Trapezoid",
    "Triangle",
    "Yoffe",
    "__version__",
    "build_bank",
    "cached_bank",
    "compute_greens",
    "dispersion",
    "instruction_set",
    "local_to_geographic",
    "named_model",
    "okada",
    "okada_kernels",
    "open_bank",
    "plan_grid",
    "plan_rupture_grid",
    "read_model",
    "static_displacement",
    "static_stress",
    "teleseismic_greens",
    "teleseismic_ray",
    "teleseismic_seismograms",
    "travel_time",
]


def __getattr__(name: str) -> ModuleType:
    """These subpackages load slowly, so they wait until they are used."""
    if name in ("inversion", "plot", "records"):
        return importlib.import_module(f"seiscore.{name}")
    raise AttributeError(f"module 'seiscore' has no attribute {name!r}")
