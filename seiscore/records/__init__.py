"""From raw recordings to ground motion that can be inverted."""

from seiscore.records._prepare import prepare
from seiscore.records.accelerograms import process_accelerogram
from seiscore.records.offsets import Gnss, Insar, Levelling
from seiscore.records.prepared import Record, Records

__all__ = ["Gnss", "Insar", "Levelling", "Record", "Records", "prepare", "process_accelerogram"]
