"""Roughly how long a bank takes, so that work of hours can say so before it starts."""

import numpy as np

from seiscore._progress import announce
from seiscore.greens.plan import Plan
from seiscore.greens.recipe import Recipe
from seiscore.greens.resolution import slowest_speed

TASK = "Computing Green's functions"

# For one frequency and wavenumber on an AVX2 core, in ns. They are good to about a factor of three.
_FIXED, _PER_LAYER, _PER_DEPTH, _PER_DISTANCE, _PER_NODE = 50, 10, 8, 3, 0.8
_BEYOND_THE_POLES = 100  # wavenumbers


def announce_cost(recipe: Recipe, plan: Plan, cores: float) -> None:
    announce(TASK, cpu_seconds(recipe, plan) / cores)


def cpu_seconds(recipe: Recipe, plan: Plan) -> float:
    layers = recipe.geometry.layers
    depths, distances = len(recipe.geometry.depths_km), len(recipe.geometry.distances_km)
    last_poles = plan.timebase.omega.real / slowest_speed(layers, recipe.fmax)
    wavenumbers = np.sum(last_poles / plan.quadrature.step + _BEYOND_THE_POLES)
    sweeps = _FIXED + _PER_LAYER * len(layers) + _PER_DEPTH * depths
    sums = distances * (_PER_DISTANCE + _PER_NODE * depths * recipe.terms / 10)
    return float(1e-9 * wavenumbers * (sweeps + sums))
