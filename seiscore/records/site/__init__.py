"""The parts of the H/V ratio: windows, their spectra, the curve and its criteria."""
