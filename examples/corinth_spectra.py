"""The source spectra of an earthquake in the Gulf of Corinth on 20 January 2010.

    python examples/corinth_spectra.py DATA_DIR OUT_DIR

It starts from the counts of the Corinth Rift Laboratory's networks CL, HA and HP. The windows,
bands and constants are those of Claudio Satriano's test run of SourceSpec.
"""

import json
import sys
from pathlib import Path

import seiscore as sc

EVENT = "2010.01.20-08.10.27"

data, out = map(Path, sys.argv[1:])
stream = sc.io.read_waveforms(data / EVENT)
inventory = sc.io.read_inventory(data / "dataless")
(event,) = sc.io.read_phase_cards(data / f"{EVENT}.phs")
origin = sc.Origin(38.4035, 21.9708, 7.11, "2010-01-20T08:10:41.27")
medium = sc.LayeredModel([0], vp=[6.05], vs=[3.36], density=[2.7])

# The files, the picks and the responses do not name the stations alike.
ids = json.loads((data / "traceids.json").read_text())
codes = {old.split(".")[1]: new.split(".")[1] for old, new in ids.items()}
for trace in stream:
    trace.id = ids.get(trace.id, trace.id)
for where in (pick.waveform_id for pick in event.picks):
    where.station_code = codes.get(where.station_code, where.station_code)

out.mkdir(parents=True, exist_ok=True)
summary = {}
for phase, radiation, k in ("P", 0.52, 0.38), ("S", 0.62, 0.3724):
    spectra = sc.records.measure_spectra(
        stream, inventory, origin, phase=phase, picks=event, model=medium, band=(1, 30), min_snr=1.5
    )
    result = sc.inversion.source_spectra(
        spectra,
        medium,
        solve_for=["t_star"],
        t_star_range=(0.0001, 0.05),
        radiation=radiation,
        radius_model=k,
    )
    print(result, end="\n\n")
    sc.plot.spectrum_fit(result).savefig(out / f"{phase}.png")
    summary[phase] = result.to_dict()
(out / "result.json").write_text(json.dumps(summary, indent=1))
