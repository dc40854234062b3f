"""Conditions and hours in headers, titles and file names.

The parsers live in `spdshift._quantities`, because data frames need them as well as files.
"""

from spdshift._quantities import current_in, hours_in, hours_in_each, hours_per, temperature_in

__all__ = ["current_in", "hours_in", "hours_in_each", "hours_per", "temperature_in"]
