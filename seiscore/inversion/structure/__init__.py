"""The parts of the inversion of dispersion curves."""
