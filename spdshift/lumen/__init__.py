"""Lumen maintenance: TM-21, Arrhenius, Weibull life and the cut-off time."""
