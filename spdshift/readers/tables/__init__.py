"""Aging tables, from files or data frames, to studies. Nothing here opens a file.

    cells -> anchors, runs -> blocks (the grid) -> layout (the roles) -> readings -> roster

Every layout comes down to one idea: a value gets its facts (unit, hours, stresses, wavelength or
quantity) from its row's key cells, from its column's header, and from the titles around it.
Spectra (study), chromaticity, and flux and lives (flux) are views of those readings. A single
export (instruments/table.py) takes the same blocks, and keeps their labels as they are written.
"""
