"""The Mw 5.2 earthquake of Mt Carmel, Illinois, on 18 April 2008, by cut and paste.

    python examples/mtcarmel_cut_and_paste.py DATA_DIR OUT_DIR

The records, from the networks IU and NM, are the example of Lupei Zhu's CAP (Yang, Zhu and Chu,
2009), and so are the crust, bands, windows, shifts and weights.
"""

import json
import sys
from pathlib import Path

import seiscore as sc

data, out = map(Path, sys.argv[1:])

stream = sc.io.read_waveforms(sorted((data / "data").glob("*.[zrt]")))
origin = sc.Origin(38.45, -87.89, 11.6, "2008-04-18T09:37:00")
model = sc.read_model(data / "cus", format="fk")
weights = sc.io.read_cap_weights(data / "data" / "weight.dat")

shared = {"dt": 0.2, "window": (0, 125), "units": "cm/s", "corners": 4, "zerophase": False}
body = sc.records.prepare(stream, None, origin, band=(0.05, 0.3), **shared)
surface = sc.records.prepare(stream, None, origin, band=(0.02, 0.1), **shared)

depths, stf = range(5, 31, 5), sc.Triangle(1.0)
result = sc.inversion.cut_and_paste(
    body, surface, model, depths, stf=stf, window_weights=weights, window_lengths=(35, 70)
)
print(result)

whole = sc.inversion.moment_tensor(surface, model, depths, stf=stf, weights={"MPH": 0})
angle = whole.tensor.kagan_angle(result.tensor)
print(f"\nWhole records give {whole.planes[0]} at {whole.depth_km:g} km, {angle:.0f} degrees away")

out.mkdir(parents=True, exist_ok=True)
sc.plot.waveform_fit(result).savefig(out / "fit.png")
sc.plot.depth_fit(result).savefig(out / "depth.png")
sc.plot.nodal_planes(result).savefig(out / "planes.png")
summary = result.to_dict() | {"moment_tensor": whole.to_dict()}
(out / "result.json").write_text(json.dumps(summary, indent=1))
