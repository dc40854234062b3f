"""The CIE observer, chromaticity, color temperature and color rendering."""
