"""Aging tables, from files or data frames, to studies. Nothing here opens a file.

    cells -> blocks -> layout -> readings -> roster -> spectral or chromaticity study

Every layout comes down to one idea: a value gets its facts (unit, hours, conditions, wavelength or
quantity) from its row's key cells, from its column's header, and from the titles around it.
"""
