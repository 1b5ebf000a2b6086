"""How a bank is cut into chunks.

Work splits by frequency, and a reader wants all the frequencies of a few neighbouring nodes. So a
chunk holds a short run of frequencies for some depths and all distances, with each node's part of
it contiguous. The layout depends on the bank alone, never on who builds it.
"""

import re
from typing import NamedTuple

import numpy as np

from seiscore.greens.plan import Plan
from seiscore.greens.recipe import Recipe

CHUNK_NAME = re.compile(r"z\d{5,}-f\d{5,}\.npy")

_CHUNK_BYTES = 48 << 20
_RUN = 32  # frequencies; about a page of memory for each node
_MOST_RUNS = 64


class Chunk(NamedTuple):
    """The indices of its depths and frequencies."""

    depths: range
    frequencies: range

    @property
    def name(self) -> str:
        return f"z{self.depths.start:05}-f{self.frequencies.start:05}.npy"

    def shape(self, recipe: Recipe) -> tuple[int, int, int, int]:
        distances = len(recipe.geometry.distances_km)
        return len(self.depths), distances, recipe.terms, len(self.frequencies)


def cut_into_chunks(recipe: Recipe, plan: Plan) -> list[Chunk]:
    depths, frequencies = len(recipe.geometry.depths_km), plan.timebase.frequencies
    row_bytes = recipe.spectra // depths * np.dtype(plan.quadrature.dtype).itemsize
    rows = max(_CHUNK_BYTES // row_bytes, 1)  # pairs of depth and frequency in a chunk
    run = min(_RUN * -(-frequencies // (_RUN * _MOST_RUNS)), rows)
    groups = np.array_split(np.arange(depths), -(-depths // (rows // run)))
    return [
        Chunk(range(group[0], group[-1] + 1), range(first, min(first + run, frequencies)))
        for group in groups
        for first in range(0, frequencies, run)
    ]
