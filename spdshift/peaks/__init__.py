"""Spectra as sums of asymmetric peaks: fitting, tracking over time, and rebuilding."""
