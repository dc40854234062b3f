"""Files and in-memory tables to spectra, studies and lumen tables."""
