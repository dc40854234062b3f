"""A PDF's text layer to rows of cells: glyphs, then lines, then tables, then one report."""
