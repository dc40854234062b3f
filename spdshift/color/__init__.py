"""Colorimetry, peaks, trends and the color forecast."""
