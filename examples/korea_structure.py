"""The crust under Seoul, from the Rayleigh waves of a Computer Programs in Seismology tutorial.

    python examples/korea_structure.py DATA_DIR OUT_DIR

DATA_DIR is vs-inversion-korea. The starting model has no crust: its top 50 km are mantle.
"""

import json
import sys
from pathlib import Path

import numpy as np

import seiscore as sc

data, out = map(Path, sys.argv[1:])
out.mkdir(parents=True, exist_ok=True)
curves = sc.io.read_dispersion(data / "nnall.dsp")
start = sc.read_model(data / "start.mod")

# Many errors in the file are 0.001 km/s, where repeated measurements differ by about 0.1.
result = sc.inversion.shear_velocity(
    curves, start, interfaces=False, min_error=0.1, random_starts=7
)
print(result)

summary = {"moho_km": result.model.top_km[result.model.vs >= 4.1][0]}
for fit in result.fits:
    residuals = (fit.curve.velocity - fit.predicted)[fit.curve.periods <= 40]
    summary[f"{fit.curve.kind}_rms"] = np.sqrt(np.mean(residuals**2))
print("Up to 40 s:", ", ".join(f"{name} {value:.3g}" for name, value in summary.items()))

sc.plot.dispersion_fit(result).savefig(out / "fit.png")
sc.plot.velocity_profile(result, max_depth_km=150).savefig(out / "model.png")
sc.plot.sensitivity(result, max_depth_km=150).savefig(out / "sensitivity.png")
(out / "result.json").write_text(json.dumps(summary | result.to_dict(), indent=1))
