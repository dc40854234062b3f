"""One file of spectra: its blocks of numbers, what they measure, and which of them to return."""
