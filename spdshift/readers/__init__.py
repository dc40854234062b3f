"""Files to spectra, studies, chromaticity and lumen tables."""
