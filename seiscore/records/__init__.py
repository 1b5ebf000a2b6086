"""From raw recordings to ground motion that can be inverted."""

from seiscore.records._prepare import prepare
from seiscore.records.accelerograms import process_accelerogram
from seiscore.records.prepared import Record, Records

__all__ = ["Record", "Records", "prepare", "process_accelerogram"]
