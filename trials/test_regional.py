"""The defaults on the catalogue of regional events whose solutions are known."""

import re
import subprocess
import sys

import pytest

import seiscore as sc
from tests.support import catalogue

pytestmark = pytest.mark.filterwarnings("ignore::seiscore.SeiscoreWarning")


def invert(data, name, **settings):
    units = catalogue.entry(data, name).get("units")
    return sc.inversion.automatic_moment_tensor(
        *catalogue.inputs(data, name), units=units, **settings
    )


def test_the_command_is_within_every_limit(data):
    score = subprocess.run(
        [sys.executable, data / "regional" / "score.py"], stdout=subprocess.PIPE, text=True
    )
    print(score.stdout)
    assert score.returncode == 0
    assert float(re.search(r"Kagan median ([\d.]+)", score.stdout)[1]) <= 8


@pytest.mark.parametrize("name", ["byron-2019", "mtcarmel-2008", "guerrero-2016", "acapulco-2021"])
def test_cut_and_paste(data, name):
    result = invert(data, name, method="cut-and-paste", bootstrap=0)
    angle, mw = catalogue.errors(data, name, result.tensor)
    print(f"{name} by cut and paste: {angle:.0f}°, Mw {mw:+.2f}, {result.depth_km:g} km")
    assert angle < 25
    assert abs(mw) < 0.2


@pytest.mark.parametrize(
    "name", ["dprk-2017", "dprk-2017-collapse", "mtcarmel-2008", *catalogue.RAW]
)
def test_only_the_explosion_and_the_collapse_are_said_to_change_volume(data, name):
    concerns = invert(data, name, bootstrap=0).concerns
    assert ("isotropic" in concerns) == (catalogue.entry(data, name)["kind"] != "earthquake")
    assert "poor-fit" not in concerns


def test_how_many_intervals_hold_the_published_solutions(data):
    """Those have errors of their own, and come from other models and bands."""
    held = []
    for event in catalogue.entries(data):
        name, reference = event["name"], event["reference"]
        is_earthquake = event["kind"] == "earthquake"
        result = invert(data, name, **{} if is_earthquake else {"constraint": "full"})
        truths = {"mw": reference["mw"]}
        if is_earthquake:
            truths["depth_km"] = reference["depth_km"]
        if "strike_dip_rake" in reference:
            truths["kagan_angle"] = catalogue.errors(data, name, result.tensor)[0]
        ranges = {quantity: result.interval(quantity) for quantity in truths}
        held += [low <= truths[quantity] <= high for quantity, (low, high) in ranges.items()]
        texts = (
            f"{q} {truths[q]:.3g} in {low:.3g} to {high:.3g}" for q, (low, high) in ranges.items()
        )
        print(name, *texts, *result.concerns, sep="; ")
    print(f"{sum(held)} of {len(held)} are held")
    assert sum(held) >= 0.6 * len(held)
