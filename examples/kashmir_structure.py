"""The Indian shield's crust, and then the 2005 Kashmir earthquake, after Mandal and others (2007).

    python examples/kashmir_structure.py OUT_DIR

A twin experiment: the records are complete synthetic seismograms of the paper's crust and source,
with noise. Their group velocities give the crust, and that crust gives the moment tensor.
"""

import json
import sys
from pathlib import Path

import numpy as np
from pyproj import Geod

import seiscore as sc

PATHS = {  # distance in km, and azimuth
    "GDD": (1222, 192),
    "KVD": (1243, 198),
    "VJP": (1252, 194),
    "TPR": (1296, 196),
    "HYB": (1955, 164),
}

(out,) = map(Path, sys.argv[1:])
out.mkdir(parents=True, exist_ok=True)
origin = sc.Origin(34.493, 73.629, 30, "2005-10-08T03:50:38")
truth, rate = sc.MomentTensor.from_sdr(19.5, 42, 167, 1.6e20), sc.Triangle(6)
shield = sc.named_model("indian-shield")

stations = []
for code, (distance, azimuth) in PATHS.items():
    east, north, _ = Geod(ellps="WGS84").fwd(
        origin.longitude, origin.latitude, azimuth, 1e3 * distance
    )
    stations.append(sc.Station(code, north, east))
bank = sc.cached_bank(shield, 30, [distance for distance, _ in PATHS.values()], dt=2, npts=720)
stream = bank.seismograms(truth, origin, stations, stf=rate, quantity="velocity")
random, level = np.random.default_rng(2005), 0.01 * np.abs(stream.max()).max()
for trace in stream.trim(origin.time - 100, pad=True, fill_value=0):
    trace.data = trace.data + random.normal(0, level, len(trace))

# Travel times count from the centroid. Below 14 s the Love wave merges with its first overtone.
curves = []
for wave, shortest in ("rayleigh", 8), ("love", 14):
    stack = sc.records.measure_group_velocity(
        stream, np.geomspace(shortest, 60, 24), wave=wave, origin=origin.time + rate.duration / 2
    )
    sc.plot.frequency_time(stack).savefig(out / f"{wave}.png")
    curves.append(stack.curve)

# The paper's starting speeds. Poisson ratios and densities stay fixed, here at their true values.
vs = np.array([3.55, 3.75, 4.49])
start = sc.LayeredModel(
    [10, 22, 0], vs * shield.vp / shield.vs, vs, shield.density, shield.qp, shield.qs
)
crust = sc.inversion.shear_velocity(curves, start)
print(f"{crust}\nThe truth is 3.2, 3.7 and 4.65 km/s, with interfaces at 13.8 and 38.7 km\n")
sc.plot.dispersion_fit(crust).savefig(out / "dispersion.png")
sc.plot.velocity_profile(crust).savefig(out / "model.png")
sc.plot.sensitivity(crust).savefig(out / "sensitivity.png")

records = sc.records.prepare(
    stream, stations, origin, band=(0.02, 0.05), dt=2, window=(100, 800), units="m/s", min_snr=0
)
source = sc.inversion.moment_tensor(records, crust.model, range(10, 51, 4), stf=rate, max_shift=8)
angle = source.tensor.kagan_angle(truth)
print(f"{source}\nIt is {angle:.0f} degrees from 19.5/42/167")
sc.plot.waveform_fit(source).savefig(out / "fit.png")

summary = {"vs": crust.model.vs.tolist(), "moho_km": crust.model.top_km[-1], "kagan_angle": angle}
summary |= source.to_dict() | {"structure": crust.to_dict()}
(out / "result.json").write_text(json.dumps(summary, indent=1))
