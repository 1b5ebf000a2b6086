"""The rupture of the Mw 8.3 Illapel earthquake, Chile, from raw teleseismic P and SH.

    python examples/illapel_rupture.py DATA_DIR OUT_DIR

The records and the crust are those that the USGS keeps with its finite-fault program, and the plane
is the Global CMT's. Nothing is assumed of the moment: a magnitude only sizes the fault.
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

settings = {"band": (0.004, 0.1), "corners": 4, "zerophase": False, "dt": 2, "window": (-10, 150)}
records = [sc.records.prepare(stream, inventory, origin, phase=x, **settings) for x in ("P", "SH")]


def invert(mw, **options):
    plane = 7, 19, 109
    tensor = sc.MomentTensor.from_sdr(*plane, 10 ** (1.5 * mw + 9.1))
    start = sc.Rupture.from_tensor(tensor, origin, crust, plane=plane, fmax=0.1)
    solve_for = ["slip_m", "rupture_time", "rise_time"]
    return sc.inversion.finite_fault(records, crust, start, solve_for=solve_for, **options)


result, larger = invert(8.1), invert(8.5, earth_error=0)
print(result)
print(f"\nOn a fault sized for Mw 8.5, and not 8.1, the moment is {larger.moment:.3g} N·m")

out.mkdir(parents=True, exist_ok=True)
sc.plot.slip(result).savefig(out / "slip.png")
sc.plot.slip(larger).savefig(out / "larger_slip.png")
sc.plot.fault_map(result).savefig(out / "map.png")
sc.plot.waveform_fit(result).savefig(out / "fit.png")
summary = result.to_dict() | {"larger_start": larger.to_dict()}
(out / "result.json").write_text(json.dumps(summary, indent=1))
