"""The Mw 8.3 Illapel earthquake, Chile, of 16 September 2015, from teleseismic P and SH.

    python examples/illapel_body_waves.py DATA_DIR OUT_DIR

It starts from raw counts of the networks G, GE, II, IU and US, as the USGS keeps them with its
finite-fault program. The crust is the USGS's. So large a rupture is a point only at long periods.
"""

import json
import sys
from pathlib import Path

import numpy as np

import seiscore as sc

data, out = map(Path, sys.argv[1:])

stream = sc.io.read_waveforms(data / "raw" / "*.sac")
inventory = sc.io.read_inventory(data / "raw" / "SAC_PZs_*")
origin = sc.Origin(-31.57, -71.67, 22.4, "2015-09-16T22:54:32.9")
vp, vs, density, thickness, *_ = np.loadtxt(data / "vel_model.txt", skiprows=1)[:5].T
crust = sc.LayeredModel(thickness, vp, vs, density)

settings = {"band": (0.004, 0.1), "corners": 4, "zerophase": False, "dt": 1, "window": (-10, 120)}
records = [sc.records.prepare(stream, inventory, origin, phase=x, **settings) for x in ("P", "SH")]
result = sc.inversion.body_waves(records, crust, range(5, 46, 5), duration=110)
print(result)

out.mkdir(parents=True, exist_ok=True)
sc.plot.waveform_fit(result).savefig(out / "fit.png")
sc.plot.depth_fit(result).savefig(out / "depth.png")
(out / "result.json").write_text(json.dumps(result.to_dict(), indent=1))
