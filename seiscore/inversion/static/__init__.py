"""The parts of the static slip inversion, and the search for its fault."""
