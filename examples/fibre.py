"""A small earthquake as distributed acoustic sensing would record it on a buried fibre.

    python examples/fibre.py OUT_DIR

The fibre runs 4 km east and then 3 km north-east, with a channel every 10 m. Strain along it is
blind to waves that shake it sideways, so the pattern changes at the bend.
"""

import json
import sys
from pathlib import Path

import matplotlib.figure
import numpy as np

import seiscore as sc

(out,) = map(Path, sys.argv[1:])
model = sc.LayeredModel(
    thickness_km=[0.15, 1.2, 0],
    vp=[1.9, 4.2, 5.9],
    vs=[0.7, 2.3, 3.4],
    density=[1.9, 2.4, 2.7],
    qp=[60, 300, 800],
    qs=[30, 150, 400],
)
origin = sc.Origin.from_local(north_km=-1.5, east_km=1, depth_km=3)
source = sc.MomentTensor.from_sdr(strike=30, dip=70, rake=-20, moment=10 ** (1.5 * 2.5 + 9.1))

along_km = 0.01 * np.arange(701)
north_km, east_km = (np.interp(along_km, [0, 4, 7], x) for x in ([0, 0, 2.4], [0, 4, 5.8]))
points = np.transpose(sc.local_to_geographic(north_km, east_km))

settings = {"fmax": 12, "receiver_depth_km": 0.001, "gradients": True}
grid = sc.plan_grid(model, (3, 3), (1.4, 6.5), **settings)
bank = sc.compute_greens(model, *grid, dt=0.02, npts=300, **settings)
rate = bank.fibre(
    source, origin, points, gauge_length_m=10, stf=sc.Gaussian(0.035, 0.15), quantity="strain-rate"
)
channel, sample = np.unravel_index(np.abs(rate).argmax(), rate.shape)
peak = {
    "strain_rate": rate[channel, sample],
    "along_km": along_km[channel],
    "time": sample * bank.dt,
}
print("The peak is {strain_rate:.2g}/s, {along_km:.2f} km along, at {time:.2f} s".format(**peak))

figure = matplotlib.figure.Figure(figsize=(7, 4.5), dpi=200, layout="constrained")
axes, limit = figure.subplots(), 0.3e6 * np.abs(rate).max()
times = bank.dt * np.arange(bank.npts)
section = axes.pcolormesh(along_km, times, 1e6 * rate.T, cmap="RdBu_r", vmin=-limit, vmax=limit)
axes.axvline(4, color="0.4", linewidth=0.6, linestyle="--")
axes.set(xlabel="Distance along the fibre (km)", ylabel="Time after origin (s)", ylim=(5, 0))
axes.set_title("Mw 2.5 at a depth of 3 km; the fibre bends at the dashed line", fontsize=10)
figure.colorbar(section, label="Strain rate (10⁻⁶/s)", extend="both")

out.mkdir(parents=True, exist_ok=True)
figure.savefig(out / "section.png")
(out / "result.json").write_text(json.dumps({"channels": len(rate), "peak": peak}, indent=1))
