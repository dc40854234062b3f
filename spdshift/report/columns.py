"""The heading and the number format of each color figure, wherever it is shown."""

COLOR_COLUMNS = {
    "cct": ("CCT,K", ".0f"),
    "duv": ("Duv", "+.4f"),
    **{name: (name.capitalize(), ".0f") for name in ("ra", "r9", "rf", "rg")},
}
