"""The parts of the inversion of teleseismic body waves."""
