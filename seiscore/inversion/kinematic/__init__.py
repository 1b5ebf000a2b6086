"""The parts of the finite-fault inversion, and the steps that surround it."""
