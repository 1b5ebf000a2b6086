"""Zhu's functions, as SAC files ``{model}_{depth}/{distance}.grn.{0-8,a-c}``.

They are displacement in cm for an impulse of 1e20 dyne·cm. As in FK's own files, t1 and t2 are the
times of P and S, user1 and user2 their take-off angles, and at least 50 samples precede P.
"""

from pathlib import Path

import numpy as np

from seiscore._errors import warn
from seiscore._progress import tracked
from seiscore.greens.bank import Bank
from seiscore.io.exports.fundamental import count_off_steps, file_labels, nodes_at, write_sac

_SAMPLES_BEFORE_P = 50
# The suffixes for Z, R and T, and the sign relative to Herrmann's functions.
_FILES = {"DD": ("012", 1), "DS": ("345", -1), "SS": ("678", -1), "EX": ("abc", 1)}


def write(bank: Bank, folder: Path, name: str) -> None:
    depths = file_labels("depths", bank.depths_km, ".10g")
    distances = file_labels("distances", bank.distances_km, ".10g")
    if "_" in name:
        warn(
            f"name is {name!r}, and CAP and MTUQ take what follows an underscore for the depth, so "
            "neither will open this export; give a name without one"
        )
    if count := count_off_steps(bank, 1):
        warn(
            f"{count} of the bank's depths and distances are not whole kilometres. CAP and MTUQ do "
            "not find those, and MTUQ takes the nearest that is, however far; build the bank on "
            "whole kilometres"
        )
    for depth, depth_label in zip(tracked("Exporting", bank.depths_km), depths, strict=True):
        depth_folder = folder / f"{name}_{depth_label}"
        depth_folder.mkdir(parents=True)
        for node, label in zip(nodes_at(bank, depth, "velocity"), distances, strict=True):
            (t1, t2), (user1, user2) = node.times, node.takeoff_angles
            header = node.header | {"t1": t1, "t2": t2, "user1": user1, "user2": user2}
            # Whole samples of silence are added before the origin, and none is ever dropped.
            lead = max(_SAMPLES_BEFORE_P - int(t1 / bank.dt), 0)
            for fault, (suffixes, sign) in _FILES.items():
                for letter, suffix in zip("ZRT", suffixes, strict=True):
                    data = np.pad(sign * node.traces[letter + fault], (lead, 0))
                    write_sac(
                        depth_folder / f"{label}.grn.{suffix}",
                        data,
                        bank.dt,
                        b=-lead * bank.dt,
                        **header,
                    )
