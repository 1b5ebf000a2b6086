"""True earths that differ from the given one in several ways, and the tally of a trial."""

import numpy as np

import seiscore as sc
from tests.support.spoilt import wrong_earth

KINDS = "layers", "layers and Vp/Vs", "layers and sediment", "all together"


def true_earth(model, random, kind):
    """None of the kinds is the distribution from which the inversions draw their earths."""
    if kind == "all together":  # one factor on all the speeds, and one on all the depths
        speed, depth = random.normal(1, [0.04, 0.08])
        columns = depth * model.thickness_km, speed * model.vp, speed * model.vs
        return model.replace(**dict(zip(("thickness_km", "vp", "vs"), columns, strict=True)))
    earth = wrong_earth(model, random)
    if kind == "layers and Vp/Vs":
        return earth.replace(vs=earth.vs * random.choice([0.97, 1.03]))
    if kind == "layers and sediment":
        first = np.searchsorted(earth.top_km, 1, "right") - 1
        thickness = np.append(np.diff([1, *earth.top_km[first + 1 :]]), 0)
        below = earth.vp, earth.vs, earth.density, earth.qp, earth.qs
        rest = thickness, *(column[first:] for column in below)
        top = 1, 3.5, 1.9, 2.2, earth.qp[0], earth.qs[0]
        return sc.LayeredModel(*map(np.append, top, rest))
    return earth


def kind_of(seed):
    return KINDS[seed % len(KINDS)]


def row(result, name, truth):
    """Whether the 90 % interval holds the truth, its half-width, and the true error."""
    low, high = result.interval(name)
    half_width = high if name == "kagan_angle" else (high - low) / 2
    scale = truth if name == "moment" else 1
    return low <= truth <= high, half_width / scale, abs(result.estimates[name] - truth) / scale


def tally(name, rows):
    """The share that is held, and the median half-width over the 90th percentile of the errors."""
    held, half_widths, errors = np.transpose(rows).astype(float)
    width = np.median(half_widths) / np.quantile(errors, 0.9)
    by_kind = [held[k :: len(KINDS)].mean().round(2).item() for k in range(len(KINDS))]
    print(
        f"{name}: {held.mean():.0%} of {len(held)} held {by_kind}, by "
        f"{np.median(half_widths):.3g}, {width:.2f} times the 90th percentile of the errors"
    )
    return held.mean(), width
