"""What the stations of Mandal and others (2007) can tell of the 2005 Kashmir earthquake.

    python examples/kashmir_moment_tensor.py OUT_DIR [SEED]

A twin experiment: the records are synthetic, with noise, from a crust whose speeds are 1 % off, as
those of a model that was fitted to these paths may be. The paper's five stations lie within 34
degrees of azimuth. The records are then made at the same distances, but all round the source.
"""

import json
import sys
from pathlib import Path

import numpy as np
from pyproj import Geod

import seiscore as sc

DISTANCES_KM = {"GDD": 1222, "KVD": 1243, "VJP": 1252, "TPR": 1296, "HYB": 1955}
AZIMUTHS = {"paper": [192, 198, 194, 196, 164], "ring": [20, 92, 236, 308, 164]}

out = Path(sys.argv[1])
seed = int(sys.argv[2]) if len(sys.argv) > 2 else 1
out.mkdir(parents=True, exist_ok=True)
origin = sc.Origin(34.493, 73.629, 30, "2005-10-08T03:50:38")
truth, rate = sc.MomentTensor.from_sdr(19.5, 42, 167, 1.6e20), sc.Triangle(12)
model = sc.named_model("indian-shield")
crust = model.perturbed(10, error=0.01, seed=seed)[0]
bank = sc.cached_bank(crust, 30, list(DISTANCES_KM.values()), dt=2, npts=520)

summary = {}
for name, azimuths in AZIMUTHS.items():
    stations = []
    for (code, distance), azimuth in zip(DISTANCES_KM.items(), azimuths, strict=True):
        east, north, _ = Geod(ellps="WGS84").fwd(
            origin.longitude, origin.latitude, azimuth, 1e3 * distance
        )
        stations.append(sc.Station(code, north, east))
    stream = bank.seismograms(truth, origin, stations, stf=rate, quantity="velocity")
    random, level = np.random.default_rng(seed), 0.03 * np.abs(stream.max()).max()
    for trace in stream.trim(origin.time - 100, pad=True, fill_value=0):
        trace.data = trace.data + random.normal(0, level, len(trace))

    # As in the paper: 20 to 50 s, aligned on P, with weights that follow the misfit.
    records = sc.records.prepare(
        stream, stations, origin, band=(0.02, 0.05), dt=2, window=(100, 800), units="m/s", min_snr=0
    )
    picks = {
        code: float(sc.travel_time(crust, "P", depth_km=30, distance_km=distance).time)
        for code, distance in DISTANCES_KM.items()
    }
    options = {"stf": rate, "picks": picks, "max_shift": 5, "earth_error": 0.01}
    result = sc.inversion.moment_tensor(records, model, range(10, 51, 4), **options)
    angle = result.tensor.kagan_angle(truth)
    print(f"The stations of the {name}\n{result}\nIt is {angle:.0f} degrees from 19.5/42/167\n")
    summary[name] = result.to_dict() | {"kagan_angle": angle}
    sc.plot.waveform_fit(result).savefig(out / f"{name}_fit.png")
    sc.plot.depth_fit(result).savefig(out / f"{name}_depth.png")
    sc.plot.nodal_planes(result).savefig(out / f"{name}_planes.png")

(out / "result.json").write_text(json.dumps(summary["paper"] | {"ring": summary["ring"]}, indent=1))
