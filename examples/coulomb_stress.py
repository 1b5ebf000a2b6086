"""From a slip model to a map of the change in Coulomb stress.

    python examples/coulomb_stress.py OUT_DIR

The slip is made up: Mw 6.9 on a right-lateral fault that strikes north. Any other will do, such
as ``sc.io.read_rupture("model.fsp")`` or the ``rupture`` of an inversion. The change is that on
faults like the source, as in King, Stein and Lin (1994): shear stress plus 0.4 of the tension.
"""

import json
import sys
from pathlib import Path

import matplotlib.figure
import numpy as np

import seiscore as sc

STRIKE, DIP, RAKE, FRICTION, DEPTH_KM = 0, 90, 180, 0.4, 7.5

(out,) = map(Path, sys.argv[1:])
model, corner = sc.named_model("garhwal"), sc.Origin.from_local(-25, 0, 0)
fault = sc.Fault.from_corner(corner, strike=0, dip=90, length_km=50, width_km=15, cells=(20, 5))
slip = 3.5 * np.sin(np.pi * fault.along_strike_km / 50) * np.sqrt(1 - (fault.down_dip_km / 15) ** 2)
rupture = sc.Rupture(fault, model, slip_m=slip, rake=180)

# The map's points lie under the middles of subfaults, since the stress is infinite at their edges.
north, east = 2.5 * np.arange(-27.5, 28), 1.25 * np.arange(-48, 49)
stress = sc.static_stress(
    model, rupture, north_km=north[:, None], east_km=east, receiver_depth_km=DEPTH_KM
)

# The product of the stress with the unit tensor of the receiving fault is twice the shear on it.
both_ways = np.array([1, 1, 1, 2, 2, 2])
shear = stress @ (both_ways * sc.MomentTensor.from_sdr(STRIKE, DIP, RAKE, 1).ned) / 2
strike, dip = np.radians([STRIKE, DIP])
n, e, d = -np.sin(dip) * np.sin(strike), np.sin(dip) * np.cos(strike), -np.cos(dip)
tension = stress @ (both_ways * [n * n, e * e, d * d, n * e, n * d, e * d])
coulomb_mpa = (shear + FRICTION * tension) / 1e6
drop_mpa = -coulomb_mpa[len(north) // 2, len(east) // 2]
print(f"{rupture}\nAt the middle of the fault the stress drops by {drop_mpa:.1f} MPa")

figure = matplotlib.figure.Figure(figsize=(5.6, 5.2), dpi=200, layout="constrained")
axes, levels = figure.subplots(), np.linspace(-0.5, 0.5, 21)
filled = axes.contourf(east, north, coulomb_mpa, levels, cmap="RdBu_r", extend="both")
axes.plot([0, 0], [-25, 25], color="black", linewidth=2)
axes.set(xlabel="East (km)", ylabel="North (km)", aspect="equal")
axes.set_title(f"Mw {rupture.mw:.1f}; parallel faults at a depth of {DEPTH_KM} km", fontsize=10)
figure.colorbar(filled, label="Change in Coulomb stress (MPa)", ticks=levels[::5])

out.mkdir(parents=True, exist_ok=True)
figure.savefig(out / "coulomb.png")
ahead_mpa = coulomb_mpa[np.searchsorted(north, 35), len(east) // 2]
summary = {"mw": rupture.mw, "stress_drop_mpa": drop_mpa, "ahead_of_the_tip_mpa": ahead_mpa}
(out / "result.json").write_text(json.dumps(summary, indent=1))
