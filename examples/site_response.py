"""The H/V of ambient noise at the stations UT.STN11 and UT.STN12, twice each.

    python examples/site_response.py DATA_DIR OUT_DIR

The recordings are from Joseph Vantassel's hvsrpy, and the settings are those of its Geopsy runs.
"""

import json
import sys
from pathlib import Path

import numpy as np

import seiscore as sc

data, out = map(Path, sys.argv[1:])
out.mkdir(parents=True, exist_ok=True)

curves = {}
for station in "STN11", "STN12":
    for run in "C50", "C150":
        stream = sc.io.read_waveforms(data / f"UT.{station}.A2_{run}.miniseed")
        curve = sc.records.hv_ratio(
            stream, window_length=60, frequencies=np.geomspace(0.3, 40, 2048), max_sta_lta=None
        )
        print(f"{run}: {curve}\n")
        sc.plot.hv_curve(curve).savefig(out / f"{station}_{run}.png")
        curves[f"{station}_{run}"] = curve.to_dict()

peak = {name: curves["STN11_C50"][name] for name in ("peak_frequency", "peak_amplitude")}
(out / "result.json").write_text(json.dumps(peak | {"records": curves}, indent=1))
