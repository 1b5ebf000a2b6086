"""The slip of the Mw 7.8 Gorkha earthquake, Nepal, of 25 April 2015, from GPS and InSAR.

    python examples/gorkha_static_slip.py DATA_DIR OUT_DIR

The GPS offsets are ARIA's, from the network of Jean-Philippe Avouac, and the line of sight is from
ALOS-2. The plane and the crust are those of Diego Melgar's example for MudPy.
"""

import json
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import seiscore as sc

data, out = map(Path, sys.argv[1:])

gnss = sc.io.read_gnss(data / "20150425Nepal_ARIA_Final_Offsets_v4.txt")
insar = sc.io.read_insar(data / "varres_T048_insar.txt", units="mm", ramp="offset")
thickness, vs, vp, density, *_ = np.loadtxt(data / "avouac.mod").T
model = sc.LayeredModel(thickness, vp, vs, density)

_, longitude, latitude, depth, strike, dip, *_ = np.loadtxt(data / "nepal_10.fault")[0]
size = {"length_km": 200, "width_km": 150, "cells": (20, 15)}
first = sc.Origin(latitude, longitude, depth)  # the centre of a subfault, not the hypocentre
fault = sc.Fault.from_hypocenter(
    first, strike=strike, dip=dip, along_strike_km=5, down_dip_km=5, **size
)
fault = replace(fault, hypocenter=None)

result = sc.inversion.static_slip([gnss, insar], None, fault, rake=(70, 130))
layered = sc.inversion.static_slip([gnss, insar], model, fault, rake=(70, 130))
print(f"In a half-space\n{result}\n\nIn the layered crust\n{layered}\n")
moment = layered.moment / result.moment - 1
peak = layered.rupture.slip_m.max() / result.rupture.slip_m.max() - 1
deeper = layered.rupture.centroid.depth_km - result.rupture.centroid.depth_km
print(f"Layers change the moment by {moment:+.0%} and the peak slip by {peak:+.0%},")
print(f"and move the centroid by {deeper:+.1f} km in depth")

out.mkdir(parents=True, exist_ok=True)
sc.plot.slip(result).savefig(out / "slip.png")
sc.plot.slip(layered).savefig(out / "layered_slip.png")
sc.plot.offset_fit(result).savefig(out / "fit.png")
sc.plot.trade_off(result).savefig(out / "trade_off.png")
sc.plot.displacement_map(result).savefig(out / "displacement.png")
summary = result.to_dict() | {"layered": layered.to_dict()}
(out / "result.json").write_text(json.dumps(summary, indent=1))
