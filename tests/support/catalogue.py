"""The regional earthquakes whose solutions are known, among the real data sets."""

import json

import seiscore as sc

RAW = ["byron-2019", "guerrero-2016", "acapulco-2021", "missouri-2021"]


def entries(data):
    return json.loads((data / "regional" / "catalogue.json").read_text())["events"]


def entry(data, name):
    return next(event for event in entries(data) if event["name"] == name)


def inputs(data, name):
    """The stream, the inventory, the event and the model."""
    files = {kind: data / "regional" / path for kind, path in entry(data, name)["files"].items()}
    return (
        sc.io.read_waveforms(files["waveforms"]),
        sc.io.read_inventory(files["stations"]) if "stations" in files else None,
        sc.io.read_event(files["event"]),
        sc.read_model(files["model"]),
    )


def errors(data, name, tensor):
    """The Kagan angle from the reference, and the difference in Mw."""
    reference = entry(data, name)["reference"]
    mechanism = sc.MomentTensor.from_sdr(*reference["strike_dip_rake"], 1)
    return tensor.kagan_angle(mechanism), tensor.mw - reference["mw"]
