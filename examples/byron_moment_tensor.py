"""The moment tensor of the Mw 4.3 earthquake near Byron, California, on 16 July 2019.

    python examples/byron_moment_tensor.py DATA_DIR OUT_DIR

It starts from raw counts and StationXML of the Berkeley Digital Seismic Network. The stations,
band, window and depths are those of Andrea Chiang's tutorial for mttime, whose time shifts are at
most 2 s. In this band the shifts trade off against the dip. With 5 s allowed the mechanism turns by
2 degrees, and by 14 with plain least squares.

The best of the tutorial's three depths is the shallowest, so a free search follows.
"""

import json
import sys
from pathlib import Path

import seiscore as sc

STATIONS = ["QRDG", "RUSS", "CVS", "OAKV", "FARB", "SAO", "CMB", "MNRC"]

data, out = map(Path, sys.argv[1:])

stream = sc.io.read_waveforms(data / "waveforms")
stream.traces = [trace for trace in stream if trace.stats.station in STATIONS]
inventory = sc.io.read_inventory(data / "stations")
origin = sc.io.read_event(data / "quakes.xml").origin
model = sc.read_model(data / "gil7.d")

records = sc.records.prepare(stream, inventory, origin, band=(0.02, 0.05), dt=1.0, window=(0, 150))
result = sc.inversion.moment_tensor(
    records, model, depths_km=[10, 12, 20], constraint="full", max_shift=2
)
free = sc.inversion.moment_tensor(records, model, range(2, 31), constraint="full", max_shift=2)
angle = free.tensor.kagan_angle(result.tensor)
print(f"The tutorial's depths\n{result}\n\nAll depths, {angle:.0f} degrees from that\n{free}")

out.mkdir(parents=True, exist_ok=True)
sc.plot.waveform_fit(result).savefig(out / "fit.png")
sc.plot.depth_fit(free).savefig(out / "free_depth.png")
(out / "free_search.json").write_text(json.dumps(free.to_dict(), indent=1))
(out / "result.json").write_text(json.dumps(result.to_dict(), indent=1))
