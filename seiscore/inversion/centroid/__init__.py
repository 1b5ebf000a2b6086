"""What the regional point-source methods share: products of waveforms, searches, and results."""
