"""The fundamental faults that CPS and FK tabulate, and the SAC files that hold them."""

import itertools
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from seiscore._checks import Floats
from seiscore._errors import InputError
from seiscore.earth.travel_times import travel_time
from seiscore.greens.bank import Bank

# Seen toward north, as mnn, mee, mdd, mne, mnd, med, with Herrmann's signs: the tensor that gives Z
# and R, and the one that gives T.
_FAULTS = {
    "DD": ([-1, -1, 2, 0, 0, 0], [0, 0, 0, 0, 0, 0]),
    "DS": ([0, 0, 0, 0, 1, 0], [0, 0, 0, 0, 0, -1]),
    "SS": ([1, -1, 0, 0, 0, 0], [0, 0, 0, -1, 0, 0]),
    "EX": ([1, 1, 1, 0, 0, 0], [0, 0, 0, 0, 0, 0]),
}
_CM_PER_1E20_DYNE_CM = 100 * 1e13


class Node(NamedTuple):
    traces: dict[str, Floats]  # such as ZDD, in cm or cm/s for a step of 1e20 dyne·cm
    header: dict[str, float]
    times: tuple[float, float]  # of the first P and S
    takeoff_angles: tuple[float, float]


def count_off_steps(bank: Bank, step_km: float) -> int:
    """Of the depths and distances that are not multiples of a step."""
    steps = np.concatenate([bank.depths_km, bank.distances_km]) / step_km
    return int(np.sum(np.abs(steps - steps.round()) > 1e-6))


def nodes_at(bank: Bank, depth: float, quantity: str) -> Iterator[Node]:
    """One for each distance. The velocity for a step is the displacement for an impulse."""
    distances, receiver = bank.distances_km, bank.receiver_depth_km
    p, s = (
        travel_time(
            bank.model, phase, depth_km=depth, distance_km=distances, receiver_depth_km=receiver
        )
        for phase in "PS"
    )
    for i, distance in enumerate(distances):
        kernels = bank.greens(depth_km=depth, distance_km=distance, azimuth=0, quantity=quantity)
        traces = {
            letter + fault: _CM_PER_1E20_DYNE_CM
            * np.array(for_t if letter == "T" else for_z_and_r)
            @ kernels[:, row]
            for fault, (for_z_and_r, for_t) in _FAULTS.items()
            for row, letter in enumerate("ZRT")
        }
        header = {"dist": distance, "evdp": depth, "az": 0.0, "baz": 180.0, "o": 0.0}
        yield Node(traces, header, (p.time[i], s.time[i]), (p.takeoff_angle[i], s.takeoff_angle[i]))


def write_sac(path: Path, data: Floats, dt: float, **header: Any) -> None:
    from obspy.io.sac import SACTrace

    with path.open("xb") as file:
        SACTrace(data=data.astype(np.float32), delta=dt, iztype="io", **header).write(file)


def file_labels(name: str, values: Floats, layout: str) -> list[str]:
    labels = [format(value, layout) for value in values]
    if len(set(labels)) < len(labels):
        twice = next(a for a, b in itertools.pairwise(labels) if a == b)
        raise InputError(f"two of the bank's {name} would both be {twice} in a file's name")
    return labels
