"""The layout of Zhu's FK: thickness, Vs, Vp or Vp/Vs, and perhaps density, Qs and Qp."""

import numpy as np

from seiscore._errors import warn
from seiscore.earth.model import LayeredModel
from seiscore.io.header import Column, Vocabulary
from seiscore.io.models.layers import Layers, format_rows, thickness_column, warn_of_filling
from seiscore.io.table import Table, read_table
from seiscore.io.text import Text

ORDER = ("thickness", "vs", "vp", "density", "qs", "qp")
_ELASTIC = 1e9  # FK has no way to write an infinite Q
_LEAST_Q = 20  # a fourth column above this is Qs, not density
_BY_PLACE = Vocabulary(Column(place) for place in ("1st", "2nd", "3rd", "4th", "5th", "6th"))


def recognise(text: Text, table: Table) -> bool:
    """Whether a table with no header has Vs before Vp. Raises where that cannot be told."""
    _, second, third, *rest = table.columns.values()
    if not np.all((second < 30) & (third < 30)):
        return False
    ratio_like = np.all((third > 1.4) & (third < 2.6))
    steady = np.ptp(third) < 0.06 * third.min() and np.ptp(second) > 0.12 * second.max()
    vs_first = bool(np.all(third > second))
    lacks_density = bool(rest) and np.all((rest[0] > _LEAST_Q) & (rest[0] <= 900))
    if ratio_like and (steady or lacks_density):
        raise text.error(
            "it is ambiguous: the third column may be Vp/Vs, as with FK's /k switch, or a speed. "
            "Give format='fk-ratio' for thickness, Vs, Vp/Vs; format='fk' for thickness, Vs, Vp; "
            "or format='table' for thickness, Vp, Vs"
        )
    if vs_first and len(rest) == 3 and np.any(rest[1] > rest[2]):
        raise text.error(
            "it is ambiguous: Vs comes before Vp as in FK, but Qp seems to come before Qs. Are Vp "
            "and Vs swapped? Give format='fk', or columns='thickness vs vp density qp qs'"
        )
    return vs_first


def read(text: Text, ratio: bool = False) -> Layers:
    table = read_table(
        text, _BY_PLACE, None, lambda _, rows: list(_BY_PLACE.columns)[: len(rows[0])]
    )
    if len(table.columns) < 3:
        raise table.lines[0].error("an FK model has at least thickness, Vs and Vp")
    return from_table(table, ratio)


def from_table(table: Table, ratio: bool = False) -> Layers:
    """Fills in what is missing by FK's own rules, so that the model is the one that FK uses."""
    thickness, vs, third, *rest = table.columns.values()
    if len(thickness) > 1 and thickness[0] == 0:
        raise table.lines[0].error(
            "in FK a first thickness of 0 is a half-space above the model, which is not supported; "
            "if these are depths, give columns='top vs vp …'"
        )
    with np.errstate(all="ignore"):  # a wild value is reported with its line later
        vp, rules = vs * third if ratio else third, []
    if not rest or np.all(rest[0] > _LEAST_Q):
        rest.insert(0, 0.77 + 0.32 * vp)
        rules.append("density = 0.77 + 0.32 Vp")
    if len(rest) < 2:
        rest.append(np.full(len(vp), 500.0))
        rules.append("Qs = 500")
    if len(rest) < 3:
        rest.append(2 * rest[1])
        rules.append("Qp = 2 Qs")
    warn_of_filling(table.lines[0], rules)
    qs, qp = (np.where(q >= _ELASTIC, np.inf, q) for q in rest[1:3])
    columns = {"thickness": thickness, "vp": vp, "vs": vs, "density": rest[0], "qp": qp, "qs": qs}
    return Layers(columns, table.lines, {"attenuation": "futterman"})


def write(model: LayeredModel) -> str:
    if model.reference_frequency != 1 or model.spherical:
        warn(
            "an FK file holds a flat model with its speeds at 1 Hz; this model's settings are lost"
        )
    present = np.append(model.thickness_km[:-1] > 0, True)
    qs, qp = np.minimum(model.qs, _ELASTIC), np.minimum(model.qp, _ELASTIC)
    qs = np.where(model.vs > 0, qs, qp)
    columns = [thickness_column(model), model.vs, model.vp, model.density, qs, qp]
    return "\n".join([*format_rows(column[present] for column in columns), ""])
