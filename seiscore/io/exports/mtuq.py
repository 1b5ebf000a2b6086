"""Herrmann's ten functions in his own tree of folders, ``ZZZz/RRRRrZZZz.{ZDD…}``, as MTUQ reads it.

Depth and distance are in tenths of a km. The functions are velocity in cm/s for a step of 1e20
dyne·cm, from the origin time.
"""

from pathlib import Path

from seiscore._checks import Floats
from seiscore._errors import InputError, warn
from seiscore._progress import tracked
from seiscore.greens.bank import Bank
from seiscore.io.exports.cps import write_functions
from seiscore.io.exports.fundamental import count_off_steps, file_labels, nodes_at


def write(bank: Bank, folder: Path, name: str) -> None:
    depth_labels = _tenths("depths", bank.depths_km, 4)
    labels = _tenths("distances", bank.distances_km, 5)
    if count := count_off_steps(bank, 0.1):
        warn(
            f"{count} of the bank's depths and distances are not on tenths of a km, and their "
            "files are named by the nearest"
        )
    for depth, depth_label in zip(tracked("Exporting", bank.depths_km), depth_labels, strict=True):
        (folder / depth_label).mkdir(parents=True)
        for node, label in zip(nodes_at(bank, depth, "velocity"), labels, strict=True):
            write_functions(node, bank.dt, folder / depth_label, label + depth_label)


def _tenths(name: str, values_km: Floats, digits: int) -> list[str]:
    labels = file_labels(f"{name} in tenths of a km", 10 * values_km, f"0{digits}.0f")
    if len(labels[-1]) > digits:
        raise InputError(f"the bank's {name} reach {values_km[-1]:g} km, too far for a file's name")
    return labels
