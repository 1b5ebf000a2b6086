"""Frequency-time analysis: group velocities from the envelopes of narrow bands."""
