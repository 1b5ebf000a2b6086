"""Readers and writers of outside formats."""

from seiscore.io.cap_weights import read_cap_weights
from seiscore.io.events import Event, read_event, write_tensor
from seiscore.io.exports import export_bank
from seiscore.io.models import read_model, write_model
from seiscore.io.offsets import read_gnss, read_insar, read_levelling
from seiscore.io.phase_cards import read_phase_cards
from seiscore.io.recordings import read_inventory, read_waveforms
from seiscore.io.results import read_result, write_result
from seiscore.io.ruptures import read_point_sources, read_rupture, write_rupture
from seiscore.io.stations import read_stations
from seiscore.io.surf96 import read_dispersion, write_dispersion

__all__ = [
    "Event",
    "export_bank",
    "read_cap_weights",
    "read_dispersion",
    "read_event",
    "read_gnss",
    "read_insar",
    "read_inventory",
    "read_levelling",
    "read_model",
    "read_phase_cards",
    "read_point_sources",
    "read_result",
    "read_rupture",
    "read_stations",
    "read_waveforms",
    "write_dispersion",
    "write_model",
    "write_result",
    "write_rupture",
    "write_tensor",
]
