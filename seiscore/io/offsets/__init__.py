"""Tables of GNSS offsets, InSAR points and levelling."""

from seiscore.io.offsets.gnss import read_gnss
from seiscore.io.offsets.insar import read_insar
from seiscore.io.offsets.levelling import read_levelling

__all__ = ["read_gnss", "read_insar", "read_levelling"]
