"""Files to spectra, studies, chromaticity and lumen tables."""

from spdshift.readers._chromaticity import read_chromaticity
from spdshift.readers._spectra import read_spectra
from spdshift.readers._study import read_study

__all__ = ["read_chromaticity", "read_spectra", "read_study"]
