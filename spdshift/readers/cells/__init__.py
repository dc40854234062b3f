"""Bytes to rows of cells, from text and from workbooks."""
