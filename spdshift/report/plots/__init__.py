"""The plots, which `spdshift.plots` makes public."""
