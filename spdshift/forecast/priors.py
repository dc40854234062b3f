"""Every tuned number of the forecast, with its reason."""

from __future__ import annotations

BAND = (0.05, 0.95)
HORIZON_MULTIPLE = 6
CONTINUED_POWERS = (0.3, 2.0)
LEAST_REACH = 0.05
UNSEEN_UNITS = 0.5
