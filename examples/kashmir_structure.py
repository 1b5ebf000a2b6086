"""The Indian shield's crust, and then the 2005 Kashmir earthquake, after Mandal and others (2007).

    python examples/kashmir_structure.py OUT_DIR [SEED]

A twin experiment: the records are complete synthetic seismograms of the paper's crust and source,
with noise. The true crust has sediment, and Poisson ratios and a Q that the inversions do not know.
Group velocities give a crust, which gives the moment tensor, and both give the depth from sPn and
sSn. The long-period magnitude comes last.
"""

import json
import sys
from pathlib import Path

import numpy as np
from pyproj import Geod
from scipy.ndimage import gaussian_filter1d

import seiscore as sc

PATHS = {  # distance in km, and azimuth
    "GDD": (1222, 192),
    "KVD": (1243, 198),
    "VJP": (1252, 194),
    "TPR": (1296, 196),
    "HYB": (1955, 164),
}

out = Path(sys.argv[1])
seed = int(sys.argv[2]) if len(sys.argv) > 2 else 1
out.mkdir(parents=True, exist_ok=True)
origin = sc.Origin(34.493, 73.629, 30, "2005-10-08T03:50:38")
truth, rate = sc.MomentTensor.from_sdr(19.5, 42, 167, 1.6e20), sc.Triangle(6)
shield, random = sc.named_model("indian-shield"), np.random.default_rng(seed)
sediment_km, true_vs = random.uniform(0.3, 1), np.array([2.2, *shield.vs])
earth = sc.LayeredModel(
    [sediment_km, 13.8 - sediment_km, 24.9, 0],
    true_vs * random.normal(1.75, 0.04, 4),
    true_vs,
    [2.3, *shield.density],
    [200, 900, 1200, 1000],
    [100, 450, 600, 500],
)

stations = []
for code, (distance, azimuth) in PATHS.items():
    east, north, _ = Geod(ellps="WGS84").fwd(
        origin.longitude, origin.latitude, azimuth, 1e3 * distance
    )
    stations.append(sc.Station(code, north, east))
bank = sc.cached_bank(earth, 30, [distance for distance, _ in PATHS.values()], dt=1, npts=1200)
stream = bank.seismograms(truth, origin, stations, stf=rate, quantity="velocity")

# So large an earthquake drowns the ambient noise. Its own scattered waves follow its envelope.
for trace in stream.trim(origin.time - 100, pad=True, fill_value=0):
    envelope = np.sqrt(gaussian_filter1d(trace.data**2, 10))
    trace.data = trace.data + random.normal(0, 0.2 * envelope + 3e-4 * envelope.max())

# Travel times count from the centroid. Below 14 s the Love wave merges with its first overtone.
curves = []
for wave, shortest in ("rayleigh", 8), ("love", 14):
    stack = sc.records.measure_group_velocity(
        stream, np.geomspace(shortest, 60, 24), wave=wave, origin=origin.time + rate.duration / 2
    )
    sc.plot.frequency_time(stack).savefig(out / f"{wave}.png")
    curves.append(stack.curve)

# The paper's starting speeds. Poisson ratios, densities and Q stay as they are.
vs = np.array([3.55, 3.75, 4.49])
start = sc.LayeredModel(
    [10, 22, 0], vs * shield.vp / shield.vs, vs, shield.density, shield.qp, shield.qs
)
crust = sc.inversion.shear_velocity(curves, start)
print(f"{crust}\nThe truth is 3.2, 3.7 and 4.65 km/s, with interfaces at 13.8 and 38.7 km\n")
sc.plot.dispersion_fit(crust).savefig(out / "dispersion.png")
sc.plot.velocity_profile(crust).savefig(out / "model.png")
sc.plot.sensitivity(crust).savefig(out / "sensitivity.png")


def prepare(band, dt, window, **options):
    return sc.records.prepare(
        stream, stations, origin, band=band, dt=dt, window=window, units="m/s", **options
    )


records = prepare((0.02, 0.05), 2, (100, 800), min_snr=0)
source = sc.inversion.moment_tensor(records, crust.model, range(10, 51, 4), stf=rate, max_shift=8)
angle = source.tensor.kagan_angle(truth)
print(f"{source}\nIt is {angle:.0f} degrees from 19.5/42/167\n")
sc.plot.waveform_fit(source).savefig(out / "fit.png")
sc.plot.depth_fit(source).savefig(out / "depth.png")

# A causal filter keeps the large late waves out of the head waves' windows.
broad = prepare((0.02, 0.25), 1, (100, 600), zerophase=False, min_snr=0)
depth = sc.inversion.depth_from_phases(broad, crust.model, tensor=source.tensor, stf=rate)
print(f"{depth}\nThe truth is 30 km\n")
sc.plot.depth_phases(depth).savefig(out / "depth_phases.png")

# The paper's calibration ends at 1300 km, and so it leaves out Hyderabad.
stream.traces = [trace for trace in stream if trace.stats.station != "HYB"]
peaks = prepare((0.03, 0.08), 2, (100, 800), quantity="velocity", components="ZNE", min_snr=0)
magnitude = sc.inversion.long_period_magnitude(peaks, "mandal-2007")
print(f"{magnitude}\nThe truth is Mw {truth.mw:.2f}")

summary = {"vs": crust.model.vs.tolist(), "moho_km": crust.model.top_km[-1], "kagan_angle": angle}
summary |= source.to_dict() | {"structure": crust.to_dict(), "depth_phases": depth.to_dict()}
summary["long_period_magnitude"] = magnitude.to_dict()
(out / "result.json").write_text(json.dumps(summary, indent=1))
