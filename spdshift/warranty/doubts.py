"""What undermines a result's verdict, and what withholds it."""

from __future__ import annotations

import xarray as xr

from spdshift.core.errors import Gravity, gravity_of

# Earlier releases did not grade their warnings. This one of theirs withholds a verdict.
_RAW_COUNTS = "holds raw counts"


def is_earlier(result: xr.Dataset) -> bool:
    """Whether the result was stored before warnings were graded, and bounds given for any Bx."""
    newer = {"predict": "failed_share", "lumen": "lp_notation"}.get(result.attrs.get("kind", ""))
    return newer is not None and newer not in result


def warnings_of(result: xr.Dataset, gravity: Gravity) -> list[str]:
    """The result's warnings of this gravity, without the sentence that states it."""

    def graded(message: str) -> Gravity:
        if (stated := gravity_of(message)) or not is_earlier(result):
            return stated
        return Gravity.WITHHOLDS if _RAW_COUNTS in message else Gravity.UNDERMINES

    return [
        message.replace(f" {gravity}", "") if gravity else message
        for message in result.attrs.get("warnings", [])
        if graded(message) is gravity
    ]


def is_withheld(result: xr.Dataset) -> bool:
    return bool(warnings_of(result, Gravity.WITHHOLDS))
