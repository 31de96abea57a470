"""Arrays, sources, the response and its Taylor coefficients, in SI units."""
