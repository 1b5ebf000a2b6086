"""The parts of the teleseismic body-wave inversion."""
