"""The signal-to-noise ratios of many planets of one star at once."""
