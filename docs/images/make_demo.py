"""Draws demo.png, the README's picture: `python docs/images/make_demo.py`."""

from pathlib import Path

import matplotlib.style
from PIL import Image

import spdshift
from spdshift import plots

PATH = Path(__file__).with_name("demo.png")


def main() -> None:
    result = spdshift.predict(spdshift.example_study())
    with matplotlib.style.context(["default", {"font.size": 8.5, "axes.titlesize": 8.5}]):
        figure = plots.plot_conditions(plots.plot_shift, result)
        figure.text(0.005, 0.015, "Simulated data", color="#595959", fontstyle="italic")
        figure.savefig(PATH, dpi=150)
    with Image.open(PATH) as image:
        smaller = image.quantize(128)
    smaller.save(PATH, optimize=True)


if __name__ == "__main__":
    main()
