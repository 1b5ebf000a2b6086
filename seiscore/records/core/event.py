"""The earthquake, in the forms in which users have it."""

from typing import Any

from seiscore.earth.places import Origin, as_origin


def origin_and_magnitude(event: Any) -> tuple[Origin, float | None]:
    if isinstance(event, tuple) and hasattr(event, "magnitude"):  # from seiscore.io.read_event
        return event.origin, event.magnitude  # type: ignore[attr-defined]
    origin, magnitudes = as_origin(event), getattr(event, "magnitudes", [])
    preferred = [each for each in magnitudes if each.resource_id == event.preferred_magnitude_id]
    return origin, next((each.mag for each in preferred or magnitudes), None)
