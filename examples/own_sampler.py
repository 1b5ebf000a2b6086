"""Sample a moment tensor and its depth with emcee: python examples/own_sampler.py OUT_DIR

The records are synthetic, with noise. The sampler is given the true earth, so its errors are small.
"""

import json
import sys
from pathlib import Path

import emcee
import numpy as np
from matplotlib.figure import Figure

import seiscore as sc

(out,) = map(Path, sys.argv[1:])
out.mkdir(parents=True, exist_ok=True)
model, random = sc.named_model("garhwal"), np.random.default_rng(0)
bank = sc.cached_bank(model, np.arange(6, 16.1, 0.5), [40, 70, 100], dt=1, npts=80)
paths = {"distance_km": [40, 70, 100, 40, 70, 100], "azimuth": [10, 80, 130, 200, 250, 320]}
truth, rate = sc.MomentTensor.from_sdr(317, 40, 115, 1e16), sc.Triangle(6)
clean = bank.synthesize(truth, depth_km=11.3, stf=rate, **paths)
noise = 0.5 * clean.std()
data = (clean + random.normal(0, noise, clean.shape)).ravel()


def log_posterior(walkers):
    """Each row is a depth in km, and the six components of a tensor in 1e16 N·m."""
    depths = np.clip(walkers[:, 0], 6, 16)
    greens = bank.greens(depth_km=depths[:, None], stf=rate, **paths)
    synthetics = np.einsum("wm,wsmct->wsct", 1e16 * walkers[:, 1:], greens)
    misfits = np.sum((data - synthetics.reshape(len(walkers), -1)) ** 2, axis=1)
    return np.where(depths == walkers[:, 0], -0.5 * misfits / noise**2, -np.inf)


sampler = emcee.EnsembleSampler(32, 7, log_posterior, vectorize=True)
start = np.column_stack([random.uniform(7, 15, 32), random.normal(0, 0.5, (32, 6))])
sampler.run_mcmc(emcee.State(start, random_state=np.random.RandomState(0).get_state()), 1000)
samples = sampler.get_chain(discard=500, thin=10, flat=True)

tensors = [sc.MomentTensor.from_ned(*1e16 * row[1:]) for row in samples]
found = {
    "depth_km": samples[:, 0],
    "mw": [tensor.mw for tensor in tensors],
    "kagan_angle": [tensor.kagan_angle(truth) for tensor in tensors],
}
summary = {name: np.quantile(x, [0.05, 0.5, 0.95]).round(3).tolist() for name, x in found.items()}
print(f"The truth is Mw {truth.mw:.3f} at 11.3 km. Quantiles of 5, 50 and 95 %: {summary}")
(out / "result.json").write_text(json.dumps(summary, indent=1))

axes = Figure(layout="constrained").subplots()
axes.plot(found["depth_km"], found["mw"], "k.", markersize=2, label="samples")
axes.plot(11.3, truth.mw, "r*", markersize=14, label="truth")
axes.set(xlabel="Depth (km)", ylabel="Mw")
axes.legend()
axes.figure.savefig(out / "samples.png")
