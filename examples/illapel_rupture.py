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
    solve_for = ["slip_m", "rupture_time", "rise_time", "rake"]
    return sc.inversion.finite_fault(records, crust, start, solve_for=solve_for, **options)


# Body waves hardly see slow, widespread slip, so a larger fault takes up more moment. Each start
# is therefore inverted twice, the second time on a fault that is sized for what the first found.
first = {mw: invert(mw, earth_error=0) for mw in (8.1, 8.5)}
smaller, result = invert(first[8.1].mw, earth_error=0), invert(first[8.5].mw)
print(result)
print("\nMw of the start, and the moment in N·m of the first and the second inversion")
for (mw, each), second in zip(first.items(), (smaller, result), strict=True):
    print(f"  {mw} {each.moment:10.3g} {second.moment:10.3g}")

out.mkdir(parents=True, exist_ok=True)
sc.plot.slip(result).savefig(out / "slip.png")
sc.plot.fault_map(result).savefig(out / "map.png")
sc.plot.waveform_fit(result).savefig(out / "fit.png")
summary = result.to_dict() | {"moment_from_smaller_start": smaller.moment}
summary["first_moments"] = {mw: each.moment for mw, each in first.items()}
(out / "result.json").write_text(json.dumps(summary, indent=1))
