"""Text for terminals whose encoding lacks this field's symbols."""

from __future__ import annotations

import codecs

SPELLED_OUT = "spdshift.spelled_out"  # an `errors` handler for encoding

_SPELLINGS = {
    **{"Δ": "d", "α": "alpha", "Φ": "Phi", "λ": "lambda", "µ": "u", "μ": "u", "°": ""},
    **{"²": "2", "×": "x", "·": "*", "±": "+/-", "–": "-", "−": "-", "…": "...", "≥": ">="},
}


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    lacking = error.object[error.start : error.end]
    return "".join(_SPELLINGS.get(each, ascii(each)[1:-1]) for each in lacking), error.end


codecs.register_error(SPELLED_OUT, _spell_out)


def encodable(text: str, encoding: str) -> str:
    """`text` as a stream in this encoding will show it, so that columns can be lined up."""
    return text.encode(encoding, SPELLED_OUT).decode(encoding)
