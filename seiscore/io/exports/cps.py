"""Herrmann's ten functions, as SAC files ``{distance}.{depth}.{ZDD…}``.

They are displacement in cm for a step of 1e20 dyne·cm, from the origin time. mttime reads
``{station}.{depth}.{ZDD…}`` with the same four decimals of depth, so a distance stands for a
station.
"""

from pathlib import Path

from seiscore.greens.bank import Bank
from seiscore.io.exports.fundamental import file_labels, nodes_at, write_sac

FUNCTIONS = ("ZDD", "RDD", "ZDS", "RDS", "TDS", "ZSS", "RSS", "TSS", "ZEX", "REX")


def write(bank: Bank, folder: Path, name: str) -> None:
    depths = file_labels("depths", bank.depths_km, ".4f")
    distances = file_labels("distances", bank.distances_km, ".4f")
    folder.mkdir()
    for depth, depth_label in zip(bank.depths_km, depths, strict=True):
        for node, label in zip(nodes_at(bank, depth, "displacement"), distances, strict=True):
            header = node.header | {"b": 0.0, "a": node.times[0], "t0": node.times[1]}
            for function in FUNCTIONS:
                path = folder / f"{label}.{depth_label}.{function}"
                write_sac(path, node.traces[function], bank.dt, kcmpnm=function, **header)
