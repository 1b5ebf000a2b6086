"""The moment tensor of the 2011 Sikkim earthquake by two methods, after Baruah and others (2018).

    python examples/sikkim_moment_tensor.py OUT_DIR

A twin experiment: the records are synthetic, with noise. The source, the nine stations and the band
are the paper's. It does not print its crust, so this is the Garhwal model.
"""

import json
import sys
from pathlib import Path

import numpy as np

import seiscore as sc

STATIONS = [
    sc.Station("TAD", 27.310, 88.602),
    sc.Station("DHU", 26.020, 89.990),
    sc.Station("TRA", 25.550, 90.330),
    sc.Station("GAU", 26.193, 91.691),
    sc.Station("ZIR", 27.526, 93.850),
    sc.Station("JOR", 26.740, 94.250),
    sc.Station("MOK", 26.321, 94.526),
    sc.Station("IMP", 24.831, 93.947),
    sc.Station("DIB", 27.467, 94.911),
]

(out,) = map(Path, sys.argv[1:])
model = sc.named_model("garhwal")
origin = sc.Origin(27.48, 88.49, 40, "2011-09-18T12:40:47")

truth = sc.MomentTensor.from_sdr(326, 85, 177, 1.2e19)
centroid, rate = sc.Origin(27.48, 88.49, 47, origin.time + 0.6), sc.Gaussian(1.5, 0)
sources = [sc.PointSource(truth, centroid, rate)]
grid = sc.plan_rupture_grid(model, sources, STATIONS, fmax=0.4)
bank = sc.cached_bank(model, *grid, dt=1, npts=480)
stream = bank.seismograms(sources, origin, STATIONS, quantity="velocity", components="ZNE")
random = np.random.default_rng(2011)
for station in STATIONS:
    own = stream.select(station=station.code)
    level = 0.03 * np.abs(own.max()).max()
    for trace in own.trim(origin.time - 100, pad=True, fill_value=0):
        trace.data = trace.data + random.normal(0, level, len(trace))

records, body = (
    sc.records.prepare(stream, STATIONS, origin, band=band, dt=1, units="m/s", min_snr=0)
    for band in [(0.02, 0.11), (0.05, 0.25)]
)
depths = np.arange(32, 63, 3)

# As in ISOLA, one time shift serves all stations.
result = sc.inversion.moment_tensor(
    records, model, depths, centroid_times=np.arange(-10, 16) / 5, max_shift=0, stf=rate
)
check = sc.inversion.cut_and_paste(body, records, model, depths, stf=rate)
angles = [each.tensor.kagan_angle(truth) for each in (result, check)]
print(f"{result}\n\n{check}\n")
print(f"They are {angles[0]:.1f} and {angles[1]:.1f} degrees from 326/85/177, at 47 km and +0.6 s")

out.mkdir(parents=True, exist_ok=True)
sc.plot.waveform_fit(result).savefig(out / "fit.png")
sc.plot.centroid_grid(result).savefig(out / "grid.png")
sc.plot.waveform_fit(check).savefig(out / "cut_and_paste.png")
summary = result.to_dict() | {"cut_and_paste": check.to_dict()}
(out / "result.json").write_text(json.dumps(summary, indent=1))
