"""Write this folder's tables again: python reference_spectra/generate.py [FOLDER]"""

import sys
from pathlib import Path

import pandas as pd

from spdshift import colorimetry, example_study
from spdshift._example import TITLE
from spdshift.color.observer import colour_science

KEYS = ["unit", "temperature", "current"]
HEADINGS = {
    "temperature": "temperature (°C)",
    "current": "current (mA)",
    "wavelength": "wavelength (nm)",
    "u": "u'",
    "v": "v'",
    "flux": "flux (lm)",
}


def illuminants():
    leds = {name: sd for name, sd in colour_science().SDS_ILLUMINANTS.items() if "LED" in name}
    table = pd.DataFrame({name: sd.to_series() for name, sd in leds.items()})
    return table.rename_axis("wavelength").reset_index()


def spectra(study):
    long = study.to_dataframe("value").reset_index()
    wide = long.pivot(index=[*KEYS, "wavelength"], columns="hours", values="value")
    return wide.rename(columns=lambda hours: f"{hours:g} h").reset_index()


def chromaticity(study):
    table = colorimetry(study).to_dataframe().reset_index()
    return table[[*KEYS, "hours", "u", "v", "flux"]].round({"u": 5, "v": 5, "flux": 2})


def write(path, title, table):
    text = table.rename(columns=HEADINGS).to_csv(
        index=False, lineterminator="\n", float_format="%.7g"
    )
    path.write_text(f"{title}\n{text}", encoding="utf-8", newline="\n")


if __name__ == "__main__":
    folder = Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent
    study = example_study()
    write(folder / "cie_led_illuminants.csv", "CIE 15:2018 relative spectral power", illuminants())
    write(folder / "example_study.csv", f"{TITLE} in W/nm", spectra(study))
    write(folder / "example_chromaticity.csv", TITLE, chromaticity(study))
