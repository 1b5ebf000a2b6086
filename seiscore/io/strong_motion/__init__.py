"""Text formats of strong-motion archives. Each module is an ObsPy waveform plug-in."""
