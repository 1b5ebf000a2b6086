"""Rayleigh-wave group velocity across northern Utah, from the noise at TA.M14A and TA.M17A.

    python examples/utah_group_velocity.py DATA_DIR OUT_DIR

The correlation is from Barmine and Ritzwoller's set for the western United States, as it comes
with AFTAN. The filters have that program's width, alpha = 20 √(distance / 1000 km).
"""

import json
import sys
from pathlib import Path

import numpy as np

import seiscore as sc

data, out = map(Path, sys.argv[1:])
out.mkdir(parents=True, exist_ok=True)

(correlation,) = sc.io.read_waveforms(data / "COR_TA.M14A_TA.M17A.SAC")
result = sc.records.measure_group_velocity(
    correlation,
    np.arange(7, 28.1, 0.5),
    lags="both",
    alpha=20 * np.sqrt(correlation.stats.sac.dist / 1000),
)
print(result)

sc.plot.frequency_time(result).savefig(out / "frequency_time.png")
sc.io.write_dispersion(result.curve, out / "rayleigh.dsp", overwrite=True)
curve = {"periods": result.curve.periods.tolist(), "group_velocity": result.curve.velocity.tolist()}
(out / "result.json").write_text(json.dumps(curve | result.to_dict(), indent=1))
