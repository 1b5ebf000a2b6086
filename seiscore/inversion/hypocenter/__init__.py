"""The parts of the location of an earthquake from its arrival times."""
