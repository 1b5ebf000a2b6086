"""Step 1 for a location: ObsPy's picks, matched with their stations."""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

from seiscore import _checks
from seiscore._concerns import concern
from seiscore._errors import InputError, InputTypeError
from seiscore._reports import refusal
from seiscore.earth.places import Station, as_stations, station_aliases
from seiscore.records.core.picks import with_phases

_PHASES = {wave + kind for wave in "PS" for kind in ("", "g", "b", "*", "n")} | {"p", "s"}


class Reading(NamedTuple):
    pick: Any
    name: str  # such as "AGE P", and unique within the event
    station: Station
    phase: str
    time: float  # in s after the earliest pick
    error: float
    delay: float

    @property
    def is_shear(self) -> bool:
        return self.phase[0] in "Ss"

    @property
    def is_crustal(self) -> bool:
        return self.phase[-1] in "gb*"


class Readings(NamedTuple):
    usable: list[Reading]
    left_out: dict[str, str]
    clock: Any  # the time of the earliest pick

    def require_enough(self, unknowns: int) -> None:
        sites = {(each.station.latitude, each.station.longitude) for each in self.usable}
        if len(self.usable) < unknowns or len(sites) < 3:
            problem = (
                f"too few picks: {len(self.usable)} can be used, at {len(sites)} sites; a location "
                "needs 4 picks, or 3 with fixed_depth_km, at 3 sites or more"
            )
            raise refusal(problem, self.left_out)


def gather(picks: Any, stations: Any, pick_error: float, delays: Any, vp_vs: float) -> Readings:
    named, left_out, seen = [], {}, dict[str, int]()
    for pick in with_phases(picks):
        phase = pick.phase_hint
        code = pick.waveform_id.station_code if pick.waveform_id is not None else None
        name = f"{code or '?'} {phase or '?'}"
        seen[name] = seen.get(name, 0) + 1
        if seen[name] > 1:
            name += f" ({seen[name]})"
        if pick.time is None or not code:
            left_out[name] = "it has no time or no station"
        elif pick.evaluation_status == "rejected":
            left_out[name] = "marked as rejected"
        elif phase not in _PHASES:
            left_out[name] = "not a first or a crustal P or S"
        else:
            named.append((pick, name, phase))
    if not named:
        return Readings([], left_out, None)

    clock = min((pick.time for pick, *_ in named), key=lambda time: time.ns)
    by_code = defaultdict(list)
    for listed in as_stations(stations, clock):
        by_code[listed.code].append(listed)
    corrections = _delays(delays, by_code, vp_vs)
    usable, unknown = [], set()
    for pick, name, phase in named:
        where = pick.waveform_id
        if (station := _station(where, by_code.get(where.station_code, []))) is None:
            unknown.add(".".join(filter(None, (where.network_code, where.station_code))))
            left_out[name] = "its station is not among the stations"
            continue
        delay = 0.0
        if corrections and (
            keys := [key for key in station_aliases(station) if key in corrections]
        ):
            p_delay, s_delay = corrections[keys[0]]
            delay = s_delay if phase[0] in "Ss" else p_delay
        time, error = (pick.time.ns - clock.ns) / 1e9, _error(pick, name) or pick_error
        usable.append(Reading(pick, name, station, phase, time, error, delay))
    if unknown:
        codes = ", ".join(sorted(unknown))
        concern("data", f"the picks at {codes} are left out: not among the stations")
    return Readings(usable, left_out, clock)


def _station(where: Any, candidates: list[Station]) -> Station | None:
    network = where.network_code
    found = [s for s in candidates if not network or s.network in (network, "")]
    if len(found) > 1:
        found = [s for s in found if s.network == network] or found
        found = [s for s in found if s.location == (where.location_code or "")] or found
        if len({(s.latitude, s.longitude) for s in found}) > 1:
            raise InputError(
                f"a pick at {where.station_code} may belong to any of "
                f"{', '.join(s.id for s in found)}; give it a network and a location code"
            )
    return found[0] if found else None


def _error(pick: Any, name: str) -> float:
    """In s, or 0 if the pick states none."""
    if (errors := pick.time_errors) is None:
        return 0.0
    sides = [errors.uncertainty]
    if not sides[0]:
        sides = [x for x in (errors.lower_uncertainty, errors.upper_uncertainty) if x]
    if not sides:
        return 0.0
    return _checks.scalar(f"the uncertainty of the pick {name}", sum(sides) / len(sides), 0)


def _delays(
    delays: Any, by_code: Mapping[str, list[Station]], vp_vs: float
) -> dict[str, list[float]]:
    if delays is None:
        return {}
    if not isinstance(delays, Mapping):
        raise InputTypeError(f"delays must be a dict by station, not {type(delays).__name__}")
    listed = [station for group in by_code.values() for station in group]
    names = {name for s in listed for name in station_aliases(s)}
    if unknown := [str(name) for name in delays if name not in names]:
        concern("data", f"delays names {', '.join(unknown)}, which are not among the stations")
    pairs = {}
    for name, given in delays.items():
        values = _checks.finite(f"delays[{name!r}]", given)
        if values.shape not in ((), (2,)):
            raise InputError(f"delays[{name!r}] is {given!r}; give one for P, or those of P and S")
        pairs[name] = (values if values.ndim else values * [1, vp_vs]).tolist()
    return pairs
