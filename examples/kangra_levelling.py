"""The levelling study of the 1905 Kangra earthquake by Gahalaut and others (1994).

    python examples/kangra_levelling.py OUT_DIR [SEED]

A twin experiment: the heights are synthetic, with noise. They come from finer strips, in a crust
that is a few per cent off the Garhwal model. They are inverted in that model, and in the paper's
half-space. The fault is the paper's, and so is the line of nine benchmarks, 10 km beyond its
south-east end.
"""

import json
import sys
from pathlib import Path

import numpy as np

import seiscore as sc

STRIKE, OFFSET_KM, ERROR_M = 315, 10, 0.004
EPSILONS = [2.5e-7, 2.5e-6, 2.5e-5]  # the paper has the second

out = Path(sys.argv[1])
seed = int(sys.argv[2]) if len(sys.argv) > 2 else 1
corner = sc.Origin.from_local(0, 0, 6)
fault = sc.Fault.from_corner(
    corner, strike=STRIKE, dip=5, length_km=280, width_km=80, cells=(1, 16)
)
model = sc.named_model("garhwal")
fine, earth = fault.refined(3), model.perturbed(10, seed=seed)[0]
truth, slip = (7.5 * np.exp(-(((each.down_dip_km - 42) / 25) ** 2)) for each in (fault, fine))

# North + i east, from 30 km before the up-dip edge to 45 km past it.
places = (-OFFSET_KM + 1j * np.linspace(-30, 45, 9)) * np.exp(1j * np.radians(STRIKE))
up = sc.okada(fine, earth, slip_m=slip, rake=90, north_km=places.real, east_km=places.imag)[:, 0]
up[1:] += np.random.default_rng(seed).normal(0, ERROR_M, 8)
line = sc.records.Levelling(
    *sc.local_to_geographic(places.real, places.imag), up_m=up, error_m=ERROR_M
)

options = {"rake": 90, "method": "minimum-norm"}
result, uniform = (
    sc.inversion.static_slip(line, each, fault, damping=EPSILONS[1] / ERROR_M**2, **options)
    for each in (model, None)
)
print(f"{result}\n\n  strip  true_m  found_m  resolution")
found = result.rupture.slip_m * np.sin(np.radians(result.rupture.rake))
for strip, row in enumerate(zip(truth, found, result.resolution["slip_m"], strict=True), 1):
    print("  {:5}  {:6.1f}  {:7.1f}  {:10.2f}".format(strip, *row))
print(f"In a half-space the peak is {uniform.rupture.slip_m.max():.1f} m")

# A fault nearer the line fits with less slip, and so escapes the damping: the minimum is biased.
moves = np.arange(-20, 11)
searches = [
    sc.inversion.fault_search(
        line, model, fault, along_strike_km=moves, damping=epsilon / ERROR_M**2, **options
    )
    for epsilon in EPSILONS
]
offsets = [OFFSET_KM + search.position["along_strike_km"] for search in searches]
for epsilon, offset in zip(EPSILONS, offsets, strict=True):
    print(f"With ε = {epsilon:g} the rms is least at an offset of {offset:g} km, not {OFFSET_KM}")

out.mkdir(parents=True, exist_ok=True)
figure = sc.plot.fault_search(searches)
figure.axes[0].secondary_xaxis(
    "top", (lambda x: x + OFFSET_KM, lambda x: x - OFFSET_KM)
).set_xlabel("Offset of the line from the fault (km)")
figure.savefig(out / "offset.png")
sc.plot.slip(result, min_resolution=0.3).savefig(out / "slip.png")
sc.plot.offset_fit(result).savefig(out / "fit.png")
sc.plot.displacement_map(result).savefig(out / "displacement.png")
summary = result.to_dict() | {"epsilons": EPSILONS, "best_offsets_km": offsets}
summary["half_space"] = uniform.to_dict()
(out / "result.json").write_text(json.dumps(summary, indent=1))
