"""Aging tables, from files or data frames, to studies. Nothing here opens a file.

    cells -> blocks (the grid) -> layout (one role for each row and column) -> readings -> roster

Every layout comes down to one idea: a value gets its facts (unit, hours, stresses, wavelength or
quantity) from its row's key cells, from its column's header, and from the titles around it.
Spectra (study), chromaticity, and flux and lives (flux) are views of those readings.
"""
