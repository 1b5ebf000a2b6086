"""Herrmann's ten functions, as SAC files ``{distance}.{depth}.{ZDD…}``.

They are displacement in cm for a step of 1e20 dyne·cm, from the origin time. mttime reads
``{station}.{depth}.{ZDD…}`` with the same four decimals of depth, so a distance stands for a
station.
"""

from pathlib import Path

from seiscore._progress import tracked
from seiscore.greens.bank import Bank
from seiscore.io.exports.fundamental import Node, file_labels, nodes_at, write_sac

FUNCTIONS = ("ZDD", "RDD", "ZDS", "RDS", "TDS", "ZSS", "RSS", "TSS", "ZEX", "REX")


def write(bank: Bank, folder: Path, name: str) -> None:
    depths = file_labels("depths", bank.depths_km, ".4f")
    distances = file_labels("distances", bank.distances_km, ".4f")
    folder.mkdir()
    for depth, depth_label in zip(tracked("Exporting", bank.depths_km), depths, strict=True):
        for node, label in zip(nodes_at(bank, depth, "displacement"), distances, strict=True):
            write_functions(node, bank.dt, folder, f"{label}.{depth_label}")


def write_functions(node: Node, dt: float, folder: Path, stem: str) -> None:
    header = node.header | {"b": 0.0, "a": node.times[0], "t0": node.times[1]}
    for name in FUNCTIONS:
        write_sac(folder / f"{stem}.{name}", node.traces[name], dt, kcmpnm=name, **header)
