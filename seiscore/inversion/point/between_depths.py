"""Step 3 for cut and paste: the depth between the nodes, by successive parabolas."""

from dataclasses import replace

import numpy as np

from seiscore._concerns import gathering_concerns
from seiscore.greens.interpolation import OutsideBankError
from seiscore.inversion.core.banks import Earth
from seiscore.inversion.point.appraisal import Appraisal
from seiscore.inversion.point.prediction import predict
from seiscore.inversion.point.search import Search, Solutions


def between_depths(
    search: Search, found: Solutions, earth: Earth, angle_step: float, parabolas: int
) -> Appraisal:
    """The best solution, of the nodes and of the vertex of each parabola through the best three."""
    solution = Appraisal(search, search.best(found))
    scores = dict(zip(search.grid.depths_km, found.score[found.best_of(found.place)], strict=True))
    for _ in range(parabolas):
        depth_km = _vertex(scores)
        finer = None if depth_km is None else _search_at(depth_km, search, earth)
        if finer is None:
            break
        best = finer.best(finer.run(angle_step))
        scores[depth_km] = best.score
        if best.score > solution.best.score:
            solution = Appraisal(finer, best)
    return solution


def _search_at(depth_km: float, search: Search, earth: Earth) -> Search | None:
    """With the same weights. None where the user's bank cannot interpolate."""
    grid = replace(search.grid, depths_km=np.array([depth_km]))
    try:
        with gathering_concerns() as inexact:
            prediction = predict(search.windows, earth, grid, search.threads)
    except OutsideBankError:
        return None
    if inexact:
        return None
    depth_cost = np.interp([depth_km], search.grid.depths_km, search.costs.places)
    finer = Search.over(prediction, search.constraint, search.threads)
    return replace(finer, costs=search.costs._replace(places=depth_cost))


def _vertex(scores: dict[float, float]) -> float | None:
    """Of the parabola through the best depth and its neighbours, to 0.1 km."""
    depths_km, values = np.transpose(sorted(scores.items()))
    best = int(values.argmax())
    if not 0 < best < len(depths_km) - 1:
        return None
    three = slice(best - 1, best + 2)
    above, node, below = depths_km[three]
    curvature, slope, _ = np.polyfit(depths_km[three], values[three] / values[best], deg=2)
    vertex = round(float(-slope / (2 * curvature)), 1) if curvature < 0 else node
    return vertex if above < vertex < below and vertex != node else None
