"""Figures of results. Each function returns a Matplotlib figure, and never shows it."""

from seiscore.plot.waveforms import waveform_fit

__all__ = ["waveform_fit"]
