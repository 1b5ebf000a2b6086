"""Slip on a fault, from waveforms and from permanent displacements."""
