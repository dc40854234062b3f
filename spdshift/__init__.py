"""Color life and lumen life of LEDs, predicted from aging tests."""

from spdshift._errors import InputError, SpdshiftWarning

__all__ = ["InputError", "SpdshiftWarning"]
__version__ = "0.1.0"
