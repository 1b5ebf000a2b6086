"""The rupture of the Mw 7.8 Gorkha earthquake, Nepal, from 5 Hz GPS, GPS offsets and InSAR at once.

    python examples/gorkha_rupture.py DATA_DIR OUT_DIR

The GPS data are from the network of Jean-Philippe Avouac, and the line of sight is from ALOS-2. The
plane, the crust and the 5 Hz records are those of Diego Melgar's example for MudPy.
"""

import json
import sys
from pathlib import Path

import numpy as np
import obspy

import seiscore as sc

data, out = map(Path, sys.argv[1:])

origin = sc.Origin(28.147, 84.708, 15, "2015-04-25T06:11:26")
thickness, vs, vp, density, qs, qp = np.loadtxt(data / "avouac.mod").T
model = sc.LayeredModel(thickness, vp, vs, density, qp, qs)

# Only the files' names tell the components apart, and their headers all say "up".
stream = obspy.Stream()
for suffix, channel in {"u": "MYZ", "n": "MYN", "e": "MYE"}.items():
    for trace in sc.io.read_waveforms(data / "highrate-gps" / f"*.disp.{suffix}"):
        trace.stats.channel = channel
        del trace.stats.sac.cmpaz, trace.stats.sac.cmpinc
        stream += trace

# A low-pass keeps the permanent offsets. Each record is used as far as it goes.
settings = {"band": (0, 0.2), "dt": 1, "window": (0, 110), "components": "ZNE", "units": "m"}
waveforms = sc.records.prepare(stream, None, origin, **settings)
gnss = sc.io.read_gnss(data / "20150425Nepal_ARIA_Final_Offsets_v4.txt")
insar = sc.io.read_insar(data / "varres_T048_insar.txt", units="mm", ramp="offset")

size = {"length_km": 200, "width_km": 150, "cells": (20, 15)}
fault = sc.Fault.from_hypocenter(
    origin, strike=295, dip=11, along_strike_km=175, down_dip_km=75, **size
)
start = sc.Rupture(fault, model, slip_m=1, rake=100, rupture_speed=3, rise_time=6)
result = sc.inversion.finite_fault(
    [waveforms, gnss, insar],
    model,
    start,
    solve_for=["slip_m", "rupture_time", "rise_time", "rake"],
)
print(result)

out.mkdir(parents=True, exist_ok=True)
sc.plot.slip(result).savefig(out / "slip.png")
sc.plot.fault_map(result).savefig(out / "map.png")
sc.plot.waveform_fit(result).savefig(out / "fit.png")
sc.plot.offset_fit(result).savefig(out / "offset_fit.png")
sc.io.write_rupture(result.rupture, out / "gorkha.fsp", overwrite=True)
names = {"waveforms": "near-field", "gnss": "gnss", "insar": "insar"}
fits = {name: result.fits[own].variance_reduction for name, own in names.items()}
(out / "result.json").write_text(json.dumps(result.to_dict() | {"fits": fits}, indent=1))
