"""Filtered and rotated ground motion, for the inversions of waveforms."""
