"""How often the bootstrap holds the truth, where the data have noise and the earth is right."""

import numpy as np

from tests.inversion.test_centroid import invert
from tests.support.regional import SOURCE, noisy, prepare


def test_the_intervals_hold_the_truth_and_are_no_wider_than_the_scatter():
    clean, random = prepare(), np.random.default_rng(7)
    results = [
        invert(noisy(clean, 0.7, random), [9, 12, 15], seed=n, bootstrap=100, earth_error=0)
        for n in range(100)
    ]
    low, high = np.transpose([result.uncertainty.mw for result in results])
    held = np.sum((low <= SOURCE.mw) & (SOURCE.mw <= high))
    width = np.mean(high - low) / (2 * 1.645 * np.std([result.mw for result in results]))
    angles = sum(r.tensor.kagan_angle(SOURCE) <= r.uncertainty.kagan_angle for r in results)
    print(
        f"Mw is held {held} times, by {width:.2f} of the ideal width; the mechanism {angles} times"
    )
    assert held >= 80
    assert angles >= 80
    assert width < 1.4
